import { expect, test } from "vitest";
import { demoEvents } from "../../src/demo/events.ts";
import { historyUntil } from "../../src/demo/history/story.ts";
import { trickle } from "../../src/demo/history/trickle.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { ID_TYPES } from "../../src/identifiers/types.ts";
import { createJudge } from "../../src/index.ts";
import { cli } from "../support/cli.ts";
import { verdictOn } from "../support/judge.ts";
import { seeded, times } from "../support/records.ts";

test.each(ID_TYPES.filter((type) => type !== "obis"))("the demo invents many a different %s", (type) => {
  const random = seeded(1);
  expect(new Set(times(100, () => inventId(random, type))).size).toBeGreaterThan(50);
});

test("one of the demo's senders stands out", () => {
  const events = demoEvents(seeded(1));
  const faulty = times(5000, () => events.next().value).filter(({ value }) => !verdictOn(value).valid);
  const senders = faulty.map(({ sender }) => sender);
  expect(new Set(senders).size).toBe(4);
  expect(senders.filter((sender) => sender === "altsystem").length).toBeGreaterThan(faulty.length / 2);
});

test("--feed-only needs brokers", async () => {
  expect(await cli(["demo", "--feed-only"])).toEqual({
    code: 2,
    stdout: "",
    stderr: "makogate: --feed-only writes to a Kafka that is already running. Name it with --brokers.\n",
  });
});

test("--feed-only opens no console", async () => {
  const { code, stderr } = await cli(["demo", "--feed-only", "--console"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("Leave out one of --feed-only and --console")]);
});

const DAY = 86_400_000;
const MONDAY_NIGHT = Date.parse("2027-03-28T22:05:00Z");
const history = historyUntil(MONDAY_NIGHT);
const nameOf = ({ topic, key }) => `${topic} ${key}`;

test("the history is five months long, and all of it is past", () => {
  const instants = [
    ...history.entries.map(({ timestamp }) => timestamp),
    ...[...history.decisions, ...history.notes].map(({ at }) => Date.parse(at)),
  ];
  expect(Math.max(...instants)).toBeLessThan(MONDAY_NIGHT);
  expect(Math.round((MONDAY_NIGHT - Math.min(...instants)) / (30 * DAY))).toBe(5);
});

test("a later run tells the same story, so it can carry on the one that is in Kafka", () => {
  const essence = ({ entries, decisions, notes, lateWaiver, ordinary }) =>
    JSON.stringify([entries.map(nameOf), [...decisions, ...notes, lateWaiver].map(({ id }) => id), ordinary]);
  expect(essence(historyUntil(MONDAY_NIGHT + 100.5 * DAY))).toBe(essence(history));
});

test("each note is about its object's latest record, and is made after it", () => {
  const latest = new Map(history.entries.map((entry) => [nameOf(entry), entry]));
  expect(history.notes.length).toBeGreaterThan(10);
  for (const { about, at } of history.notes) {
    expect(latest.get(nameOf(about))).toBe(about);
    expect(Date.parse(at)).toBeGreaterThan(about.timestamp);
  }
});

test.each([
  ["2027-03-28T22:05:00Z", "2027-03-26T22:00:00Z"],
  ["2027-03-30T22:00:00Z", "2027-03-30T21:00:00Z"],
])("seen at %s, the history ends with one sender's padded MaLo-IDs from %s on", (now, night) => {
  const { entries, ordinary } = historyUntil(Date.parse(now));
  const padded = entries.filter(({ timestamp }) => timestamp >= Date.parse(night));
  const causesOf = ({ sender, value }) =>
    verdictOn(value).findings.map(({ path, code }) => `${sender} ${path} ${code}`);
  expect(padded.map(causesOf)).toEqual(times(400, () => ["Zählerverwaltung marktlokationsId number-format"]));
  expect(padded.at(-1).timestamp).toBeLessThan(Date.parse(now));
  // The trickle would close their cases.
  const changing = new Set(ordinary.map(({ melo }) => melo));
  expect(padded.filter(({ value }) => changing.has(value.messlokationsId))).toEqual([]);
});

test("in an hour the trickle opens a case each round, and closes most of them", () => {
  const nextRound = trickle(seeded(1), history.ordinary);
  const judge = createJudge({});
  const isFaulty = ({ value }) =>
    !judge({ value: typeof value === "string" ? value : JSON.stringify(value) }).valid;
  const rounds = times(180, nextRound);
  expect(new Set(rounds.map((round) => round.filter(isFaulty).length))).toEqual(new Set([1]));
  const open = [...new Map(rounds.flat().map((entry) => [nameOf(entry), entry])).values()].filter(isFaulty);
  expect(open.length).toBeGreaterThan(10);
  expect(open.length).toBeLessThan(30);
});
