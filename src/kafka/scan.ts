import type { Cluster, TopicLayout } from "./cluster.ts";
import { BadBatch } from "./codec/bad-batch.ts";
import type { WireRecord } from "./codec/record.ts";
import { type Slice, slicesOf } from "./codec/slices.ts";
import { CODE, hasCode, refusal } from "./errors.ts";
import { keyOf, type Position, partitionsOf, type TopicPartition } from "./partition.ts";
import { Reader } from "./reader.ts";
import type { Isolation } from "./requests.ts";
import { listOffsets } from "./topics.ts";

export interface Range extends Position {
  /** The offset to stop before. May be infinite. */
  readonly end: number;
}

export const sizeOfRanges = (ranges: readonly Range[]): number =>
  ranges.reduce((size, { offset, end }) => size + Math.max(0, end - offset), 0);

export interface ScannedSlice extends Slice, TopicPartition {
  /** The offset after the slice. */
  readonly next: number;
}

export interface ScanOptions {
  readonly isolation?: Isolation;
  /** The caller keeps no byte of a slice once it asks for the next, so the memory is used again. */
  readonly keepsNoBytes?: boolean;
}

/** The records of some ranges, a few at a time. A range's last slice is empty, and has its end. */
export async function* scanSlices(
  cluster: Cluster,
  ranges: readonly Range[],
  batchBytes: number,
  { isolation = "read_committed", keepsNoBytes = false }: ScanOptions = {},
): AsyncGenerator<ScannedSlice> {
  // What a finite range asks for is there already, and a fetch that waits past its end would hold up the next scan.
  const reader = new Reader(
    cluster,
    isolation,
    ranges.every(({ end }) => Number.isFinite(end)) ? 20 : undefined,
  );
  const open = new Map(
    ranges.filter(({ offset, end }) => offset < end).map((range) => [keyOf(range), range]),
  );
  for (const range of open.values()) reader.seek(range, range.end);

  while (open.size > 0) {
    for (const fetched of await reader.poll(1000)) {
      const { topic, partition, from, next, batches, code, badBatch } = fetched;
      const range = open.get(keyOf(fetched));
      if (!range) continue;
      if (code !== 0) throw refusal("Fetch", code, topic);
      for await (const { codec, records } of slicesOf(batches, batchBytes, from, range.end))
        yield { topic, partition, codec, records, next: (records.at(-1)?.offset ?? from) + 1 };
      if (next >= range.end) {
        open.delete(keyOf(range));
        yield { topic, partition, codec: "none", records: [], next: range.end };
      } else if (badBatch) {
        throw badBatch;
      }
    }
    if (keepsNoBytes) reader.recycle();
  }
}

/** The same, one by one. */
export async function* scan(
  ...scanned: Parameters<typeof scanSlices>
): AsyncGenerator<TopicPartition & { record: WireRecord }> {
  for await (const { topic, partition, records } of scanSlices(...scanned))
    for (const record of records) yield { topic, partition, record };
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

/** Up to `most` committed records from the start. Undefined where they cannot be read. */
export async function oldestRecords(
  cluster: Cluster,
  topic: TopicLayout,
  most: number,
  batchBytes: number,
): Promise<WireRecord[] | undefined> {
  const ranges = await wholeTopic(cluster, topic);
  const records: WireRecord[] = [];
  try {
    for await (const { record } of scan(cluster, ranges, batchBytes)) if (records.push(record) >= most) break;
    return records;
  } catch (error) {
    if (error instanceof BadBatch || hasCode(error, CODE.TOPIC_AUTHORIZATION_FAILED)) return undefined;
    throw error;
  }
}
