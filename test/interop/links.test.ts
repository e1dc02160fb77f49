/** A real broker at the far end of a long or a thin link. */
import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { Reader } from "../../src/kafka/reader.ts";
import { scanSlices, wholeTopic } from "../../src/kafka/scan.ts";
import { unusable } from "../../src/preflight/start-up.ts";
import { cli, tempFile } from "../support/cli.ts";
import { connector } from "../support/connector.ts";
import { gateFor, keysOf } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { API } from "../support/kafka-proxy.ts";
import { kcat, linkTo } from "../support/link.ts";
import { good, MALO, times } from "../support/records.ts";

const [BROKER] = java.brokers;
const THIN = { bitsPerSecond: 10e6, roundTripMs: 20 };
const EVENT_HUBS_LIMIT = 1_046_528;

const noise = (length) => randomBytes(length).toString("base64").slice(0, length);
const padded = (key, bytes, rest = {}) => ({ key, value: { malo: MALO, pad: noise(bytes) }, ...rest });
const limitedTo = (bytes) => ({ config: { "max.message.bytes": `${bytes}` } });
const failures = (gate) =>
  gate.logs.filter(({ msg }) => /session failed/.test(msg)).map(({ cause }) => cause);

async function link(settings = {}) {
  const own = await linkTo(BROKER, settings);
  onTestFinished(own.close);
  return own;
}

const gateOver = ({ brokers }, route, kafka = {}) =>
  gateFor(route, { kafka: { brokers, recheckIntervalMs: 10_000, ...kafka } });

async function filled(records, topic = {}) {
  const input = await java.createTopic(topic);
  await java.produce(input, records);
  return input;
}

/** The codec of each run of records. */
async function codecsOf(name) {
  const cluster = await connector().connect();
  onTestFinished(cluster.close);
  const ranges = await wholeTopic(cluster, (await cluster.layouts([name])).get(name));
  const codecs = [];
  for await (const { codec, records } of scanSlices(cluster, ranges, 1 << 24))
    if (records.length > 0 && codec !== codecs.at(-1)) codecs.push(codec);
  return codecs;
}

test("librdkafka's batches, which change codec all the time, go out in a few requests at 20 ms", async () => {
  const input = await java.createTopic();
  const lines = times(1500, (n) => `${n}|{"malo":"${MALO}","pad":"${n % 2 ? "x".repeat(200) : ""}"}`);
  await kcat(BROKER, input, lines, { "compression.codec": "lz4", "batch.num.messages": 1 });
  expect((await codecsOf(input)).length).toBe(1500);

  let requests = 0;
  const watch = (api, side) => void (api === API.Produce && side === "request" && requests++);
  const gate = await gateOver(await link({ roundTripMs: 20, watch }), input);
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(times(1500, String));
  expect(failures(gate)).toEqual([]);
  expect(requests).toBeLessThan(150);
  expect(await codecsOf(`${input}.valid`)).toContain("lz4");
});

test("a record that fits only compressed keeps its codec among plain ones", async () => {
  const input = await filled([good("before")]);
  const large = { key: "large", value: { malo: MALO, pad: "x".repeat(3_000_000) } };
  await java.produce(input, [large], { properties: { "compression.type": "zstd" } });
  await java.produce(input, [good("after")]);
  await (await gateFor(input)).caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["before", "large", "after"]);
  expect(await codecsOf(`${input}.valid`)).toEqual(["none", "zstd", "none"]);
});

test("batches so small that all of them would outlast a transaction are spread over several", async () => {
  const records = times(400, (n) => padded(`${n}`, 300));
  const [input, output] = [await filled(records), await java.createTopic(limitedTo(600))];
  const gate = await gateOver(
    await link({ roundTripMs: 50 }),
    { input, output },
    { timeouts: { transaction: 4000 } },
  );
  await gate.caughtUp();
  expect(await java.keys(output)).toEqual(keysOf(records));
  expect(failures(gate)).toEqual([]);
});

test("at 10 Mbit/s, the gate starts and works off a backlog of 9 MB with no failed session", async () => {
  const records = times(900, (n) => padded(`${n}`, 10_000, { partition: Math.floor(n / 100) }));
  const input = await filled(records, { partitions: 9 });
  const gate = await gateOver(await link(THIN), input);
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(keysOf(records));
  expect(failures(gate)).toEqual([]);
});

