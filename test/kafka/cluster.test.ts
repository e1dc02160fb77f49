/** Three real brokers. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { startKafka } from "../../src/sandbox/kafka.ts";
import { gateFor } from "../support/gate.ts";
import { javaClient } from "../support/java.ts";
import { steadyLoad } from "../support/load.ts";
import { good } from "../support/records.ts";
import { IMPATIENT_BROKER } from "../support/settings.ts";

const kafka = await startKafka({ nodes: 3, properties: IMPATIENT_BROKER });
const client = javaClient(kafka.brokers);
afterAll(async () => {
  await client.call("close", {});
  await kafka.stop();
});

test("a batch damaged on the broker's disk pauses its partition, and flows once it is repaired", async () => {
  const input = await client.createTopic();
  await client.produce(input, [good("before")]);
  await client.produce(input, [good("damaged")]);
  const [leader] = (await client.describe(input)).leaders;
  const folder = join(kafka.nodes[leader - 1].folder, `${input}-0`);
  const segment = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".log")),
  );
  const whole = readFileSync(segment);
  writeFileSync(segment, Buffer.from(whole.toString("latin1").replace("damaged", "dameged"), "latin1"), {
    flag: "r+",
  });

  const gate = await gateFor(input, { client });
  await expect.poll(gate.pauses).toEqual(["corrupt-batch"]);
  await expect.poll(() => client.keys(`${input}.valid`)).toEqual(["before"]);
  writeFileSync(segment, whole, { flag: "r+" });
  await gate.caughtUp();
  expect(await client.keys(`${input}.valid`)).toEqual(["before", "damaged"]);
});

test("leaders move and the first bootstrap broker is killed, and nothing is lost, doubled or dead-lettered for it", async () => {
  const input = await client.createTopic({
    partitions: 6,
    replicas: 3,
    config: { "min.insync.replicas": "2" },
  });
  const load = steadyLoad(client, input, 6);
  const gate = await gateFor(input, { client });
  const working = async () => {
    const before = await gate.metric("records_total");
    await expect.poll(() => gate.metric("records_total")).toBeGreaterThan(before + 300);
  };
  expect(await client.describe(`${input}.valid`)).toMatchObject({ partitions: 6, replicas: 3 });

  for (const topic of [`${input}.valid`, input, `${input}.dlq`]) {
    await working();
    const [before] = (await client.describe(topic)).leaders;
    await client.call("moveLeader", { topic, partition: 0 });
    await expect.poll(async () => (await client.describe(topic)).leaders[0]).not.toBe(before);
  }
  await working();
  // Removing the broker's files can take longer than the outage lasts.
  const stopped = kafka.nodes[0].server.stop();
  await expect.poll(async () => (await gate.get("/readyz")).status).toBe(503);
  expect(await gate.samples("ready")).toEqual(["makogate_ready 0"]);
  expect((await gate.get("/healthz")).status).toBe(200);
  await stopped;
  await working();

  await load.stop();
  await gate.caughtUp();
  await load.expectExactlyOnce();
});
