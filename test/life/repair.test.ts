/** The gate's own repairs, and what the commands make of a record that it has repaired. */
import { expect, test } from "vitest";
import { caseTopic, openCases } from "../support/case-topic.ts";
import { repair, stored } from "../support/decisions.ts";
import { brief, decisionsWith, estate, topicWith } from "../support/estate.ts";
import { findingsOf, gateFor, throughGate } from "../support/gate.ts";
import { expire, installation } from "../support/installation.ts";
import { java, uniqueName } from "../support/java.ts";
import { A, B, ort } from "../support/objects.ts";
import { BAD_MALO, bad, blank, good, MALO, times } from "../support/records.ts";

const PADDED = `000${MALO}`;
const padded = (key, rest = {}) => ({ key, value: { marktlokationsId: PADDED }, ...rest });
const PADDING = { repair: ["number-format"] };
const CHANGE = { path: "marktlokationsId", code: "number-format", from: PADDED, to: MALO };
const repairsOf = (record) => JSON.parse(record.header("__makogate.repairs") ?? "null");
const shown = (records) => records.map(({ key, value }) => `${key} ${value}`);
const AS_REPAIRED = JSON.stringify({ marktlokationsId: MALO });

const RECORDS = [
  padded("padded", { headers: [["own", "kept"]] }),
  blank("another code"),
  { key: "another fault", value: { marktlokationsId: PADDED, malo: BAD_MALO } },
  { key: "xml", value: `<a><marktlokationsId>${PADDED}</marktlokationsId></a>` },
];
const FAULTY = ["another code", "another fault", "xml"];

test("a record is repaired only where it then passes, keeps its key, and is marked and counted", async () => {
  const { input, gate, valid, dead } = await throughGate(RECORDS, { route: PADDING });

  expect(shown(valid)).toEqual([`padded ${AS_REPAIRED}`]);
  expect([repairsOf(valid[0]), valid[0].header("own"), valid[0].header("__makogate.ids")]).toEqual([
    [CHANGE],
    "kept",
    "malo=1",
  ]);
  expect(shown(dead)).toEqual(shown((await java.read(input)).slice(1)));
  expect(await openCases(input)).toEqual(FAULTY.map((key) => `${key} held`));
  await expect.poll(() => gate.metric("repairs_total", { topic: input, code: "number-format" })).toBe(1);
  expect(await gate.metric("repairs_total")).toBe(1);
  expect(await gate.metric("records_total", { verdict: "valid" })).toBe(1);
});

test("with mark, what cannot be repaired goes out marked as it came", async () => {
  const { valid } = await throughGate(RECORDS, { route: { ...PADDING, mode: "mark" } });

  expect(valid.map(repairsOf)).toEqual([[CHANGE], null, null, null]);
  expect(valid.map(({ header }) => Boolean(header("__makogate.errors.findings")))).toEqual([
    false,
    true,
    true,
    true,
  ]);
});

test.each([
  [{ key: "malo" }, ["marktlokationsId", "(key)"]],
  [{}, ["marktlokationsId"]],
])(
  "with %j, a key with the same fault holds its record back, since the gate never changes a key",
  async (route, paths) => {
    const { valid, dead } = await throughGate([padded(PADDED), padded(MALO)], {
      route: { ...PADDING, ...route },
    });

    expect(shown(valid)).toEqual([`${MALO} ${AS_REPAIRED}`]);
    expect(findingsOf(dead[0]).map(({ path }) => path)).toEqual(paths);
  },
);

test("a route that observes repairs nothing, and takes no decision to", async () => {
  const route = { input: await topicWith([padded("a")]), mode: "observe", ...PADDING };
  const gate = await gateFor(route);
  await expect.poll(() => gate.metric("records_total", { verdict: "faulty" })).toBe(1);
  expect(await gate.metric("repairs_total")).toBe(0);

  const { run } = estate(route, { decisions: uniqueName() });
  const decision = ["--topic", route.input, "--until", "2999-01-01", "--reason", "padding"];
  expect(await run("decisions", "repair", ...decision)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("only observes"),
  });
});

test.each([
  ["remembered as it went out", true],
  ["learnt from the output", false],
])("a repaired ID is the object's own, if it was %s", async (_, remember) => {
  const { pass, out, held } = await installation([], { route: PADDING });
  await pass([ort("a", `00${A}`), ort("b", B)], { remember });
  await pass([ort("a", A), ort("a", B), ort("b", `00${A}`), ort("b", `00${B}`)], { remember: true });

  expect(await out()).toEqual(["a", "b", "a", "b"]);
  // A dead letter is the original, with the findings that it had as it came.
  expect(await held()).toEqual(["a id-changed", "b number-format"]);
});

