import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { Reader } from "../../src/kafka/reader.ts";
import { connector } from "../support/connector.ts";
import { findingsOf, gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO, MELO, MP, times } from "../support/records.ts";

const IDS = "__makogate.ids";

test("a good record comes out byte for byte, with one header more", async () => {
  const value = `{ "big": 12345678901234567890, "malo":"${MALO}", "p":[{"mp_id":${MP}},{"mp_id":"${MP}"}] }`;
  const headers = [
    ["z", "1"],
    ["10", "a"],
    ["z", null],
    ["__proto__", "x"],
    ["2", ""],
    ["z", "3"],
  ];
  const key = Buffer.from([0xff, 0, 0xfe]);
  const { valid, dead } = await throughGate([{ key, value, headers, timestamp: 1_700_000_000_123 }], {
    topic: { config: { "retention.ms": "-1" } },
  });

  expect(valid).toMatchObject([
    {
      key,
      value: Buffer.from(value),
      timestamp: 1_700_000_000_123,
      headers: [...headers, [IDS, "malo=1,mp=2"]],
    },
  ]);
  expect(dead).toEqual([]);
});

test("a faulty record is dead-lettered whole, with its origin and the reason", async () => {
  const before = Date.now();
  const timestamp = before - 60_000;
  const { input, valid, dead } = await throughGate([
    good("a"),
    bad("b", { timestamp, headers: [["h", null]] }),
    good("b"),
  ]);

  expect(keysOf(valid)).toEqual(["a", "b"]);
  expect(dead).toHaveLength(1);
  expect(dead[0].value.toString()).toBe(`{"marktlokationsId":"${BAD_MALO}"}`);
  expect(dead[0].timestamp).toBeGreaterThanOrEqual(before);
  expect(dead[0].headers).toEqual([
    ["h", null],
    ["__makogate.errors.topic", input],
    ["__makogate.errors.partition", "0"],
    ["__makogate.errors.offset", "1"],
    ["__makogate.errors.timestamp", `${timestamp}`],
    [
      "__makogate.errors.message",
      "marktlokationsId: the check digit is 2, but the first ten digits give 1. Any of the eleven may be wrong.",
    ],
    ["__makogate.errors.findings", expect.any(String)],
    ["__makogate.errors.rules", expect.stringMatching(/^\d+\.\d+\.\d+\+[0-9a-f]{12}$/)],
  ]);
  expect(findingsOf(dead[0])).toMatchObject([
    {
      path: "marktlokationsId",
      type: "malo",
      value: BAD_MALO,
      code: "check-digit",
      severity: "error",
      expected: "1",
    },
  ]);
});

test("tombstones, deletes, null keys and records with no identifier pass", async () => {
  const deletion = { op: "d", before: { malo: BAD_MALO }, after: null };
  const { gate, valid } = await throughGate([
    { key: "t", value: null },
    { key: "d", value: deletion },
    good(null),
    { key: "n", value: { a: 1 } },
  ]);

  expect(keysOf(valid)).toEqual(["t", "d", null, "n"]);
  expect(valid[0].value).toBeNull();
  expect(valid.map((record) => record.header(IDS))).toEqual([undefined, undefined, "malo=1", undefined]);
  await expect.poll(() => gate.metric("records_without_identifiers_total")).toBe(1);
});

test("a record that cannot be read is dead-lettered, and the next one flows", async () => {
  const junk = [
    '{"malo":"4137',
    "",
    Buffer.from([0, 0, 0, 0, 7, 1]),
    Buffer.from([0xff, 0xfe, 3]),
    "[".repeat(100),
  ];
  const { valid, dead } = await throughGate([
    ...junk.flatMap((value) => [{ key: "junk", value }, good("good")]),
  ]);

  expect(valid).toHaveLength(junk.length);
  expect(dead.map(({ value }) => value)).toEqual(junk.map((value) => Buffer.from(value)));
  expect(dead.map((record) => findingsOf(record)[0].code)).toEqual([
    "undecodable",
    "undecodable",
    "undecodable",
    "undecodable",
    "too-large",
  ]);
});

test("makogate's own headers are replaced, and never believed", async () => {
  const headers = [
    [IDS, "mp=9"],
    ["kept", "1"],
    ["__makogate.errors.offset", "99"],
  ];
  const { valid, dead } = await throughGate([good("a", { headers }), bad("b", { headers })]);

  expect(valid[0].headers).toEqual([
    ["kept", "1"],
    [IDS, "malo=1"],
  ]);
  expect(dead[0].headers.filter(([name]) => /ids|offset|kept/.test(name))).toEqual([
    ["kept", "1"],
    ["__makogate.errors.offset", "1"],
  ]);
});

test("findings in a header are capped at 50", async () => {
  const { dead } = await throughGate([{ key: "k", value: { maloIds: times(70, () => BAD_MALO) } }]);
  expect(findingsOf(dead[0])).toHaveLength(50);
  expect(dead[0].header("__makogate.errors.message")).toMatch(/^maloIds\[0\]: .* \(69 more findings\)$/);
});

test.each(["gzip", "snappy", "lz4", "zstd"])(
  "%s is read from Java's producer, and written so that its consumer reads it",
  async (codec) => {
    const records = times(3000, (n) =>
      (n % 10 ? good : bad)(`key-${n}`, { headers: [["pad", "x".repeat(100)]] }),
    );
    const properties = { "compression.type": codec, "batch.size": 500_000, "linger.ms": 1000 };
    const { input, valid, dead } = await throughGate(records, { properties });

    expect(keysOf(valid)).toEqual(keysOf(records.filter((_, n) => n % 10)));
    expect(dead).toHaveLength(300);
    expect(await firstCodec(`${input}.valid`)).toBe(codec);
  },
);

