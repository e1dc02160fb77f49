/** A gate that follows the topic of decisions. Java's producer writes them, as another program might. */
import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { readLedger } from "../../src/decisions/snapshot.ts";
import { recordDecisions } from "../../src/decisions/write.ts";
import { doctor } from "../../src/inspect/doctor.ts";
import { connectOnce } from "../../src/routing/connection.ts";
import { tempFile } from "../support/cli.ts";
import { COMPACTED, correct, dismiss, redrive, revoke, stored, waive } from "../support/decisions.ts";
import { decisionsWith } from "../support/estate.ts";
import { findingsOf, gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, MALO } from "../support/records.ts";

const configWith = (settings) =>
  configSchema.parse({ kafka: { brokers: java.brokers }, routes: [{ input: uniqueName() }], ...settings });

test("the gate creates the topic and follows it: waived, revoked, erased, and past what it cannot read", async () => {
  const [input, decisions] = [await java.createTopic(), uniqueName()];
  const gate = await gateFor(input, { decisions });
  const inForce = () => gate.logs.findLast(({ msg }) => msg === "decisions in force").waivers;
  async function after(records, waivers) {
    await java.produce(decisions, records);
    await expect.poll(inForce).toBe(waivers);
    await java.produce(input, [bad("a"), bad("b"), bad("c")]);
    await gate.caughtUp();
  }
  const [a, b] = [waive({ key: "a", topic: input }), waive({ key: "b" })];
  const elsewhere = waive({ key: "c", topic: "other" });

  await after([{ key: BAD_MALO, value: BAD_MALO }, ...[a, b, elsewhere].map(stored)], 3);
  await after([stored(revoke(a)), { key: b.id, value: null }], 1);

  const [valid, dead] = [await java.read(`${input}.valid`), await java.read(`${input}.dlq`)];
  expect([keysOf(valid), keysOf(dead)]).toEqual([
    ["a", "b"],
    ["c", "a", "b", "c"],
  ]);
  expect(JSON.parse(valid[0].header("__makogate.warnings"))).toMatchObject([{ waiver: "known" }]);
  expect(new Set(dead.map((letter) => letter.header("__makogate.errors.rules"))).size).toBe(2);
  expect(gate.logs.filter(({ level }) => level >= 50)).toMatchObject([
    { topic: decisions, msg: expect.stringMatching(/1 record.* passed over.* offset 0: its version/) },
  ]);
  expect(JSON.stringify(gate.logs)).not.toContain(BAD_MALO);
});

test("a correction holds from the first record, is named, and is checked like any value", async () => {
  const [UNLISTED, waived] = ["12345678913", "41373559243"];
  const standing = correct();
  const decisions = await decisionsWith(
    standing,
    correct({ key: "unlisted", to: UNLISTED }),
    waive({ value: waived }),
    correct({ value: waived }),
    redrive(),
  );
  const spaced = (id) => `{ "marktlokationsId" : "${id}", "n": 1.50 }`;
  const twice = { marktlokationsId: BAD_MALO, mpId: "9900357000004" };
  const { valid, dead } = await throughGate(
    [
      { key: BAD_MALO, value: spaced(BAD_MALO), headers: [["trace", "1"]], timestamp: 1_800_000_000 },
      bad("unlisted"),
      { key: "twice", value: twice },
      { key: "waived", value: { marktlokationsId: waived } },
    ],
    { decisions, lists: { malo: tempFile("l.txt", MALO) }, topic: { config: { "retention.ms": "-1" } } },
  );

  expect(valid.map(({ key, value }) => [`${key}`, `${value}`])).toEqual([
    [BAD_MALO, spaced(MALO)],
    ["waived", `{"marktlokationsId":"${MALO}"}`],
  ]);
  expect([valid[0].header("trace"), valid[0].timestamp]).toEqual(["1", 1_800_000_000]);
  expect(JSON.parse(valid[0].header("__makogate.repairs"))).toEqual([
    { path: "marktlokationsId", code: "correction", from: BAD_MALO, to: MALO, decision: standing.id },
  ]);
  expect(dead.map(({ value }) => JSON.parse(value))).toEqual([bad().value, twice]);
  expect(dead.map((letter) => findingsOf(letter)[0].value)).toEqual([BAD_MALO, BAD_MALO]);
});

test("a corrected record that the output refuses is dead-lettered as it came", async () => {
  const output = await java.createTopic(COMPACTED);
  const { dead } = await throughGate([bad(null)], {
    decisions: await decisionsWith(correct()),
    route: { output },
  });
  expect(dead.map(({ value }) => JSON.parse(value))).toEqual([bad().value]);
});

test.each([
  [{}, "cleanup.policy delete, so decisions could expire"],
  [{ config: { "cleanup.policy": "compact,delete" } }, "could expire"],
  [{ ...COMPACTED, partitions: 2 }, "has 2 partitions"],
  [undefined, "does not exist. Create it with one partition"],
])("the gate and doctor refuse the topic %j", async (topic, message) => {
  const decisions = topic ? await java.createTopic(topic) : uniqueName();
  const input = await java.createTopic();
  const settings = { decisions, createTopics: false };
  await expect(gateFor({ input, mode: "observe" }, settings)).rejects.toThrow(message);
  for await (const check of doctor(configWith(settings)))
    if (check.name === "decisions")
      return expect(check).toMatchObject({ status: "failed", message: expect.stringContaining(message) });
  expect.unreachable();
});

test("a command reads what was committed a moment ago, and decisions are recorded all or none", async () => {
  const config = configWith({ decisions: uniqueName() });
  const cluster = await connectOnce(config);
  const read = () => readLedger(cluster, config.decisions, config.limits, ["waive", "correct", "revoke"]);
  const inForce = async () => {
    const { ledger } = await read();
    return [...ledger.inForce("waive", "2020-01-01"), ...ledger.inForce("correct", "2020-01-01")];
  };
  try {
    expect((await read()).notices).toEqual([expect.stringContaining("does not exist")]);
    const [revoked, kept] = [waive(), waive({ key: "a" })];
    await recordDecisions(cluster, config, [redrive(), dismiss(), revoked, revoke(revoked), kept]);
    expect(await inForce()).toEqual([kept]);

    const tooLarge = [correct(), correct({ reason: "x".repeat(2e6) })];
    await expect(recordDecisions(cluster, config, tooLarge)).rejects.toThrow("does not fit");
    expect(await inForce()).toEqual([kept]);
  } finally {
    cluster.close();
  }
});
