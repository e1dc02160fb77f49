/** A case outlives Kafka's retention and a change of rules, and a value that went out wrong can be put right. */
import { expect, test } from "vitest";
import { jsonLines } from "../support/cli.ts";
import { brief, estate, topicWith } from "../support/estate.ts";
import { expire } from "../support/installation.ts";
import { java, uniqueName } from "../support/java.ts";
import { A, B, C, ort } from "../support/objects.ts";
import { BAD_MALO, bad, blank, good } from "../support/records.ts";

const OTHER_FAULT = "12345678914";
const STORE = ["--store", "cases.db"];

async function gated(records, route = {}) {
  const input = await topicWith(records);
  const site = estate({ input, ...route }, { decisions: uniqueName("decisions") });
  await site.pass();
  const decide = (...args) =>
    site.run("decisions", ...args, "--type", "malo", "--until", "2999-01-01", "--reason", "asked", "--json");
  return {
    ...site,
    input,
    decide,
    revoke: ({ stdout }) => site.run("decisions", "revoke", jsonLines(stdout)[0].id, "--reason", "wrong"),
    out: async () =>
      (await java.read(`${input}.valid`)).map(
        ({ key, value }) => `${key} ${Object.values(JSON.parse(value)).at(-1)}`,
      ),
    /** A kept store and a new one have to agree. */
    async standing() {
      const cases = brief(await site.cases());
      expect(brief(await site.cases(...STORE))).toEqual(cases);
      return cases;
    },
  };
}

test("after the input, the output and the letters have expired, an open case is sent and a mended one stays closed", async () => {
  const site = await gated([blank("open"), blank("mended"), good("mended")]);
  const { input } = site;
  const [before] = await site.cases();
  for (const topic of [input, `${input}.valid`, `${input}.dlq`]) await expire(topic);

  expect(await site.cases()).toMatchObject([
    { id: before.id, key: "open", status: "open", findings: before.findings },
  ]);
  expect(brief(await site.letters("--status", "open"))).toEqual(["open open unknown"]);
  expect(brief(await site.redrive("--repair"))).toEqual(["open sent"]);
  expect([await site.standing(), await site.redrive("--repair", "--force")]).toEqual([
    ["open corrected"],
    [],
  ]);
  expect(await site.out()).toEqual([`open ${A}`]);
});

test("force is for a gap, and never overrides a later record that can be seen", async () => {
  const site = await gated([blank("behind a gap"), blank("replaced")]);
  const { input } = site;
  await java.produce(input, [good("lost")]);
  await expire(input);
  await site.pass();
  await java.produce(input, [good("replaced")]);
  expect(await site.redrive("--repair")).toMatchObject([
    { key: "behind a gap", result: "refused", reason: expect.stringContaining("--force") },
  ]);
  expect(brief(await site.redrive("--repair", "--force"))).toEqual(["behind a gap sent"]);
});

test("a case keeps its ID and its age through a change of rules and of a list, when Kafka has only the gate's word", async () => {
  const site = await gated([bad("a"), bad("a"), ort("b", B)]);
  const { input } = site;
  const before = await site.cases(...STORE);
  expect(before).toMatchObject([{ key: "a", heldBack: 2 }]);
  await expire(input, 2);
  await expire(`${input}.dlq`);

  site.configure({ lists: { malo: site.write("malo.txt", `${A}\n`) } });
  expect(await site.cases(...STORE)).toMatchObject([
    before[0],
    { key: "b", findings: [{ code: "not-listed" }] },
  ]);
  site.configure({ routes: [{ input, severity: { "check-digit": "warning" } }] });
  const { id, firstSeen } = before[0];
  expect(await site.cases(...STORE)).toMatchObject([{ id, firstSeen, status: "open", ready: true }]);
});

test.each([
  ["its object", ["--key", "a"]],
  ["its value", []],
])("a value that went out under a waiver for %s is put right", async (_, scope) => {
  const site = await gated([]);
  const waiver = await site.decide("waive", BAD_MALO, ...scope);
  await java.produce(site.input, [ort("a", BAD_MALO)]);
  await site.pass();
  expect([await site.standing(), await site.redrive()]).toEqual([["a waived forwarded"], []]);

  await site.decide("correct", BAD_MALO, A, ...scope);
  expect(await site.cases()).toMatchObject([{ status: "open", consequence: "forwarded", ready: true }]);
  expect(brief(await site.redrive())).toEqual(["a sent"]);
  await site.revoke(waiver);
  expect([await site.standing(), await site.redrive()]).toEqual([["a corrected"], []]);
  expect(await site.out()).toEqual([`a ${BAD_MALO}`, `a ${A}`]);
});

