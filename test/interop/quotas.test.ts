/** Kafka's own quotas, on a broker that measures them over 3 s and not over 11. */
import { afterAll, expect, test } from "vitest";
import { Connector, DEFAULT_TIMEOUTS } from "../../src/kafka/cluster.ts";
import { scan, wholeTopic } from "../../src/kafka/scan.ts";
import { startKafka } from "../../src/sandbox/kafka.ts";
import { connector } from "../support/connector.ts";
import { gateFor, keysOf } from "../support/gate.ts";
import { javaClient, uniqueName } from "../support/java.ts";
import { setQuota } from "../support/quota.ts";
import { MALO, times } from "../support/records.ts";
import { IMPATIENT_BROKER } from "../support/settings.ts";

const kafka = await startKafka({ properties: { ...IMPATIENT_BROKER, "quota.window.num": "3" } });
const client = javaClient(kafka.brokers);
const admin = await connector(kafka.brokers).connect();
afterAll(async () => {
  admin.close();
  await client.call("close", {});
  await kafka.stop();
});

const padded = (key, bytes) => ({ key, value: { malo: MALO, pad: "x".repeat(bytes) } });

async function under(quotas, records) {
  const clientId = uniqueName("client");
  await setQuota(admin, clientId, quotas);
  const input = await client.createTopic();
  await client.produce(input, records);
  return { input, clientId };
}

async function workOff(quotas, records, timeouts = {}) {
  const { input, clientId } = await under(quotas, records);
  const gate = await gateFor(input, { client, kafka: { clientId, timeouts, recheckIntervalMs: 10_000 } });
  await gate.caughtUp();
  expect(await client.keys(`${input}.valid`)).toEqual(keysOf(records));
  expect(gate.logs.filter(({ msg }) => /session failed/.test(msg))).toEqual([]);
  return gate.logs
    .filter(({ level }) => level === 40)
    .map(({ msg }) => msg)
    .join("\n");
}

test.each([
  ["producer_byte_rate", 200_000, 1200],
  ["consumer_byte_rate", 200_000, 1200],
  ["request_percentage", 1, 300],
])("under %s, no session fails and the log names the quota", async (quota, value, count) => {
  const warnings = await workOff(
    { [quota]: value },
    times(count, (n) => padded(`${n}`, 1000)),
  );
  expect(warnings).toMatch(new RegExp(`a quota slows makogate down.*${quota}.*client ID "client-`));
});

test("a wait that is longer than a request and a transaction may take fails neither", async () => {
  const records = [padded("large", 800_000), padded("next", 10), padded("last", 10)];
  const warnings = await workOff({ producer_byte_rate: 100_000 }, records, {
    request: 3000,
    transaction: 4000,
  });
  expect(Number(/wait (\d+) ms/.exec(warnings)[1])).toBeGreaterThan(4000);
});

test("a quota that can never let a batch through is an error that says so", async () => {
  const { input, clientId } = await under({ consumer_byte_rate: 100_000 }, [padded("k", 310_000)]);
  const options = {
    brokers: kafka.brokers,
    clientId,
    timeouts: DEFAULT_TIMEOUTS,
    patienceMs: 1000,
    warn() {},
  };
  const cluster = await new Connector(options).connect();
  const ranges = await wholeTopic(cluster, (await cluster.layouts([input])).get(input));
  await expect(
    scan(cluster, ranges, 1 << 20)
      .next()
      .finally(cluster.close),
  ).rejects.toThrow(/a quota has let no record through .* Raise consumer_byte_rate/);
});
