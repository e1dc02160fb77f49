import type { Cluster, TopicLayout } from "./cluster.ts";
import { openBatch } from "./codec/read-batches.ts";
import type { WireRecord } from "./codec/record.ts";
import { refusal } from "./errors.ts";
import { type Position, partitionsOf, type TopicPartition } from "./partition.ts";
import { Reader } from "./reader.ts";
import { listOffsets } from "./topics.ts";

export interface Range extends Position {
  /** The offset to stop before. May be infinite. */
  readonly end: number;
}

/** The committed records of some ranges, one by one: for a look at a topic, not for bulk. */
export async function* scan(
  cluster: Cluster,
  ranges: readonly Range[],
  batchBytes: number,
): AsyncGenerator<TopicPartition & { record: WireRecord }> {
  const reader = new Reader(cluster, "read_committed");
  const open = new Set(ranges.filter(({ offset, end }) => offset < end));
  for (const range of open) reader.seek(range);

  while (open.size > 0) {
    for (const { topic, partition, from, next, batches, code, fault } of await reader.poll(1000)) {
      const range = [...open].find((range) => range.topic === topic && range.partition === partition);
      if (!range) continue;
      if (code !== 0) throw refusal("Fetch", code, topic);
      for (const batch of batches) {
        for (const record of await openBatch(batch, batchBytes)) {
          if (record.offset >= from && record.offset < range.end) yield { topic, partition, record };
        }
      }
      if (next >= range.end) {
        open.delete(range);
        reader.drop(range);
      } else if (fault) {
        throw fault;
      }
    }
  }
}

/** From the first offset of each partition to its last committed record, as they are now. */
export async function wholeTopic(
  cluster: Cluster,
  { name, partitions: count }: TopicLayout,
): Promise<Range[]> {
  const partitions = partitionsOf(name, count);
  const starts = await listOffsets(cluster, partitions, "start");
  const ends = new Map(
    (await listOffsets(cluster, partitions, "end")).map(({ partition, offset }) => [partition, offset]),
  );
  return starts.map((start) => ({ ...start, end: ends.get(start.partition) ?? 0 }));
}