test("on a thin link, a gate that is joined and then stopped in mid-backlog hands over cleanly", async () => {
  const records = times(2000, (n) => padded(`${n}`, 5000, { partition: Math.floor(n / 500) }));
  const input = await filled(records, { partitions: 4 });
  const thin = await link({ ...THIN, bitsPerSecond: 4e6 });
  const first = await gateOver(thin, { input, format: "json" });
  await expect.poll(() => first.metric("records_total")).toBeGreaterThan(0);
  const second = await gateOver(thin, { input, format: "json" }, { group: first.group });
  await expect.poll(() => second.metric("records_total")).toBeGreaterThan(0);
  await first.stop();
  expect(await second.metric("consumer_lag_records")).toBeGreaterThan(0);
  thin.bitsPerSecond = undefined;
  await second.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(keysOf(records));
  expect([...failures(first), ...failures(second)]).toEqual([]);
});

test("a thin link makes the sample at the start smaller, and not the start longer", async () => {
  const records = times(400, (n) => padded(`${n}`, 10_000, { partition: Math.floor(n / 100) }));
  const input = await filled(records, { partitions: 4 });
  let fetched = 0;
  const watch = (api, side, frame) => {
    if (api === API.Fetch && side === "answer") fetched += frame.length;
  };
  const thin = await link({ ...THIN, bitsPerSecond: 2e6, watch });
  await gateOver(thin, input);
  expect(fetched).toBeLessThan(2_000_000);
  thin.bitsPerSecond = undefined;
});

test("at 10 Mbit/s, replay copies more than a request's or a transaction's time would carry", async () => {
  const records = times(400, (n) => padded(`${n}`, 10_000, { partition: Math.floor(n / 100) }));
  const [input, output] = [await filled(records, { partitions: 4 }), uniqueName()];
  const kafka = { brokers: (await link(THIN)).brokers, timeouts: { request: 2000, transaction: 3000 } };
  const config = tempFile("makogate.yaml", JSON.stringify({ kafka, routes: [{ input }] }));
  const { code, stderr } = await cli([
    "replay",
    input,
    "-c",
    config,
    "--output",
    output,
    "--dlq",
    uniqueName(),
  ]);
  expect(code, stderr).toBe(0);
  expect(await java.keys(output)).toEqual(keysOf(records));
});

test("one record that takes longer than the timeouts allow is read, and is written with more time", async () => {
  const records = [good("before"), padded("large", 3_500_000), good("after")];
  const input = await filled(records, limitedTo(4_000_000));
  const gate = await gateOver(await link(THIN), { input, format: "json" }, { timeouts: { request: 2000 } });
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(keysOf(records));
  expect(failures(gate)[0]).toMatch(/Produce at .* The next attempt gets twice the time/);
});

test("a broker that falls silent in the middle of an answer is noticed", async () => {
  const topic = await filled([padded("k", 900_000)]);
  const thin = await link(THIN);
  const cluster = await connector(thin.brokers, { request: 1000 }).connect();
  onTestFinished(cluster.close);
  await cluster.layouts([topic]);
  thin.watch = (api, side, frame) => {
    // It promises more than will ever come.
    if (api === API.Fetch && side === "answer") frame.writeInt32BE(frame.length);
  };
  const reader = new Reader(cluster, "read_committed");
  reader.seek({ topic, partition: 0, offset: 0 });
  const error = await reader.poll(60_000).catch((error) => error);
  expect(unusable(error).message).toMatch(/Fetch at .* timed out\)\. That broker fell silent/);
});

test("advertised.listeners is named where the address that the cluster gives leads nowhere", async () => {
  const gone = await link();
  const cluster = await connector(gone.brokers).connect();
  onTestFinished(cluster.close);
  gone.close();
  const [{ broker }] = cluster.everyBroker();
  const error = await broker.call("metadata", []).catch((error) => error);
  expect(unusable(error).message).toMatch(/ECONNREFUSED.* Check its advertised.listeners/);
});

test("no request is larger than Event Hubs takes, except for one record that is", async () => {
  const records = times(3000, (n) => padded(`${n}`, 10_000, { partition: Math.floor(n / 500) }));
  const input = await filled(records, { partitions: 6, ...limitedTo(3_000_000) });
  const sizes = [];
  const watch = (_, side, frame) => void (side === "request" && sizes.push(frame.length));
  const gate = await gateOver(await link({ roundTripMs: 20, watch }), input);
  await gate.caughtUp();
  expect(Math.max(...sizes)).toBeGreaterThan(EVENT_HUBS_LIMIT / 2);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(EVENT_HUBS_LIMIT);

  await java.produce(input, [padded("large", 2_000_000, { partition: 5 })]);
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual([...keysOf(records), "large"]);
  expect(sizes.filter((size) => size > EVENT_HUBS_LIMIT)).toHaveLength(1);
});