test.each([
  ["a redrive", false, ["--key", "a"]],
  ["the gate, for its object", true, ["--key", "a"]],
  ["the gate, for its value", true, []],
])(
  "revoking a correction that %s has made opens the case, and the right ID follows",
  async (_, byGate, scope) => {
    const site = await gated(byGate ? [] : [ort("a", BAD_MALO)], { remember: true });
    const mistake = await site.decide("correct", BAD_MALO, B, ...scope);
    if (byGate) await java.produce(site.input, [ort("a", BAD_MALO)]);
    await (byGate ? site.pass() : site.redrive());
    expect(await site.standing()).toEqual(["a corrected"]);

    await site.revoke(mistake);
    expect(await site.standing()).toEqual(["a open forwarded"]);
    expect(await site.decide("correct", BAD_MALO, A, ...scope)).toMatchObject({ code: 0 });
    expect(brief(await site.redrive())).toEqual(["a sent"]);
    expect(await site.standing()).toEqual(["a corrected"]);

    await java.produce(site.input, [ort("a", A)]);
    await site.pass();
    expect([await site.standing(), await site.out()]).toEqual([[], [`a ${B}`, `a ${A}`, `a ${A}`]]);
  },
);

test("a correction and a fix have the console's checks, unless the conflict is accepted", async () => {
  const site = await gated([ort("owner", A), ort("a", BAD_MALO), ort("known", B), ort("known", OTHER_FAULT)]);
  const refusal = (words) => ({ code: 2, stderr: expect.stringContaining(words) });
  expect(await site.decide("correct", BAD_MALO, A)).toMatchObject(refusal(`already has the own ID ${A}`));
  expect(await site.decide("correct", OTHER_FAULT, C, "--key", "known")).toMatchObject(
    refusal("change the object's own ID"),
  );
  expect(await site.decide("waive", "00000000000")).toMatchObject(refusal("placeholder"));

  const fixes = site.write(
    "f.csv",
    `topic;partition;offset;path;corrected\n${site.input};0;1;marktlokationsId;${A}\n`,
  );
  const fixing = ["--fixes", fixes, "--key", "a", "--force"];
  expect(await site.redrive(...fixing)).toMatchObject([
    { result: "refused", reason: expect.stringContaining("already has") },
  ]);
  expect(brief(await site.redrive(...fixing, "--accept-conflicts"))).toEqual(["a sent"]);
});

test("ready means that a redrive would send it", async () => {
  const site = await gated([ort("owner", A), ort("twin", `${A} `), ort("alone", `${B} `)]);
  site.configure({ routes: [{ input: site.input, severity: { whitespace: "warning" } }] });
  await java.produce(`${site.input}.valid`, [{ ...ort("twin", C), timestamp: Date.now() + 1000 }]);
  const ready = (lines) =>
    lines.filter((line) => line.ready || line.result === "ready").map(({ key }) => key);
  const plan = await site.redrive("--dry-run");
  expect(brief(plan)).toEqual(["twin refused", "alone ready"]);
  expect([ready(await site.cases()), ready(await site.letters())]).toEqual([["alone"], ["alone"]]);
});

test("a redrive with no config knows that the route remembers", async () => {
  const site = await gated([ort("a", A), ort("a", `${B} `), ort("new", `${C} `)], { remember: true });
  const steps = await site.bare.json("dlq", "redrive", "--input", site.input, "--repair");
  expect(steps).toMatchObject([
    { key: "a", result: "faulty", findings: [{ code: "id-changed" }] },
    { key: "new", result: "sent" },
  ]);
  await java.produce(site.input, [ort("new", B)]);
  await site.pass();
  expect(await site.out()).toEqual([`a ${A}`, `new ${C}`]);
});

test("a dismissal takes the record out of the case topic, and a redrive closes a case of no object there", async () => {
  const site = await gated([bad("given up"), blank(null)]);
  const kept = async () => {
    const records = await java.read(`${site.input}.dlq.cases`);
    const latest = new Map(records.map(({ partition, key, value }) => [`${partition} ${key}`, `${value}`]));
    return [...latest.values()].filter((value) => /"(malo|marktlokationsId)":/.test(value)).length;
  };
  expect(await kept()).toBe(2);
  await site.run("dlq", "dismiss", "--key", "given up", "--reason", "gone");
  await site.redrive("--repair");
  await site.pass();
  expect([await kept(), await site.standing()]).toEqual([0, ["given up dismissed missing", "corrected"]]);
});

