/** What the feed and the history both need to write to Kafka: topics, a writer, Avro and the sender's header. */
import { randomUUID } from "node:crypto";
import { SchemaRegistry, SchemaType } from "@kafkajs/confluent-schema-registry";
import { CannotRun } from "../config/cannot-run.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import { partitionForKey } from "../kafka/murmur2.ts";
import { partitionsOf } from "../kafka/partition.ts";
import { retryRequest } from "../kafka/retry.ts";
import { createTopic, describeTopics, listOffsets, type Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";

export const INPUT = "makogate-demo";
export const OUTPUT = `${INPUT}.valid`;
export const DLQ = `${INPUT}.dlq`;
/** Names the sending system, and tells the demo's records from those that the user sends. */
export const SENDER_HEADER = "demo-sender";
/** How the transactional ID of all that the demo sends begins, so that one ACL covers it. */
export const FEED_ID = `${INPUT}.feed.`;

export async function topicNamed(cluster: Cluster, name: string): Promise<Topic> {
  const topic = (await describeTopics(cluster, [name])).get(name);
  if (typeof topic !== "object")
    throw new CannotRun(`the demo cannot use the topic "${name}". Check that it may create and describe it.`);
  return topic;
}

/** One that exists stays as it is. A new one shows a moment before its leaders serve it, so this waits for them. */
export async function ensureTopic(
  cluster: Cluster,
  name: string,
  config: Topic["config"] = {},
): Promise<Topic> {
  const { brokers } = await cluster.seed.call("metadata", []);
  await createTopic(cluster, { name, partitions: 3, replicas: Math.min(brokers.length, 3) }, config);
  const patience = { ...cluster.options, patienceMs: cluster.options.timeouts.request };
  return retryRequest(["reconnect"], patience, async () => {
    const topic = await topicNamed(cluster, name);
    await listOffsets(cluster, partitionsOf(name, topic.partitions), "end");
    return topic;
  });
}

export const openWriter = (cluster: Cluster): Promise<Writer> => Writer.open(cluster, FEED_ID + randomUUID());

export type AvroEncoder = (value: object | null) => Promise<Buffer>;

export async function avroEncoder(
  registryUrl: string,
  subject: string,
  schema: string,
): Promise<AvroEncoder> {
  const registry = new SchemaRegistry({ host: registryUrl });
  try {
    const { id } = await registry.register({ type: SchemaType.AVRO, schema }, { subject });
    return (value) => registry.encode(id, value);
  } catch (error) {
    throw new CannotRun(
      `cannot register the demo's schemas at ${registryUrl} (${(error as Error).message}). Check --registry.`,
    );
  }
}

interface Sent {
  readonly key: string;
  readonly value: Buffer | null;
  readonly sender: string;
  readonly timestamp: number;
}

export function addRecord(writer: Writer, topic: Topic, { value, sender, timestamp, ...sent }: Sent): void {
  const key = Buffer.from(sent.key);
  const record = WireRecord.of({ key, value, headers: [{ key: SENDER_HEADER, value: sender }] }, timestamp);
  writer.add(topic, partitionForKey(key, topic.partitions), {
    record,
    added: NO_HEADERS,
    timestamp,
    codec: "none",
  });
}
