/**
 * The compacted topic `<dlq>.redriven`: one record for each dead letter that was sent on, written in the same
 * transaction. Its key is the original's `recordIdOf` and its value JSON, `{key, at}`, with the sent key in base64.
 */
import { NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import type { Position } from "../kafka/partition.ts";
import { wholeTopic } from "../kafka/scan.ts";
import { createTopic, type Topic } from "../kafka/topics.ts";
import type { Writer } from "../kafka/writer.ts";
import { redrivenTopicOf } from "../routing/plan.ts";
import type { RouteClient } from "./route-client.ts";

/** The timestamp tells a record from the one at the same offset of a topic that was made again. */
export const recordIdOf = ({
  topic,
  partition,
  offset,
  timestamp,
}: Position & { timestamp: number }): string => `${topic}:${partition}:${offset}:${timestamp}`;

/** The topic and the timestamp in a `recordIdOf`. */
export const partsOfRecordId = (id: string) => ({
  topic: id.slice(0, id.indexOf(":")),
  timestamp: Number(id.slice(id.lastIndexOf(":") + 1)),
});

/** By `recordIdOf`, the key under which the record was sent, one character a byte. */
export async function readRedriven(client: RouteClient, dlq: string): Promise<Map<string, string | null>> {
  const topic = await client.find(redrivenTopicOf(dlq));
  const sent = new Map<string, string | null>();
  await client.read(topic ? await wholeTopic(client.cluster, topic) : [], ({ records }) => {
    for (const { key, value } of records) {
      const sentKey = /"key":"(.*?)"/.exec(`${value}`)?.[1];
      if (value)
        sent.set(`${key}`, sentKey === undefined ? null : Buffer.from(sentKey, "base64").toString("latin1"));
      else sent.delete(`${key}`);
    }
  });
  return sent;
}

export async function ensureRedriven(client: RouteClient, dlq: Topic): Promise<Topic> {
  const name = redrivenTopicOf(dlq.name);
  if (!(await client.find(name)))
    await createTopic(
      client.cluster,
      { name, partitions: 1, replicas: dlq.replicas },
      { "cleanup.policy": "compact" },
    );
  return client.topic("output", name);
}

export function noteRedriven(writer: Writer, topic: Topic, id: string, key: Buffer | null): void {
  const timestamp = Date.now();
  const value = Buffer.from(
    JSON.stringify({ key: key?.toString("base64") ?? null, at: new Date(timestamp).toJSON() }),
  );
  writer.add(topic, 0, {
    record: WireRecord.of({ key: Buffer.from(id), value, headers: [] }, timestamp),
    added: NO_HEADERS,
    timestamp,
    codec: "none",
  });
}
