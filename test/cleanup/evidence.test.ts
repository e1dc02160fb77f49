/** Where the gate's offsets, the letters or the ledger suggest that a record went out, the output has the last word. */
import { expect, test } from "vitest";
import { correct, waive } from "../support/decisions.ts";
import { brief, decisionsWith, estate, makeAgain, topicWith } from "../support/estate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, blank, good, MALO } from "../support/records.ts";

test("a letter that was redriven to another output is open, and only --force sends it again", async () => {
  const input = await topicWith([blank("k")]);
  const first = estate({ input });
  await first.pass();
  expect(brief(await first.redrive("--repair"))).toEqual(["k sent"]);

  const output = uniqueName();
  const site = estate({ input, output });
  await site.pass();
  expect(brief(await site.cases())).toEqual(["k open missing"]);
  expect(brief(await site.letters())).toEqual(["k open missing"]);
  expect(await site.redrive("--repair")).toMatchObject([
    { result: "refused", reason: expect.stringContaining("was sent before") },
  ]);
  expect(brief(await site.redrive("--repair", "--force"))).toEqual(["k sent"]);
  expect(await site.redrive("--repair", "--force")).toEqual([]);
  expect(brief(await site.cases())).toEqual(["k corrected"]);
  expect(await java.keys(output)).toEqual(["k"]);
});

test("a gate that starts over puts the older state after a redriven one, which opens the case again", async () => {
  const input = await topicWith([good("k", { timestamp: Date.now() - 1000 }), blank("k")]);
  const site = estate({ input });
  await site.pass();
  await site.redrive("--repair");
  expect(brief(await site.cases("--store", "cases.db"))).toEqual(["k corrected"]);

  await estate({ input, start: "earliest" }).pass();
  expect(brief(await site.cases())).toEqual(["k open stale"]);
  expect(brief(await site.cases("--store", "cases.db"))).toEqual(["k open stale"]);
});

test("emptying the dead-letter topic by making it again closes no case", async () => {
  const ownField = { key: "own-field", value: { zz_lok: BAD_MALO } };
  const earlier = good("stale", { timestamp: Date.now() - 1000 });
  const input = await topicWith([good("first"), earlier, bad("stale"), bad("missing"), ownField]);
  const site = estate({ input, fields: { zz_lok: "malo" } });
  await site.pass();
  await makeAgain(`${input}.dlq`);
  site.configure({ routes: [{ input }], decisions: await decisionsWith(waive()) });
  expect(brief(await site.cases())).toEqual([
    "stale open stale",
    "missing open missing",
    "own-field open missing",
  ]);
});

test("what lies before the gate's start is only predicted", async () => {
  const other = "41373559243";
  const input = await topicWith([bad("waived"), { key: "corrected", value: { malo: other } }, good("valid")]);
  const decisions = await decisionsWith(waive(), correct({ value: other }));
  const site = estate({ input, start: "latest" }, { decisions });
  await site.pass();
  await java.produce(input, [bad("later")]);
  await site.pass();
  const cases = await site.cases();
  expect(brief(cases)).toEqual(["waived waived missing", "corrected corrected", "later waived forwarded"]);
  expect(cases.map(({ predicted }) => predicted)).toEqual([true, true, undefined]);
  const traced = await site.json("trace", BAD_MALO);
  expect(traced.map(({ key, outcome }) => `${key} ${outcome}`)).toEqual([
    "later forwarded",
    "waived unknown",
  ]);
});

test("after a delete event, readers have nothing", async () => {
  const event = (op, before, after, timestamp) => ({
    key: "k",
    timestamp,
    value: { op, before, after, source: { connector: "postgresql" }, ts_ms: timestamp },
  });
  const now = Date.now();
  const input = await topicWith([
    event("c", null, { malo: MALO }, now - 2),
    event("d", { malo: MALO }, null, now - 1),
    event("c", null, { malo: BAD_MALO }, now),
  ]);
  const site = estate({ input });
  await site.pass();
  expect(brief(await site.cases())).toEqual(["k open missing"]);
  expect(brief(await site.letters())).toEqual(["k open missing"]);
});

test("the repair of one record is not taken for that of the next with the same time", async () => {
  const timestamp = Date.now();
  const input = await topicWith([blank("k", { timestamp })]);
  const site = estate({ input });
  await site.pass();
  await site.redrive("--repair");
  await java.produce(input, [bad("k", { timestamp })]);
  expect(await site.cases()).toMatchObject([{ status: "open", consequence: "stale", predicted: true }]);
});

test("within a partition the offsets tell older from newer, whatever the clocks say", async () => {
  const now = Date.now();
  const input = await topicWith([blank("k", { timestamp: now })]);
  const site = estate({ input });
  await site.pass();
  await site.redrive("--repair");
  await java.produce(input, [{ key: "k", value: { malo: ` ${MALO}`, n: 2 }, timestamp: now - 5000 }]);
  await site.pass();
  expect(brief(await site.redrive("--repair"))).toEqual(["k sent"]);
  expect(brief(await site.cases())).toEqual(["k corrected"]);
});

test("a repaired key that another object has is refused, even with --force", async () => {
  const timestamp = Date.now();
  const state = (key, malo, n) => ({ key, value: { malo, n }, timestamp });
  const input = await topicWith([
    state(MALO, MALO, 1),
    state(MALO, ` ${MALO}`, 2),
    state(`${MALO} `, `${MALO} `, 3),
  ]);
  const site = estate({ input });
  await site.pass();
  expect(await site.redrive("--repair", "--repair-key", "--force", "--key", `${MALO} `)).toMatchObject([
    { result: "refused", reason: "another object already has its repaired key" },
  ]);
  expect(await site.redrive("--repair", "--key", MALO)).toMatchObject([{ offset: 1, result: "sent" }]);
  expect((await java.read(`${input}.valid`)).map(({ value }) => JSON.parse(value).n)).toEqual([1, 2]);
});

test("a copy's letter with no key is not sent after the gate has forwarded its record", async () => {
  const input = await topicWith([bad(null)]);
  const site = estate({ input });
  await site.run("replay", "--output", uniqueName(), "--dlq", `${input}.dlq`);
  const decisions = await decisionsWith(waive());
  await site.pass([input], { decisions });
  site.configure({ decisions });
  expect(await site.redrive("--force")).toEqual([]);
  expect(await java.keys(`${input}.valid`)).toEqual([null]);
});
