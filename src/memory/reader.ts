/** Reads a memory topic, and throws an `Obstacle` where it does not hold all that was written to it. */
import type { Cluster, TopicLayout } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode, KafkaError } from "../kafka/errors.ts";
import { type GroupOffset, keyOf, offsetsByKey, type TopicPartition } from "../kafka/partition.ts";
import { type Range, scanSlices } from "../kafka/scan.ts";
import { listOffsets } from "../kafka/topics.ts";
import {
  INBOX,
  memoryPartitionOf,
  noteIn,
  otherPartitions,
  untrustedMemory,
} from "../routing/memory-topic.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { KnownKeys } from "./known-keys.ts";
import {
  type Checkpoint,
  checkpointIn,
  entryIn,
  type Handover,
  handoverIn,
  isCheckpoint,
} from "./records.ts";

/** The memory of one input partition, as the topic has it. */
export interface Stored {
  readonly partition: number;
  /** Undefined where nothing has been committed. */
  readonly checkpoint: Checkpoint | undefined;
  /** In the memory topic, up to the checkpoint. */
  readonly range: Range;
}

/** A checkpoint is followed only by markers and by what was aborted, so the search begins with few offsets. */
const FIRST_WINDOW = 16;

const CUT = "has lost records";
const FOREIGN = "holds records that this version of makogate has not written";

export class MemoryReader {
  private readonly cluster: Cluster;
  private readonly name: string;
  private readonly input: TopicLayout;
  private readonly batchBytes: number;

  /** The cluster has to know the topic's leaders. */
  constructor(cluster: Cluster, name: string, input: TopicLayout, batchBytes: number) {
    this.cluster = cluster;
    this.name = name;
    this.input = input;
    this.batchBytes = batchBytes;
  }

  /** The memory that goes with each of the group's offsets, which were asked for before. A running gate may be further. */
  async find(offsets: readonly GroupOffset[]): Promise<Stored[]> {
    const found = await this.lastCheckpoints(offsets, "read_committed");
    const stored: Stored[] = [];
    for (const [at, offset] of offsets.entries()) {
      const note = noteIn(offset.metadata);
      const isFarEnough = ({ checkpoint }: Stored) => (checkpoint?.serial ?? 0) >= (note?.serial ?? 0);
      let own = found[at] as Stored;
      // The commit may lie behind the open transaction of an instance that has lost the partition.
      if (!note || !isFarEnough(own))
        [own] = (await this.lastCheckpoints([offset], "read_uncommitted")) as [Stored];
      const { checkpoint, range } = own;
      if (checkpoint ? !isFarEnough(own) : range.offset > 0) throw this.untrusted(CUT);
      if (checkpoint && !note) this.refuseIfAhead(checkpoint, offset);
      stored.push(own);
    }
    // A partition that was added to both topics is empty, and only an older one shows that.
    const oldest = stored.some(({ checkpoint }) => !checkpoint) ? [{ partition: 0 }] : [];
    for (const { checkpoint } of [...stored, ...(await this.lastCheckpoints(oldest, "read_committed"))])
      if (checkpoint && checkpoint.partitions !== this.input.partitions)
        throw otherPartitions(this.name, this.input, checkpoint.partitions);
    return stored;
  }

  /** Old records would be compared with what later ones have taught. */
  refuseIfAhead(checkpoint: Checkpoint, { partition, offset }: GroupOffset): void {
    if (checkpoint.offset > offset)
      throw this.untrusted(
        `knows partition ${partition} up to offset ${checkpoint.offset}, but the group is at ${offset}: its offsets were set back, or the input was made again`,
      );
  }

  async restore({ partition, checkpoint, range }: Stored): Promise<KnownKeys> {
    const keys = new KnownKeys();
    await this.read([range], (record) => {
      const entry = entryIn(record);
      if (entry) keys.set(entry.key, entry.known);
      else if (!isCheckpoint(record)) throw this.untrusted(FOREIGN);
    });
    if (keys.size === (checkpoint?.keys ?? 0)) return keys;
    // Beside a running gate, compaction may have removed an entry for a later one that lies past the range.
    const [now] = await this.lastCheckpoints([{ partition }], "read_committed");
    if (range.offset === 0 && now?.range.end !== range.end)
      throw new KafkaError(`"${this.name}" lacks keys, and was written to while it was read`);
    throw this.untrusted(CUT);
  }

  /** It counts what a redrive has written and not yet committed. */
  async inboxEnd(): Promise<number> {
    const [end] = await listOffsets(this.cluster, [this.inbox], "end", "read_uncommitted");
    return end?.offset ?? 0;
  }

  /** Waits for the transactions that are open before `end`. A handover's bytes are good only during its visit. */
  async handovers(offset: number, end: number, visit: (handover: Handover) => void): Promise<void> {
    if (offset > end) throw this.untrusted(CUT);
    await this.read([{ ...this.inbox, offset, end }], (record) => {
      const handover = handoverIn(record);
      if (!handover) throw this.untrusted(FOREIGN);
      visit(handover);
    });
  }

  private get inbox(): TopicPartition {
    return { topic: this.name, partition: INBOX };
  }

  /** With `read_uncommitted` it waits for the transactions that are open now. */
  private async lastCheckpoints(
    wanted: readonly { readonly partition: number }[],
    upTo: "read_committed" | "read_uncommitted",
  ): Promise<Stored[]> {
    const partitions = wanted.map(({ partition }) => ({
      topic: this.name,
      partition: memoryPartitionOf(partition),
    }));
    const starts = offsetsByKey(await listOffsets(this.cluster, partitions, "start"));
    const ends = offsetsByKey(await listOffsets(this.cluster, partitions, "end", upTo));
    const whole = partitions.map((own) => ({
      ...own,
      offset: starts.get(keyOf(own)) ?? 0,
      end: ends.get(keyOf(own)) ?? 0,
    }));

    const lastRecords = new Map<number, WireRecord>();
    let unsearched = whole;
    for (let window = FIRST_WINDOW; unsearched.length > 0; window *= 8) {
      const from = ({ offset, end }: Range) => Math.max(offset, end - window);
      await this.read(
        unsearched.map((range) => ({ ...range, offset: from(range) })),
        (record, partition) => lastRecords.set(partition, record),
      );
      unsearched = unsearched
        .map((range) => ({ ...range, end: from(range) }))
        .filter(({ partition, offset, end }) => offset < end && !lastRecords.has(partition));
    }

    return wanted.map(({ partition }, at) => {
      const range = whole[at] as Range;
      const last = lastRecords.get(range.partition);
      const checkpoint = last && checkpointIn(last);
      if (last && !checkpoint) throw this.untrusted(FOREIGN);
      return { partition, checkpoint, range: { ...range, end: last ? last.offset + 1 : range.offset } };
    });
  }

  private async read(
    ranges: readonly Range[],
    visit: (record: WireRecord, partition: number) => void,
  ): Promise<void> {
    try {
      for await (const { records, partition } of scanSlices(this.cluster, ranges, this.batchBytes))
        for (const record of records) visit(record, partition);
    } catch (error) {
      if (error instanceof BadBatch)
        throw this.untrusted(`has a batch that cannot be read: ${error.message}`);
      if (hasCode(error, CODE.OFFSET_OUT_OF_RANGE)) throw this.untrusted(CUT);
      if (!hasCode(error, CODE.TOPIC_AUTHORIZATION_FAILED)) throw error;
      throw new Obstacle("not-authorised", `cannot read "${this.name}": not authorised. Grant Read on it.`);
    }
  }

  private untrusted(why: string): Obstacle {
    return untrustedMemory(this.name, this.input, why);
  }
}
