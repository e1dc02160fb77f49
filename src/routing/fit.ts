/**
 * Whether a topic will take a record. A broker refuses whole batches, so each record is checked before it
 * joins one, and is dead-lettered as `rejected` if it fails.
 */
import { compressedSizeAlone, type Outgoing, sizeAlone } from "../kafka/codec/batch-builder.ts";
import type { Codec } from "../kafka/codec/compression.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { partitionForKey } from "../kafka/murmur2.ts";
import type { Topic } from "../kafka/topics.ts";

const NO_TIMESTAMP = -1;

export function refusalOf(topic: Topic, record: WireRecord, now: number): "no-key" | "timestamp" | undefined {
  if (topic.compacted && record.key === null) return "no-key";
  const { beforeMs, afterMs } = topic.timestampBounds;
  const age = now - record.timestamp;
  return record.timestamp !== NO_TIMESTAMP && (age > beforeMs || -age > afterMs) ? "timestamp" : undefined;
}

export const fitsPlain = (topic: Topic, outgoing: Outgoing): boolean =>
  sizeAlone(outgoing) <= topic.maxBatchBytes;

/** The record in its own codec or the first of `others` in which it fits, if there is one. */
export async function fitted(
  topic: Topic,
  outgoing: Outgoing,
  others: readonly Codec[],
): Promise<Outgoing | undefined> {
  if (fitsPlain(topic, outgoing)) return outgoing;
  for (const codec of new Set([outgoing.codec, ...others])) {
    if (codec !== "none" && (await compressedSizeAlone({ ...outgoing, codec })) <= topic.maxBatchBytes)
      return { ...outgoing, codec };
  }
  return undefined;
}

/** The same number where the topics have as many; else where Java's producer would put the key. */
export function partitionIn(topic: Topic, input: Topic, partition: number, record: WireRecord): number {
  if (topic.partitions === input.partitions) return partition;
  const { key } = record;
  return key === null ? partition % topic.partitions : partitionForKey(key, topic.partitions);
}
