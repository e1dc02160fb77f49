/** Reads the topic of decisions from its start. What was aborted is never seen. */
import type { Cluster } from "../kafka/cluster.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { slicesOf } from "../kafka/codec/slices.ts";
import { KafkaError, refusal } from "../kafka/errors.ts";
import { Reader } from "../kafka/reader.ts";
import { listOffsets } from "../kafka/topics.ts";
import { ACTIONS, type Action, type Decision, decodeDecision, idPrefixOf } from "./decision.ts";

/** One record of the topic. With no `decision`, whatever stood under its ID is gone, as it will be after compaction. */
export interface Entry {
  readonly offset: number;
  readonly id: string;
  readonly decision?: Decision;
  /** Why it cannot be read. A tombstone has no flaw. */
  readonly flaw?: string;
}

/** A fetch that waits past the end would hold up the next request on its connection. */
const FETCH_WAIT_MS = 20;
/** A dead writer's transaction is aborted after 10 s by default, and the broker looks for such every 10 s. */
const BLOCKED_MS = 30_000;

function entryOf({ offset, value }: WireRecord, id: string | undefined): Entry {
  if (!value) return { offset, id: id ?? "" };
  const decoded = decodeDecision(id, value.toString());
  return {
    offset,
    id: id ?? "",
    ...(typeof decoded === "string" ? { flaw: decoded } : { decision: decoded }),
  };
}

export class DecisionReader {
  private readonly cluster: Cluster;
  private readonly partition: { topic: string; partition: number };
  private readonly batchBytes: number;
  private readonly unwanted: readonly string[];
  private next: number | undefined;

  /** A record of another action costs a look at its key. The cluster has to know the topic's layout. */
  constructor(cluster: Cluster, topic: string, batchBytes: number, actions: readonly Action[] = ACTIONS) {
    this.cluster = cluster;
    this.partition = { topic, partition: 0 };
    this.batchBytes = batchBytes;
    this.unwanted = ACTIONS.filter((action) => !actions.includes(action)).map(idPrefixOf);
  }

  /**
   * What has not been read yet, up to the high watermark of now. The last stable offset would not do: it stands
   * before a decision that was committed a moment ago, and before any that waits behind an open transaction.
   */
  async *toEnd(): AsyncGenerator<Entry[]> {
    const { cluster, partition } = this;
    const edge = async (which: "start" | "end") =>
      (await listOffsets(cluster, [partition], which, "read_uncommitted"))[0]?.offset ?? 0;
    this.next ??= await edge("start");
    const end = await edge("end");
    if (end < this.next) throw new KafkaError("the topic has become shorter");

    const reader = new Reader(cluster, "read_committed", FETCH_WAIT_MS);
    reader.seek({ ...partition, offset: this.next });
    for (let movedAt = performance.now(); this.next < end; ) {
      for (const { from, next, batches, code, badBatch } of await reader.poll(1000)) {
        if (code !== 0) throw refusal("Fetch", code, partition.topic);
        for await (const { records } of slicesOf(batches, this.batchBytes, from, next))
          yield this.entries(records);
        if (badBatch) throw badBatch;
        if (next > this.next) [this.next, movedAt] = [next, performance.now()];
      }
      if (performance.now() - movedAt > BLOCKED_MS)
        throw new KafkaError(
          `a transaction at offset ${this.next} has been open for over ${BLOCKED_MS / 1000} s`,
        );
    }
  }

  private entries(records: readonly WireRecord[]): Entry[] {
    const entries: Entry[] = [];
    for (const record of records) {
      const id = record.key?.toString();
      if (!this.unwanted.some((prefix) => id?.startsWith(prefix))) entries.push(entryOf(record, id));
    }
    return entries;
  }
}
