/** The clean-up commands on a route that remembers. */
import { expect, onTestFinished, test, vi } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { Writer } from "../../src/kafka/writer.ts";
import { jsonLines } from "../support/cli.ts";
import { correct, stored, waive } from "../support/decisions.ts";
import { brief, decisionsWith, estate, topicWith } from "../support/estate.ts";
import { findingsOf, gateFor } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { A, B, C, gone, ort, paket, update } from "../support/objects.ts";
import { BAD_MALO, times } from "../support/records.ts";
import { redrive } from "../support/service.ts";

const held = async (dlq) =>
  (await java.read(dlq)).map((letter) => `${letter.key} ${findingsOf(letter)[0].code}`);

/** Runs a gate that does not remember, until it has joined and passed all. */
async function passWithoutMemory(input, group) {
  const gate = await gateFor(input, { kafka: { group } });
  await expect.poll(() => gate.logs.some(({ msg }) => msg === "joined the group")).toBe(true);
  await gate.caughtUp();
  await gate.stop();
}

test("the audit predicts the gate, and a redrive sends a changed ID only under a waiver, which accepts it", async () => {
  const input = await topicWith([
    ...[ort("changed", A), ort("changed", B), paket("paket", 0), paket("paket", 1)],
    ...[ort("from", C), gone("from"), ort("to", C)],
  ]);
  const decisions = await decisionsWith();
  const site = estate({ input, remember: true }, { decisions });
  const open = ["changed open stale", "paket open stale"];
  const cases = async () => brief(await site.cases("--store", "store.db"));
  expect(await cases()).toEqual(open);
  await site.pass();
  expect(await cases()).toEqual(open);

  const results = (lines) => lines.flatMap(({ key, result }) => (result ? `${key} ${result}` : []));
  expect(results(await site.redrive("--force"))).toEqual(["changed faulty", "paket faulty"]);
  expect(results(await site.bare.json("dlq", "redrive", "--input", input, "--force"))).toEqual([
    "changed faulty",
    "paket faulty",
  ]);

  const waiver = waive({ value: B, code: "id-changed" });
  await java.produce(decisions, [stored(waiver)]);
  expect(results(await site.redrive())).toEqual(["changed sent", "paket faulty"]);
  await java.produce(decisions, [{ key: waiver.id, value: null }]);
  expect(await cases()).toEqual(["paket open stale"]);
  await java.produce(input, [ort("changed", B)]);
  await site.pass();
  expect(await held(`${input}.dlq`)).toEqual(["changed id-changed", "paket paket-state"]);
  expect([await cases(), brief(await site.cases())]).toEqual([["paket open stale"], ["paket open stale"]]);
});

test("an ID that the gate has accepted is no case once its waiver is gone, and one that it has not stays open", async () => {
  const input = await topicWith([ort("learnt", A), ort("learnt", B), ort("old", A), ort("old", C)]);
  const waiver = waive({ value: B, code: "id-changed" });
  const decisions = await decisionsWith(waiver);
  const site = estate({ input, remember: true, severity: { duplicate: "warning" } }, { decisions });
  await passWithoutMemory(input, site.group);
  await java.produce(input, [ort("judged", A), ort("judged", B), ort("judged", B)]);
  await site.pass();
  await java.produce(decisions, [{ key: waiver.id, value: null }]);
  expect(brief(await site.cases())).toEqual(["old open forwarded"]);

  await java.call("deleteTopic", { topic: `${site.group}.${input}.memory` });
  const { stdout, stderr } = await site.run("replay", "--json");
  expect(stderr).toContain("a changed ID that the gate has accepted may show as open");
  expect(jsonLines(stdout).slice(0, -1)).toHaveLength(3);
});

test("a change that only a `before` shows stays held back, in the audit and at the gate", async () => {
  const [a, b] = [A, B].map((id) => ort("k", id));
  const input = await topicWith([update("k", a, b), update("k", b, b)]);
  const site = estate({ input, remember: true });
  expect(await site.cases()).toMatchObject([
    { status: "open", findings: [{ code: "id-changed", before: A }] },
  ]);
  await site.pass();
  await java.produce(input, [update("k", b, b), update("k", b, a)]);
  await site.pass();
  expect(await held(`${input}.dlq`)).toEqual(times(3, () => "k id-changed"));
  expect(await java.keys(`${input}.valid`)).toEqual(["k"]);
});

