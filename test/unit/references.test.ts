/** References and duplicates across topics, with no broker: what is kept step by step against a plain model. */
import { expect, onTestFinished, test } from "vitest";
import { idUsesIn } from "../../src/cases/model/id-uses.ts";
import { GRACE_MS } from "../../src/cases/model/snapshots.ts";
import { oneTypoFrom } from "../../src/cases/model/typos.ts";
import { Store } from "../../src/cases/store/store.ts";
import { Comparison } from "../../src/cases/sync/across-objects.ts";
import { configSchema, rulesOf } from "../../src/config/schema.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { pick } from "../../src/demo/random.ts";
import { isFlawless } from "../../src/identifiers/examine.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { fingerprintOf } from "../../src/state/fingerprint.ts";
import { seeded, times } from "../support/records.ts";

const config = configSchema.parse({ kafka: { brokers: ["localhost:9092"] }, routes: [{ input: "any" }] });
const judge = buildJudge(rulesOf(config, config.routes[0]), { schemas: () => "no-registry" });
const TOPICS = ["orte", "gas", "crm"];

/** `own` and `refers` are MaLo-IDs, and a row with neither is a delete. */
function estate(outputOf = (name) => name) {
  const store = new Store(undefined);
  onTestFinished(() => store.database.close());
  const homes = { malo: "orte" };
  store.ids.homes = homes;
  return {
    put(topic, key, { own = undefined, refers = undefined }, at = 0) {
      const row = { boTyp: "MARKTLOKATION", marktlokationsId: own, vertrag: { malo: refers } };
      const verdict = judge({ value: own || refers ? Buffer.from(JSON.stringify(row)) : null });
      const bytes = Buffer.from(key);
      const slot = store.objects.add(topic, fingerprintOf(bytes), undefined, {
        bytes,
        start: 0,
        end: bytes.length,
      });
      store.ids.setUses(slot, idUsesIn(verdict, own ? [`malo:${own}`] : [], topic, homes), at);
    },
    /** It commits twice, after which the pages have to be fetched from the store again. */
    findings(horizon = Number.POSITIVE_INFINITY) {
      const { objects } = store;
      const inputs = new Map(TOPICS.map((name) => [name, { output: outputOf(name), hasAll: true, horizon }]));
      const comparison = new Comparison(store, inputs, homes);
      store.commit();
      store.commit();
      Array.from(comparison.run());
      return [...comparison.problems]
        .flatMap(([slot, all]) =>
          all.map(({ problem }) => `${objects.topicOf(slot)} ${objects.keyOf(slot)} ${problem.code}`),
        )
        .sort();
    },
  };
}

test.each([1, 2, 3])("after every few changes, the findings are those of a plain model (seed %i)", (seed) => {
  const random = seeded(seed);
  const ids = times(6, () => inventId(random, "malo"));
  const site = estate(() => "one output");
  const rows = new Map([["orte first", { topic: "orte", key: "first", own: inventId(random, "malo") }]]);
  site.put("orte", "first", rows.get("orte first"));
  const seen = new Set();
  for (let step = 0; step < 1500; step++) {
    const [topic, key] = [pick(random, TOPICS), pick(random, ["a", "b", "c"])];
    const maybe = () => (random() < 0.6 ? pick(random, ids) : undefined);
    const row = { topic, key, own: maybe(), refers: maybe() };
    rows.set(`${topic} ${key}`, row);
    site.put(topic, key, row);
    if (random() < 0.5) continue;

    const all = [...rows.values()];
    const expected = [...rows].flatMap(([name, one]) => {
      const isMet =
        one.refers === one.own || all.some(({ topic, own }) => topic === "orte" && own === one.refers);
      const isTwice = all.some(({ key, own }) => own === one.own && key !== one.key);
      return [
        ...(one.refers && !isMet ? [`${name} dangling-reference`] : []),
        ...(one.own && isTwice ? [`${name} duplicate`] : []),
      ];
    });
    expect(site.findings()).toEqual(expected.sort());
    for (const line of expected) seen.add(line.split(" ")[2]);
  }
  expect(seen.size).toBe(2);
});

test("a table that two routes mirror has no duplicates, whatever their keys; two tables that share a few IDs have", () => {
  const random = seeded(4);
  const ids = times(40, () => inventId(random, "malo"));
  const site = estate();
  for (const [n, own] of ids.slice(0, 20).entries()) {
    site.put("orte", `${n}`, { own });
    site.put("crm", `{"id":${n}}`, { own });
  }
  for (const [n, own] of ids.slice(20).entries()) site.put("gas", `g${n}`, { own });
  expect(site.findings()).toEqual([]);

  site.put("gas", "twice", { own: ids[0] }, 1000);
  expect(site.findings(GRACE_MS + 999)).toEqual([]);
  expect(site.findings(GRACE_MS + 1000)).toEqual([
    'crm {"id":0} duplicate',
    "gas twice duplicate",
    "orte 0 duplicate",
  ]);
  for (const own of ids.slice(1, 10)) site.put("gas", own, { own });
  expect(site.findings()).toEqual([]);
});

test("a young reference waits its time, also where an old delete is read after it", () => {
  const site = estate();
  const id = inventId(seeded(6), "malo");
  site.put("crm", "young", { refers: id }, 5000);
  site.put("orte", "old", { own: id }, 1000);
  site.put("orte", "old", {}, 2000);
  expect(site.findings(GRACE_MS + 4999)).toEqual([]);
  expect(site.findings(GRACE_MS + 5000)).toEqual(["crm young dangling-reference"]);
});

test.each(["malo", "melo", "nelo", "mp"])(
  "the IDs one typo from a %s are those that trying all gives",
  (type) => {
    const random = seeded(5);
    for (const id of times(10, () => inventId(random, type))) {
      const value = `${id.slice(0, 7)}ä${id.slice(8)}`;
      for (const given of [id, value, id.replace(/(.)(.)$/, "$2$1")]) {
        const tried = [...given].flatMap((character, at) => [
          given.slice(0, at) + given.charAt(at + 1) + character + given.slice(at + 2),
          ...[..."0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"].map(
            (other) => given.slice(0, at) + other + given.slice(at + 1),
          ),
        ]);
        const expected = new Set(tried.filter((other) => other !== given && isFlawless(other, type)));
        expect(oneTypoFrom(given, type).sort()).toEqual([...expected].sort());
      }
      expect(oneTypoFrom(value, type)).toContain(id);
    }
  },
);
