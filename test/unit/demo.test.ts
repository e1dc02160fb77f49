import { expect, test } from "vitest";
import { demoEvents } from "../../src/demo/events.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { ID_TYPES } from "../../src/identifiers/types.ts";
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
