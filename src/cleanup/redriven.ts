/**
 * The compacted topic `<dlq>.redriven`: one record for each dead letter that was sent on, written in the same
 * transaction. Its key is the original's position and its value JSON, `{key, at}`, with the sent key in base64.
 */
import { NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import type { Position } from "../kafka/partition.ts";
import { wholeTopic } from "../kafka/scan.ts";
import { createTopic, type Topic } from "../kafka/topics.ts";
import type { Writer } from "../kafka/writer.ts";
import type { Workbench } from "./workbench.ts";

/** The timestamp tells a record from the one at the same offset of a topic that was made again. */
export const positionOf = ({
  topic,
  partition,
  offset,
  timestamp,
}: Position & { timestamp: number }): string => `${topic}:${partition}:${offset}:${timestamp}`;

const nameOf = (dlq: string) => `${dlq}.redriven`;

/** By position, the key under which the record was sent, one character a byte. */
export async function readRedriven(bench: Workbench, dlq: string): Promise<Map<string, string | null>> {
  const topic = await bench.find(nameOf(dlq));
  const sent = new Map<string, string | null>();
  await bench.read(topic ? await wholeTopic(bench.cluster, topic) : [], ({ records }) => {
    for (const { key, value } of records) {
      const sentKey = /"key":"(.*?)"/.exec(`${value}`)?.[1];
      if (value)
        sent.set(`${key}`, sentKey === undefined ? null : Buffer.from(sentKey, "base64").toString("latin1"));
      else sent.delete(`${key}`);
    }
  });
  return sent;
}

export async function ensureRedriven(bench: Workbench, dlq: Topic): Promise<Topic> {
  const name = nameOf(dlq.name);
  if (!(await bench.find(name)))
    await createTopic(
      bench.cluster,
      { name, partitions: 1, replicas: dlq.replicas },
      { "cleanup.policy": "compact" },
    );
  return bench.topic("output", name);
}

export function noteRedriven(writer: Writer, topic: Topic, position: string, key: Buffer | null): void {
  const timestamp = Date.now();
  const value = Buffer.from(
    JSON.stringify({ key: key?.toString("base64") ?? null, at: new Date(timestamp).toJSON() }),
  );
  writer.add(topic, 0, {
    record: WireRecord.of({ key: Buffer.from(position), value, headers: [] }, timestamp),
    added: NO_HEADERS,
    timestamp,
    codec: "none",
  });
}
