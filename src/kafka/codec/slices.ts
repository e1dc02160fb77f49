/** A batch may hold one record or millions. Callers get them in slices of a steady size, whatever the batches were. */
import { BadBatch } from "./bad-batch.ts";
import type { Codec } from "./compression.ts";
import { type Batch, openBatch, type RecordReader } from "./read-batches.ts";
import type { WireRecord } from "./record.ts";

const SLICE_RECORDS = 250;
export const SLICE_BYTES = 1 << 20;

/** The thread pool inflates this many batches ahead, but only those that stay small. */
const AHEAD = { batches: 12, bytesEach: 1 << 20 };
/** These need no thread. Bytes that wait for their turn grow old in the heap, and take a full collection to free. */
const IN_TURN: readonly Codec[] = ["none", "lz4"];

export interface Slice {
  readonly codec: Codec;
  readonly records: readonly WireRecord[];
}

/** Gives each batch's records when its turn comes. */
function opener(batches: readonly Batch[], mostBytes: number) {
  const ahead = new Map<Batch, Promise<RecordReader | undefined>>();
  let started = 0;
  return {
    async open(index: number): Promise<RecordReader> {
      for (; started <= index + AHEAD.batches && started < batches.length; started++) {
        const next = batches[started] as Batch;
        if (IN_TURN.includes(next.codec)) continue;
        ahead.set(
          next,
          openBatch(next, Math.min(mostBytes, AHEAD.bytesEach)).catch(() => undefined),
        );
      }
      const batch = batches[index] as Batch;
      const early = ahead.get(batch);
      ahead.delete(batch);
      return (early && (await early)) ?? openBatch(batch, mostBytes);
    },
    /** After this, no thread reads the batches' bytes. */
    settled: () => Promise.all(ahead.values()),
  };
}

/** The records from offset `from` to before `end`. At a bad batch, it gives all before it and then throws. */
export async function* slicesOf(
  batches: readonly Batch[],
  mostBytes: number,
  from: number,
  end = Number.POSITIVE_INFINITY,
): AsyncGenerator<Slice> {
  const { open, settled } = opener(batches, mostBytes);
  let codec: Codec = "none";
  let records: WireRecord[] = [];
  let bytes = 0;
  /** How many of `records` come from batches that were read to their end. */
  let sound = 0;

  function take(): Slice {
    const slice = { codec, records };
    records = [];
    bytes = 0;
    sound = 0;
    return slice;
  }

  /** False at the end of the batch. */
  function fill(reader: RecordReader): boolean {
    while (records.length < SLICE_RECORDS && bytes < SLICE_BYTES) {
      const record = reader.next();
      if (!record || record.offset >= end) return false;
      if (record.offset < from) continue;
      records.push(record);
      bytes += record.end - record.start;
    }
    return true;
  }

  try {
    for (const [index, batch] of batches.entries()) {
      if (batch.codec !== codec && records.length > 0) yield take();
      codec = batch.codec;
      const reader = await open(index);
      while (fill(reader)) yield take();
      sound = records.length;
      if (batch.next >= end) break;
    }
    if (records.length > 0) yield take();
  } catch (error) {
    if (error instanceof BadBatch && sound > 0) yield { codec, records: records.slice(0, sound) };
    throw error;
  } finally {
    await settled();
  }
}

/** About a slice's worth of records from offset `from`, whatever their codecs. A bad batch ends them. */
export async function firstRecords(
  batches: readonly Batch[],
  mostBytes: number,
  from: number,
): Promise<WireRecord[]> {
  const first: WireRecord[] = [];
  let bytes = 0;
  try {
    for await (const { records } of slicesOf(batches, mostBytes, from)) {
      first.push(...records);
      for (const { start, end } of records) bytes += end - start;
      if (first.length >= SLICE_RECORDS || bytes >= SLICE_BYTES) break;
    }
  } catch (error) {
    if (!(error instanceof BadBatch)) throw error;
  }
  return first;
}