test("kafka.compression overrides the input's codec", async () => {
  const { input, valid } = await throughGate(
    times(100, (n) => good(`${n}`)),
    { kafka: { compression: "zstd" }, properties: { "linger.ms": 1000 } },
  );
  expect(valid).toHaveLength(100);
  expect(await firstCodec(`${input}.valid`)).toBe("zstd");
});

async function firstCodec(topic) {
  const cluster = await connector().connect();
  await cluster.layouts([topic]);
  const reader = new Reader(cluster, "read_committed");
  reader.seek({ topic, partition: 0, offset: 0 });
  const [fetched] = await reader.poll(30_000).finally(cluster.close);
  return fetched.batches[0].codec;
}

test("with as many partitions a record keeps its number; with fewer it goes where Java would put its key", async () => {
  const dlq = await java.createTopic({ partitions: 3 });
  const twin = await java.createTopic({ partitions: 3 });
  const keyed = times(60, (n) => bad(randomBytes(1 + (n % 9)), { partition: n % 5 }));
  await java.produce(
    twin,
    keyed.map(({ key }) => ({ key, value: "" })),
  );
  const { valid, dead } = await throughGate(
    [...keyed, bad(null, { partition: 4 }), good("a", { partition: 3 })],
    { topic: { partitions: 5 }, route: { dlq } },
  );

  const places = (records) =>
    records
      .filter(({ key }) => key)
      .map(({ key, partition }) => `${key.toString("hex")}@${partition}`)
      .sort();
  expect(places(dead)).toEqual(places(await java.read(twin)));
  expect(dead.find(({ key }) => key === null).partition).toBe(1);
  expect(valid[0].partition).toBe(3);
});

test("the metrics equal the topics' contents", async () => {
  const warned = (key) => ({ key, value: { messlokationsId: MELO.replace("DE", "AT"), mp_id: MP } });
  const records = times(900, (n) => (n % 9 === 0 ? bad : n % 9 === 1 ? warned : good)(`key-${n}`));
  const {
    input: topic,
    gate,
    valid,
    dead,
  } = await throughGate([...records, { key: "x", value: "{" }], { topic: { partitions: 4 } });
  const withType = (type) => valid.filter((record) => record.header(IDS).includes(`${type}=1`)).length;

  expect([valid.length, dead.length]).toEqual([800, 101]);
  await expect.poll(() => gate.metric("records_total", { topic })).toBe(901);
  expect(await gate.metric("records_total", { verdict: "valid" })).toBe(valid.length);
  expect(await gate.metric("dead_letters_total")).toBe(dead.length);
  expect(await gate.metric("identifiers_total", { id_type: "malo", result: "valid" })).toBe(withType("malo"));
  expect(await gate.metric("identifiers_total", { id_type: "melo", result: "warning" })).toBe(
    withType("melo"),
  );
  expect(await gate.metric("identifiers_total", { id_type: "malo", result: "invalid" })).toBe(100);
  expect(
    await gate.metric("findings_total", { id_type: "malo", code: "check-digit", severity: "error" }),
  ).toBe(100);
  expect(await gate.metric("findings_total", { id_type: "none", code: "undecodable" })).toBe(1);
  expect(await gate.samples("identifiers_total", { id_type: "obis" })).toHaveLength(3);
  await expect
    .poll(() => gate.samples("consumer_lag_records"))
    .toEqual(times(4, () => expect.stringMatching(/ 0$/)));
  expect(await gate.metric("last_commit_timestamp_seconds")).toBeGreaterThan(0);
  expect(await gate.metric("transaction_duration_seconds_count")).toBe(
    await gate.metric("transactions_total"),
  );
  expect(
    JSON.parse(valid.find((record) => record.header(IDS).startsWith("melo")).header("__makogate.warnings")),
  ).toMatchObject([{ code: "unknown-prefix" }]);

  const told = JSON.stringify(gate.logs) + (await (await gate.get("/metrics")).text());
  for (const secret of [MALO, BAD_MALO, MP, "key-"]) expect(told).not.toContain(secret);
});

test("missing topics are created to match the input", async () => {
  const config = { "cleanup.policy": "compact", "retention.ms": "123456789", "max.message.bytes": "2000000" };
  const input = await java.createTopic({ partitions: 4, config });
  const findings = uniqueName();
  await gateFor({ input, findings });

  expect(await java.describe(`${input}.valid`)).toMatchObject({ partitions: 4, replicas: 1, config });
  for (const topic of [`${input}.dlq`, findings]) {
    expect(await java.describe(topic)).toMatchObject({
      partitions: 4,
      config: { "cleanup.policy": "delete", "retention.ms": "7776000000", "max.message.bytes": "2000000" },
    });
  }
});

test("every byte arrives as it was, over enough fetches for the buffers to be used again", async () => {
  const filler = (n) => `${n} `.repeat(600 + (n % 500));
  const records = times(4000, (n) => ({
    key: `${n}`,
    value: JSON.stringify({ malo: n % 7 ? MALO : BAD_MALO, filler: filler(n) }),
    headers: [["n", `${n}`]],
  }));
  const { valid, dead } = await throughGate(records, { topic: { partitions: 2 } });

  const changed = [...valid, ...dead].filter(
    (found) => `${found.value}` !== records[found.key].value || found.header("n") !== `${found.key}`,
  );
  expect(keysOf(changed)).toEqual([]);
  expect(keysOf([...valid, ...dead]).sort()).toEqual(keysOf(records).sort());
});
