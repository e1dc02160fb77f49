import { expect, test } from "vitest";
import { complaints } from "../support/doctor.ts";
import { gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { good } from "../support/records.ts";

const UNBOUNDED = "9223372036854775807";
const HOUR = 3_600_000;
const configOf = async (topic) => (await java.describe(topic)).config;
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test("created topics inherit what is set on the input and suits them, and doctor has nothing against them", async () => {
  const durability = { "unclean.leader.election.enable": "true" };
  const ofOutput = {
    "cleanup.policy": "compact",
    "min.compaction.lag.ms": "60000",
    "max.compaction.lag.ms": "86400000",
    "segment.ms": "3600000",
    "message.timestamp.after.max.ms": `${48 * HOUR}`,
  };
  const findings = uniqueName();
  const { input, gate, valid } = await throughGate(
    [good("tomorrow", { timestamp: Date.now() + 24 * HOUR })],
    {
      topic: { config: { ...durability, ...ofOutput, "min.insync.replicas": "2" } },
      route: { findings },
    },
  );

  expect(keysOf(valid)).toEqual(["tomorrow"]);
  const everywhere = { ...durability, "min.insync.replicas": "1" };
  expect(await configOf(`${input}.valid`)).toMatchObject({ ...everywhere, ...ofOutput });
  for (const topic of [`${input}.dlq`, findings]) {
    const config = await configOf(topic);
    expect(config).toMatchObject(everywhere);
    expect(Object.keys(ofOutput).filter((name) => config[name] === ofOutput[name])).toEqual([]);
  }
  expect(await complaints({ input, findings }, { kafka: { group: gate.group } })).toEqual([]);
});

test("a record that has outlived the input's bound on age is still forwarded", async () => {
  const input = await java.createTopic();
  await java.produce(input, [good("waited", { timestamp: Date.now() - 2 * HOUR })]);
  await java.call("configure", { topic: input, config: { "message.timestamp.before.max.ms": `${HOUR}` } });
  await expect.poll(() => configOf(input)).toMatchObject({ "message.timestamp.before.max.ms": `${HOUR}` });
  await (await gateFor(input)).caughtUp();

  expect(await java.keys(`${input}.valid`)).toEqual(["waited"]);
  expect((await configOf(`${input}.valid`))["message.timestamp.before.max.ms"]).toBe(UNBOUNDED);
});

test("doctor compares existing topics with the input", async () => {
  const input = await java.createTopic({
    partitions: 2,
    config: { "message.timestamp.after.max.ms": `${48 * HOUR}`, "min.compaction.lag.ms": "60000" },
  });
  const output = await java.createTopic({
    config: {
      "message.timestamp.before.max.ms": `${HOUR}`,
      "message.timestamp.after.max.ms": `${HOUR}`,
      "min.insync.replicas": "2",
      "retention.ms": "1000",
    },
  });
  const findings = await java.createTopic({ config: { "max.message.bytes": "200" } });

  expect(await complaints({ input, output, findings }, { limits: { batchBytes: 500_000 } })).toEqual(
    matching(
      /^warning .* takes 200 bytes .* pause its partition/,
      /^warning .* more than 3600000 ms old/,
      /^warning .* more than 3600000 ms ahead/,
      /^warning .* Raise limits.batchBytes/,
      /^warning .* min.insync.replicas=2 but a replication factor of 1/,
      /^warning .* has 1 partition and the input 2/,
      /^warning .* shorter retention.ms/,
      /^warning .* lacks the input's min.compaction.lag.ms=60000\./,
    ),
  );
});

test("doctor gives the broker's reason for a topic that cannot be created", async () => {
  const input = await java.createTopic();
  const taken = await java.createTopic({ name: `${input}_out` });
  expect(await complaints({ input, output: `${input}.out` })).toEqual(
    matching(
      new RegExp(`^failed cannot create the output topic .*collides.*${taken}.* Give it another name`),
    ),
  );
});

test("doctor says how many offsets lie behind an open transaction", async () => {
  const input = await java.createTopic({ partitions: 2 });
  const properties = { "transactional.id": uniqueName() };
  await java.produce(input, [good("before", { partition: 1 })]);
  await java.produce(input, [good("open", { partition: 1 })], { properties, begin: true });
  await java.produce(input, [good("behind", { partition: 1 })]);
  expect(await complaints(input)).toEqual(
    matching(/^warning 2 offsets .* open transaction.* partition 1 from offset 1\./),
  );

  await java.produce(input, [], { properties, end: "commit" });
  await expect.poll(() => complaints(input)).toEqual([]);
});

test("doctor fails where the group would refuse the gate, and does not disturb one that is at work", async () => {
  const input = await java.createTopic();
  expect(await complaints(input, { kafka: { timeouts: { session: 500 } } })).toEqual(
    matching(/^failed the broker refuses the session timeout/),
  );

  const gate = await gateFor(input);
  await gate.ready();
  expect(await complaints(input, { kafka: { group: gate.group } })).toEqual([]);
  await java.produce(input, [good("a")]);
  await gate.caughtUp();
  expect(gate.logs.filter(({ msg }) => msg === "joined the group")).toHaveLength(1);
});
