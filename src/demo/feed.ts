/** Writes the demo's events to the input topic, as a producer with a schema registry would. */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SchemaRegistry, SchemaType } from "@kafkajs/confluent-schema-registry";
import { CannotRun } from "../config/cannot-run.ts";
import { publishedSchema } from "../config/package.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import { partitionForKey } from "../kafka/murmur2.ts";
import type { Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { type DemoEvent, demoEvents } from "./events.ts";

/** Names the sending system, and tells the feed's records from those that the user sends. */
export const SENDER_HEADER = "demo-sender";

const TICK_MS = 100;
const RECORDS_PER_TICK = 20;
const RECORDS_PER_TRANSACTION = 500;

type Encode = (event: DemoEvent) => Promise<Buffer | null>;

export async function encoder(registryUrl: string | undefined, topic: string): Promise<Encode> {
  const asJson: Encode = async ({ value }) => value && Buffer.from(JSON.stringify(value));
  if (!registryUrl) return asJson;

  const registry = new SchemaRegistry({ host: registryUrl });
  const register = async (name: NonNullable<DemoEvent["schema"]>) => {
    try {
      return (
        await registry.register(
          { type: SchemaType.AVRO, schema: publishedSchema(name) },
          { subject: `${topic}-${name}` },
        )
      ).id;
    } catch (error) {
      throw new CannotRun(
        `cannot register the demo's schemas at ${registryUrl} (${(error as Error).message}). Check --registry.`,
      );
    }
  };
  const ids = {
    "change-event": await register("change-event"),
    "paket-entry": await register("paket-entry"),
  };
  return (event) => (event.schema ? registry.encode(ids[event.schema], event.value) : asJson(event));
}

/**
 * Sends `records` as fast as it can, or with no number at a pace that can be watched, until `signal` aborts.
 * Returns how many it sent.
 */
export async function feed(
  cluster: Cluster,
  topic: Topic,
  encode: Encode,
  records: number | undefined,
  signal: AbortSignal,
): Promise<number> {
  const writer = await Writer.open(cluster, `${topic.name}.feed.${randomUUID()}`);
  const events = demoEvents(Math.random);

  let sent = 0;
  while (sent !== records && !signal.aborted) {
    const until =
      records === undefined ? sent + RECORDS_PER_TICK : Math.min(records, sent + RECORDS_PER_TRANSACTION);
    for (; sent < until; sent++) {
      const event = events.next().value;
      const key = Buffer.from(event.key);
      const timestamp = Date.now();
      const record = WireRecord.of(
        { key, value: await encode(event), headers: [{ key: SENDER_HEADER, value: event.sender }] },
        timestamp,
      );
      writer.add(topic, partitionForKey(key, topic.partitions), {
        record,
        added: NO_HEADERS,
        timestamp,
        codec: "none",
      });
    }
    await writer.commit();
    if (records === undefined) await sleep(TICK_MS);
  }
  return sent;
}