test("a correction that the gate has made is known after the output has lost it", async () => {
  const site = await gated([]);
  const mistake = await site.decide("correct", BAD_MALO, B, "--key", "a");
  await site.decide("correct", OTHER_FAULT, C);
  await java.produce(site.input, [ort("a", BAD_MALO), ort("by value", OTHER_FAULT)]);
  await site.pass();
  await expire(`${site.input}.valid`);
  expect([await site.standing(), await site.redrive()]).toEqual([["a corrected", "by value corrected"], []]);
  await site.revoke(mistake);
  expect(brief(await site.cases())).toEqual(["a open forwarded", "by value corrected"]);
  await site.decide("correct", BAD_MALO, A, "--key", "a");
  await site.redrive();
  expect(await site.out()).toEqual([`a ${A}`]);
});

test("after a mistaken correction, a waiver sends the source's own value", async () => {
  const site = await gated([ort("a", BAD_MALO)]);
  const mistake = await site.decide("correct", BAD_MALO, B, "--key", "a");
  await site.redrive();
  await site.revoke(mistake);
  await site.decide("waive", BAD_MALO, "--key", "a");
  await site.redrive();
  expect([await site.standing(), await site.out()]).toEqual([
    ["a waived forwarded"],
    [`a ${B}`, `a ${BAD_MALO}`],
  ]);
});

test("an old file of fixes does not undo a later correction", async () => {
  const site = await gated([ort("a", BAD_MALO)]);
  const fixes = site.write(
    "f.csv",
    `topic;partition;offset;path;corrected\n${site.input};0;0;marktlokationsId;${B}\n`,
  );
  await site.redrive("--fixes", fixes);
  await site.decide("correct", BAD_MALO, A, "--key", "a");
  await site.redrive();
  expect(await site.redrive("--fixes", fixes)).toMatchObject([
    { reason: expect.stringContaining("differs from the correction") },
  ]);
  expect(await site.out()).toEqual([`a ${B}`, `a ${A}`]);
});

test("one ID for two objects is refused across corrections and behind a waiver, and found where the gate made it", async () => {
  const site = await gated([
    ort("a", BAD_MALO),
    ort("b", OTHER_FAULT, { mp_id: "9900357000004" }),
    ort("owner", B),
  ]);
  expect(await site.decide("correct", BAD_MALO, A, "--key", "a")).toMatchObject({ code: 0 });
  expect(await site.decide("correct", OTHER_FAULT, A, "--key", "b")).toMatchObject({ code: 2 });
  await site.decide("waive", OTHER_FAULT);
  expect(await site.decide("correct", OTHER_FAULT, B)).toMatchObject({ code: 2 });

  await java.produce(site.input, [ort("b", A), ort("a", BAD_MALO)]);
  await site.pass();
  expect(await site.standing()).toEqual(["b open forwarded", "a open forwarded"]);
});

test("the gate does not vouch for a repaired key, or for another route into its output", async () => {
  const site = await gated([ort(`${A} `, `${A} `), ort(A, A), ort("shared", `${B} `)]);
  const [other, output] = [await topicWith([ort("shared", B)]), `${site.input}.valid`];
  for (const topic of [site.input, output, other]) await expire(topic);
  const doubt = [{ result: "refused", reason: expect.stringContaining("may be later ones of its key") }];
  expect(await site.redrive("--repair", "--repair-key", "--key", `${A} `)).toMatchObject(doubt);
  site.configure({ routes: [{ input: site.input }, { input: other, output }] });
  expect(await site.redrive("--repair", "--key", "shared")).toMatchObject(doubt);
});

test("partial updates reach readers in their order, or not at all", async () => {
  const event = (after) => ({ key: "k", value: { table: "T", op_type: "U", after } });
  const marked = await gated(
    [event({ MALO_ID: BAD_MALO, ORT: "Kiel" }), event({ MP_ID: "9900357000004", ORT: "Bonn" })],
    { mode: "mark" },
  );
  await marked.decide("correct", BAD_MALO, A);
  expect(await marked.redrive("--force")).toMatchObject([
    { reason: expect.stringContaining("only some of its columns") },
  ]);

  const held = await gated([
    event({ MALO_ID: BAD_MALO, ORT: "Kiel" }),
    event({ MALO_ID: `${A} `, PLZ: "24103" }),
  ]);
  expect(brief(await held.redrive("--repair"))).toEqual(["k faulty", "k refused"]);
  await held.decide("correct", BAD_MALO, A);
  expect(brief(await held.redrive("--repair"))).toEqual(["k sent", "k sent"]);
});

test("with no config, a redrive follows the gate's decisions", async () => {
  const site = await gated([blank("dismissed"), blank("open")]);
  await site.run("dlq", "dismiss", "--key", "dismissed", "--reason", "gone");
  expect(brief(await site.bare.json("dlq", "redrive", "--input", site.input, "--repair"))).toEqual([
    "open sent",
  ]);
});