test("once a route no longer remembers, a redrive needs no memory, even where no record has come since", async () => {
  const input = await topicWith([ort("k", `${A} `), ort("other", B)]);
  const site = estate({ input, remember: true });
  await site.pass();
  await passWithoutMemory(input, site.group);
  await java.call("deleteTopic", { topic: `${site.group}.${input}.memory` });
  const [letter] = await site.bare.json("dlq", "redrive", "--input", input, "--repair");
  expect(letter).toMatchObject({ key: "k", result: "sent" });
});

test("a running gate remembers the IDs that a correction and a redrive have given", async () => {
  const input = await topicWith([ort("corrected", BAD_MALO), ort("repaired", `${B} `)], { partitions: 3 });
  await java.produce(input, [ort("wrong", C), ort("wrong", "56789012345 ")]);
  const decisions = await decisionsWith(correct());
  const site = estate({ input, remember: true }, { decisions });
  const gate = await gateFor({ input, remember: true }, { decisions, kafka: { group: site.group } });
  await gate.caughtUp();
  const lines = await site.redrive("--repair");
  expect(lines.find(({ key }) => key === "wrong")).toMatchObject({
    result: "faulty",
    findings: [{ code: "id-changed", before: C }],
  });

  await java.produce(input, [
    ort("corrected", C),
    ort("repaired", C),
    ort("repaired", B),
    ort("corrected", A),
  ]);
  await gate.caughtUp();
  expect((await held(`${input}.dlq`)).sort()).toEqual([
    "corrected id-changed",
    "repaired id-changed",
    "repaired whitespace",
    "wrong whitespace",
  ]);
});

test("a redrive waits until the gate has learnt", async () => {
  const input = await topicWith([ort("k", A), ort("k", `${B} `)]);
  const site = estate({ input, remember: true });
  const gate = await gateFor(input, { kafka: { group: site.group } });
  await gate.caughtUp();
  const [letter] = await site.redrive("--repair", "--force");
  expect(letter).toMatchObject({ result: "refused", reason: expect.stringContaining("has not yet learnt") });
});

/** A redrive in this process, beside a running gate. `meanwhile` runs just before its first call of the writer's `step`. */
async function race(step, meanwhile) {
  const input = await topicWith([ort("k", `${A} `)]);
  const gate = await gateFor({ input, remember: true });
  await gate.caughtUp();
  const config = configSchema.parse({
    kafka: { brokers: java.brokers, group: gate.group },
    routes: [{ input, remember: true }],
  });
  // The gate calls neither `flush` nor `commit`.
  const original = Writer.prototype[step];
  const spy = vi.spyOn(Writer.prototype, step).mockImplementationOnce(async function (this: Writer) {
    await meanwhile(input, gate);
    return original.call(this);
  });
  onTestFinished(() => spy.mockRestore());
  const results = (await redrive(config)).map(({ outcome }) => outcome.result);
  return { input, gate, results };
}

test("a record that comes before the handover stops the redrive, even if it never reaches the output", async () => {
  const { input, gate, results } = await race("flush", async (input, gate) => {
    await java.produce(input, [ort("k", BAD_MALO)]);
    await gate.caughtUp();
  });
  await java.produce(input, [ort("k", B)]);
  await gate.caughtUp();
  expect([results, await held(`${input}.dlq`)]).toEqual([["superseded"], ["k whitespace", "k check-digit"]]);
});

test("a record that comes after the redrive's last look is judged by what the redrive commits", async () => {
  const { input, gate, results } = await race("commit", async (input, gate) => {
    await java.produce(input, [ort("k", B), gone("k"), ort("k", C)]);
    // It has fetched them.
    await expect.poll(() => gate.metric("consumer_lag_records")).toBe(3);
  });
  await gate.caughtUp();
  expect([results, await held(`${input}.dlq`)]).toEqual([["sent"], ["k whitespace", "k id-changed"]]);
});

test("a cleaned copy remembers too, also when it goes on later, and its letters stay held back", async () => {
  const input = await topicWith([ort("k", A), ort("k", B), ort("repaired", `${C} `)]);
  const [output, dlq] = [uniqueName(), uniqueName()];
  const site = estate({ input, remember: true });
  const copy = () => site.run("replay", "--output", output, "--dlq", dlq, "--repair");
  await copy();
  await java.produce(input, [ort("k", B), ort("repaired", B)]);
  await copy();
  expect(await held(dlq)).toEqual(["k id-changed", "k id-changed", "repaired id-changed"]);
  const lines = await site.redrive("--output", output, "--dlq", dlq, "--force");
  expect(lines.flatMap(({ result }) => result ?? [])).toEqual(["refused", "refused"]);
});
