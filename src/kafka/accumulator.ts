/** Collects records into batches, batches into chunks, and chunks into Produce requests. It sends nothing. */
import { BatchBuilder, type Outgoing, type Producer } from "./codec/batch-builder.ts";
import { keyOf, type TopicPartition } from "./partition.ts";
import type { Topic } from "./topics.ts";

/** Azure Event Hubs closes the connection at a request of more than 1,046,528 bytes. The rest is for the header. */
const REQUEST_BYTES = 1_000_000;
/** What a request spends on a batch beside its bytes and its topic's name, at most. */
const BATCH_OVERHEAD = 14;
/** Leaves room in a request for the overhead. Larger batches gain nothing, even where the topic would take them. */
const CHUNK_BYTES = 960_000;
const SEQUENCE_WRAP = 2 ** 31;

export interface SealedBatch extends TopicPartition {
  readonly builder: BatchBuilder;
  /** Its compression is under way. */
  readonly finished: Promise<Buffer>;
}

/** What was added between two calls of `seal`. Chunks have to be written in order, and none may be left out. */
export interface Chunk {
  readonly batches: readonly SealedBatch[];
  /** Before compression. */
  readonly bytes: number;
}

interface PartitionSlot extends TopicPartition {
  /** The last batch, for as long as it may take more records. */
  filling: BatchBuilder | undefined;
  sequence: number;
  lastBatchBytes: number;
}

export class Accumulator {
  /** Another record like the last would make the chunk too large, or give a partition a second batch in it. */
  full = false;
  private readonly producer: Producer;
  private readonly wantedBytes: () => number;
  private readonly slots = new Map<string, PartitionSlot[]>();
  private lastSlot: PartitionSlot | undefined;
  private open: { slot: PartitionSlot; builder: BatchBuilder }[] = [];
  private bytes = 0;
  private mostBytes = 0;

  /** `wantedBytes` is asked as each chunk begins. */
  constructor(producer: Producer, wantedBytes: () => number) {
    this.producer = producer;
    this.wantedBytes = wantedBytes;
  }

  /** Takes the record even when it is `full`. */
  add(topic: Topic, partition: number, outgoing: Outgoing): void {
    const { lastSlot } = this;
    const isSame = lastSlot?.partition === partition && lastSlot.topic === topic.name;
    const slot = isSame ? lastSlot : this.slotOf(topic.name, partition);
    const batchBytes = Math.min(topic.maxBatchBytes, CHUNK_BYTES);
    let builder = slot.filling;
    let before = builder?.size ?? 0;
    if (!builder?.add(outgoing, batchBytes)) {
      builder = this.begin(slot, outgoing);
      before = 0;
    }
    const grown = builder.size - before;
    this.bytes += grown;
    if (builder.size + grown > batchBytes || this.bytes + grown > this.mostBytes) this.full = true;
  }

  seal(): Chunk {
    const batches = this.open.map(({ slot, builder }) => {
      const finished = builder.finish(this.producer, slot.sequence);
      // Whoever writes the batch sees a failure. Nobody may, if the session ends first.
      finished.catch(() => {});
      slot.sequence = (slot.sequence + builder.count) % SEQUENCE_WRAP;
      slot.lastBatchBytes = Math.min(builder.size, CHUNK_BYTES);
      slot.filling = undefined;
      return { topic: slot.topic, partition: slot.partition, builder, finished };
    });
    const chunk = { batches, bytes: this.bytes };
    this.open = [];
    this.bytes = 0;
    this.full = false;
    return chunk;
  }

  private begin(slot: PartitionSlot, first: Outgoing): BatchBuilder {
    if (this.open.length === 0) this.mostBytes = Math.min(this.wantedBytes(), CHUNK_BYTES);
    if (slot.filling) this.full = true;
    slot.filling = new BatchBuilder(first, slot.lastBatchBytes);
    this.open.push({ slot, builder: slot.filling });
    return slot.filling;
  }

  private slotOf(topic: string, partition: number): PartitionSlot {
    let slots = this.slots.get(topic);
    if (!slots) {
      slots = [];
      this.slots.set(topic, slots);
    }
    slots[partition] ??= { topic, partition, filling: undefined, sequence: 0, lastBatchBytes: 0 };
    this.lastSlot = slots[partition];
    return this.lastSlot;
  }
}

/** In order. A request holds one batch for a partition, and passes the cap only with a single batch that does. */
export function inRequests<T extends TopicPartition & { batch: Buffer }>(batches: readonly T[]): T[][] {
  const requests: T[][] = [];
  const taken = new Set<string>();
  let bytes = Number.POSITIVE_INFINITY;
  for (const item of batches) {
    const size = item.batch.length + item.topic.length + BATCH_OVERHEAD;
    if (bytes + size > REQUEST_BYTES || taken.has(keyOf(item))) {
      requests.push([]);
      taken.clear();
      bytes = 0;
    }
    requests.at(-1)?.push(item);
    taken.add(keyOf(item));
    bytes += size;
  }
  return requests;
}
