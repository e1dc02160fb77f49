/** The rights for decisions against Kafka's authorizer, and a gate that can no longer read its decisions. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { readLedger } from "../../src/decisions/snapshot.ts";
import { recordDecisions } from "../../src/decisions/write.ts";
import { connectOnce } from "../../src/routing/connection.ts";
import { guardedBroker } from "../support/authorizer.ts";
import { COMPACTED, redrive, revoke, stored, waive } from "../support/decisions.ts";
import { gateFor } from "../support/gate.ts";
import { uniqueName } from "../support/java.ts";
import { bad } from "../support/records.ts";

const { port, client } = await guardedBroker();

const kafka = {
  brokers: [`127.0.0.1:${port}`],
  tls: false,
  sasl: { mechanism: "plain", username: "least", password: "secret" },
};
const acls = (operation, rights) => client.call(operation, { principal: "User:least", rights });

function documented(who, decisions) {
  const rows = readFileSync("docs/run/security.md", "utf8").matchAll(
    new RegExp(`^\\| ${who} \\| (\\w+) \\| \`(.+?)\`.* \\| (.+?) \\|$`, "gm"),
  );
  const constant = (word) => word.replace(/\B[A-Z]/g, "_$&");
  return [...rows].flatMap(([, type, name, operations]) =>
    operations
      .split(", ")
      .map((operation) => [constant(operation), constant(type), type === "Topic" ? decisions : `${name}*`]),
  );
}

async function leastPrivileged() {
  const [input, group, decisions] = [
    await client.createTopic(),
    uniqueName("g"),
    await client.createTopic(COMPACTED),
  ];
  await acls("grant", [
    ["All", "Topic", `${input}*`],
    ["Read", "Group", group],
    ["Write", "Transactional_Id", `${group}.*`],
  ]);
  const rights = documented("reads", decisions);
  await acls("grant", rights);
  return {
    input,
    decisions,
    rights,
    start: () => gateFor(input, { client, decisions, kafka: { ...kafka, group } }),
  };
}

async function eachIsNeeded(rights, attempt) {
  for (const right of rights) {
    await acls("revoke", [right]);
    await expect(attempt()).rejects.toThrow(
      new RegExp(`decisions topic .*not authorised. Grant .*${right[0].replace("_", "")}`),
    );
    await acls("grant", [right]);
  }
}

test("the documented rights are enough to follow and to decide, and none can be left out", async () => {
  const { decisions, rights, start } = await leastPrivileged();
  const toDecide = documented("decides", decisions);
  expect([rights.length, toDecide.length]).toEqual([2, 2]);
  await eachIsNeeded(rights, start);
  await (await start()).ready();

  await acls("grant", toDecide);
  const config = configSchema.parse({ kafka, decisions, routes: [{ input: "any" }] });
  const cluster = await connectOnce(config);
  await eachIsNeeded(toDecide, () => recordDecisions(cluster, config, [waive()]));
  await recordDecisions(cluster, config, [waive({ key: "a" })]);
  const { ledger } = await readLedger(cluster, config.decisions, config.limits, ["waive"]);
  expect(ledger.inForce("waive", "2020-01-01").map(({ key }) => key)).toContain("a");
  cluster.close();
});

/** Each cuts a gate off from a revocation, and gives the function that mends that. */
const FAILURES = {
  async "the right to read is taken away"({ decisions, rights }, revocation) {
    await acls("grant", [["Describe", "Topic", decisions]]);
    await acls("revoke", [rights[0]]);
    await client.produce(decisions, [revocation]);
    return () => acls("grant", [rights[0]]);
  },
  async "a transaction stays open"({ decisions }, revocation) {
    const properties = { "transactional.id": uniqueName() };
    await client.produce(decisions, [stored(redrive())], { properties, begin: true });
    await client.produce(decisions, [revocation]);
    return () => client.produce(decisions, [], { properties, end: "abort" });
  },
  async "the topic is deleted"({ decisions }) {
    await client.call("deleteTopic", { topic: decisions });
    return () => client.createTopic({ name: decisions, ...COMPACTED });
  },
};

test("a gate that is cut off from its decisions pauses, and then judges by the new ones", async () => {
  // At once, since each has to outwait the 10 s.
  const scenarios = Object.entries(FAILURES).map(async ([name, fail]) => {
    const setting = await leastPrivileged();
    const { input, decisions } = setting;
    const waiver = waive();
    await client.produce(decisions, [stored(waiver)]);
    const gate = await setting.start();
    await client.produce(input, [bad("waived")]);
    await gate.caughtUp();

    const mend = await fail(setting, stored(revoke(waiver)));
    await expect.poll(gate.pauses, { message: name }).toEqual(["decisions"]);
    await client.produce(input, [bad("meanwhile")]);
    await mend();
    await gate.caughtUp();
    expect([await client.keys(`${input}.valid`), await client.keys(`${input}.dlq`)], name).toEqual([
      ["waived"],
      ["meanwhile"],
    ]);
    await expect.poll(gate.pauses).toEqual([]);
  });
  await Promise.all(scenarios);
});
