/** Records that the target topic would refuse. */
import { createHash, randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { NO_HEADERS, WireRecord } from "../../src/kafka/codec/record.ts";
import { describeTopics } from "../../src/kafka/topics.ts";
import { Writer } from "../../src/kafka/writer.ts";
import { connector } from "../support/connector.ts";
import { findingsOf, gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO, times } from "../support/records.ts";

const limitedTo = (bytes) => ({ config: { "max.message.bytes": `${bytes}` } });
const padded = (malo, pad) => `{"malo":"${malo}","pad":"${pad}"}`;
const noise = (length) => randomBytes(length).toString("base64").slice(0, length);

test("a send to a partition that does not exist fails, and commits nothing", async () => {
  const name = await java.createTopic();
  const cluster = await connector().connect();
  const topic = (await describeTopics(cluster, [name])).get(name);
  const writer = await Writer.open(cluster, uniqueName("tx"));
  const record = WireRecord.of({ key: null, value: Buffer.from("x"), headers: [] }, Date.now());
  for (const partition of [0, 7])
    writer.add(topic, partition, { record, added: NO_HEADERS, timestamp: record.timestamp, codec: "none" });

  await expect(writer.commit().finally(cluster.close)).rejects.toThrow("UNKNOWN_TOPIC_OR_PARTITION");
  expect(await java.read(name)).toEqual([]);
});

test("batches are split to fit the output", async () => {
  const output = await java.createTopic(limitedTo(2000));
  const records = times(500, (n) => good(`${n}`));
  const { valid } = await throughGate(records, { route: { output } });
  expect(keysOf(valid)).toEqual(keysOf(records));
});

test("a record at the size limit goes without the classification", async () => {
  // 61 bytes of batch header, and 9 of lengths and deltas.
  const value = padded(MALO, noise(5000 - 70 - padded(MALO, "").length));
  const { valid } = await throughGate([{ key: null, value }, good("next")], { topic: limitedTo(5000) });
  expect(valid.map(({ headers }) => headers.length)).toEqual([0, 1]);
  expect(`${valid[0].value}`).toBe(value);
});

test("a record that fits only compressed stays compressed", async () => {
  const value = padded(MALO, "x".repeat(3_000_000));
  const { valid } = await throughGate([{ key: "k", value }], { properties: { "compression.type": "lz4" } });
  expect(valid[0].value.equals(Buffer.from(value))).toBe(true);
  expect(valid[0].header("__makogate.ids")).toBe("malo=1");
});

test("a dead letter that does not fit is compressed, and failing that goes without its value", async () => {
  const [squeezable, solid] = [padded(BAD_MALO, "x".repeat(9000)), padded(BAD_MALO, noise(9000))];
  const dlq = await java.createTopic(limitedTo(3000));
  const { dead } = await throughGate(
    [
      { key: "a", value: squeezable },
      { key: "b", value: solid },
    ],
    { route: { dlq } },
  );

  expect(dead.map(({ value }) => `${value}`)).toEqual([squeezable, ""]);
  expect(JSON.parse(dead[1].header("__makogate.errors.omitted"))).toEqual({
    size: solid.length,
    sha256: createHash("sha256").update(solid).digest("hex"),
  });
});

test("a dead letter that cannot fit at all pauses the partition until the topic takes it", async () => {
  const [input, dlq] = [await java.createTopic(), await java.createTopic(limitedTo(200))];
  await java.produce(input, [good("before"), bad("faulty"), good("after")]);
  const gate = await gateFor({ input, dlq });
  await expect.poll(gate.pauses).toEqual(["dead-letter-too-large"]);
  await expect.poll(() => java.keys(`${input}.valid`)).toEqual(["before"]);

  await java.call("configure", { topic: dlq, ...limitedTo(100_000) });
  await gate.caughtUp();
  expect([await java.keys(`${input}.valid`), await java.keys(dlq)]).toEqual([
    ["before", "after"],
    ["faulty"],
  ]);
  await expect.poll(gate.pauses).toEqual([]);
});

test("what the output would refuse is dead-lettered as rejected, alone", async () => {
  const config = {
    "cleanup.policy": "compact",
    "max.message.bytes": "3000",
    "message.timestamp.before.max.ms": "3600000",
  };
  const output = await java.createTopic({ config });
  const old = Date.now() - 7_200_000;
  const records = [
    good("a"),
    good(null),
    good("old", { timestamp: old }),
    { key: "large", value: padded(MALO, noise(4000)) },
    good("b"),
  ];
  const { valid, dead } = await throughGate(records, { route: { output } });

  expect(keysOf(valid)).toEqual(["a", "b"]);
  expect(dead.map((record) => findingsOf(record)[0])).toMatchObject(
    ["no-key", "timestamp", "size"].map((reason) => ({ code: "rejected", reason })),
  );
});

test("when the output's config changes under the gate, it is read again", async () => {
  const input = await java.createTopic();
  const gate = await gateFor(input, { kafka: { recheckIntervalMs: 600_000 } });
  await gate.ready();
  await java.call("configure", { topic: `${input}.valid`, ...limitedTo(2000) });
  await expect(
    (async () => {
      for (;;) await java.produce(`${input}.valid`, [{ key: "probe", value: noise(3000) }]);
    })(),
  ).rejects.toThrow("RecordTooLarge");
  await java.produce(input, [good("a"), { key: "large", value: padded(MALO, noise(4000)) }, good("b")]);
  await gate.caughtUp();

  expect((await java.keys(`${input}.valid`)).filter((key) => key !== "probe")).toEqual(["a", "b"]);
  expect(await java.keys(`${input}.dlq`)).toEqual(["large"]);
});

test("a refusal that recurs pauses the route, and skips nothing", async () => {
  // The broker inflates what it gets and then finds it too large, which the config does not show beforehand.
  const output = await java.createTopic({
    config: { "compression.type": "uncompressed", "max.message.bytes": "5000" },
  });
  const input = await java.createTopic();
  await java.produce(input, [{ key: "k", value: padded(MALO, "x".repeat(50_000)) }], {
    properties: { "compression.type": "gzip" },
  });
  const gate = await gateFor({ input, output });
  await expect.poll(gate.pauses).toEqual(["refused"]);

  await java.call("configure", { topic: output, config: { "compression.type": "producer" } });
  await gate.caughtUp();
  expect(await java.keys(output)).toEqual(["k"]);
});