test("a decision lets a tripped breaker go on, closes a case with its next record, and can be revoked", async () => {
  const input = await topicWith([
    padded("early"),
    padded("again"),
    padded("again"),
    ...times(20, (n) => padded(`${n}`)),
  ]);
  const [route, decisions] = [{ input, breaker: { share: 0.2, records: 10 } }, uniqueName()];
  const { group, json, run, cases, letters, redrive } = estate(route, { decisions });
  const gate = await gateFor(route, { decisions, kafka: { group } });
  await expect.poll(gate.pauses).toEqual(["breaker"]);

  const decide = (until) =>
    json(
      "decisions",
      "repair",
      "--topic",
      input,
      "--path",
      "marktlokationsId",
      "--until",
      until,
      "--reason",
      "release",
    );
  const [first] = await decide("2998-01-01");
  await gate.caughtUp();
  await expect.poll(gate.pauses).toEqual([]);
  expect((await java.read(`${input}.valid`)).map(repairsOf)).toEqual(
    times(21, () => [{ ...CHANGE, decision: first.id }]),
  );
  expect(await openCases(input)).toEqual(["early held"]);
  expect(await letters()).toMatchObject([
    { key: "early", status: "open", ready: true },
    { key: "again", status: "superseded" },
  ]);
  expect(brief(await redrive())).toEqual(["early sent"]);

  const [second, replaced] = await decide("2999-01-01");
  expect(replaced).toMatchObject({ action: "revoke", revokes: first.id });
  const { stdout } = await run("decisions", "--action", "repair", "--status", "in-force");
  expect(stdout).toContain(`in ${input}, at marktlokationsId, last day 2999-01-01`);
  expect(stdout).toContain("1 decision(s) match");

  await json("decisions", "revoke", second.id, "--reason", "rolled back");
  await expect.poll(() => gate.logs.findLast(({ msg }) => msg === "decisions in force").repairs).toBe(0);
  await java.produce(input, [padded("late")]);
  await gate.caughtUp();
  expect(brief((await cases()).filter(({ status }) => status !== "corrected"))).toEqual([
    "late open missing",
  ]);
});

test("a repaired record is no open case once the setting is gone, nor once the output has lost it", async () => {
  const input = await topicWith([padded("a"), bad("b"), good("c"), padded("d")]);
  const { pass, configure, cases, bare } = estate({ input, ...PADDING });
  await pass();
  expect((await caseTopic(input)).progress).toMatchObject([{ repaired: { from: 0, to: 4 } }]);
  const expected = ["a corrected", "b open missing", "d corrected"];
  const kept = ["--store", "kept.db"];
  expect(brief(await cases(...kept))).toEqual(expected);

  configure({ routes: [{ input }] });
  expect(brief(await cases())).toEqual(expected);
  expect(brief(await cases(...kept))).toEqual(expected);
  expect(brief(await cases("--to", "2"))).toEqual(expected.slice(0, 2));
  expect(brief((await bare.json("replay", input)).slice(0, -1))).toEqual(["b open missing"]);

  await expire(`${input}.valid`);
  expect(brief(await cases())).toEqual(expected);
});

test("a record that went out unchecked between repaired ones is still a case", async () => {
  const input = await topicWith([padded("a"), { key: "b", value: { zz: PADDED } }, padded("c")]);
  const { pass, configure, cases } = estate({ input, ...PADDING });
  await pass();
  configure({ routes: [{ input, fields: { zz: "malo" } }] });

  expect(brief(await cases())).toEqual(["a corrected", "b open forwarded", "c corrected"]);
});

test.each(["config", "decision"])(
  "a prediction says what the gate then does with a repair by %s",
  async (by) => {
    const input = await topicWith([
      ...RECORDS,
      { key: "not listed", value: { marktlokationsId: `000${B}` } },
    ]);
    const decisions = await decisionsWith();
    const { write, configure, cases, group } = estate({ input }, { decisions });
    const lists = { malo: write("malo.txt", MALO) };
    const all = () => cases("--store", "kept.db");
    configure({ lists });
    expect(brief(await all())[0]).toBe("padded open missing");

    const routes = [{ input, ...(by === "config" && PADDING) }];
    configure({ lists, routes });
    if (by === "decision")
      await java.produce(decisions, [stored(repair({ topic: input, code: "number-format" }))]);
    const expected = ["padded corrected", ...[...FAULTY, "not listed"].map((key) => `${key} open missing`)];
    const predicted = await all();
    expect(brief(predicted)).toEqual(expected);
    expect(predicted.filter((one) => !one.predicted)).toEqual([]);
    expect(brief(await cases())).toEqual(expected);

    await (await gateFor(routes, { decisions, lists, kafka: { group } })).caughtUp();
    const observed = await all();
    expect(brief(observed)).toEqual(expected);
    expect(observed.filter((one) => one.predicted)).toEqual([]);
  },
);
