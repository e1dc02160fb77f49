/** Reads the topic of decisions from its start. What was aborted is never seen. */

import { CannotRun } from "../config/cannot-run.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { slicesOf } from "../kafka/codec/slices.ts";
import { CODE, KafkaError, refusal } from "../kafka/errors.ts";
import { Reader } from "../kafka/reader.ts";
import { listOffsets } from "../kafka/topics.ts";
import { ACTIONS } from "./actions.ts";
import { type Action, type Decision, decodeDecision, idPrefixOf } from "./decision.ts";
import { titleOf } from "./topic.ts";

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

/** Counts the records that cannot be read. */
export class Flaws {
  private readonly topic: string;
  private count = 0;
  private first = "";

  constructor(topic: string) {
    this.topic = topic;
  }

  note({ offset, flaw }: Entry): void {
    if (flaw && this.count++ === 0) this.first = `The first is at offset ${offset}: ${flaw}.`;
  }

  /** It holds nothing from a record, so it may be logged. */
  get message(): string | undefined {
    if (this.count === 0) return undefined;
    return `${this.count} record(s) of ${titleOf(this.topic)} cannot be read, and were passed over. ${this.first}`;
  }
}

/** A failure to read the topic, in words for the user. Any other error is returned as it is. */
export function unreadable(name: string, error: unknown): unknown {
  if (!(error instanceof KafkaError || error instanceof BadBatch)) return error;
  const isRefused = error instanceof KafkaError && error.code === CODE.TOPIC_AUTHORIZATION_FAILED;
  return new CannotRun(
    `cannot read ${titleOf(name)}: ${isRefused ? "not authorised. Grant Read on it" : error.message}.`,
  );
}

export class DecisionReader {
  readonly topic: string;
  /** The next offset to read. Unset before the first reading. */
  position: number | undefined;
  private readonly cluster: Cluster;
  private readonly batchBytes: number;
  private readonly unwanted: readonly string[];

  /** A record of another action costs a look at its key. The cluster has to know the topic's layout. */
  constructor(cluster: Cluster, topic: string, batchBytes: number, actions: readonly Action[] = ACTIONS) {
    this.cluster = cluster;
    this.topic = topic;
    this.batchBytes = batchBytes;
    this.unwanted = ACTIONS.filter((action) => !actions.includes(action)).map(idPrefixOf);
  }

  /**
   * What has not been read yet, up to `limit` or the high watermark of now. The last stable offset would not do: it
   * stands before a decision that was committed a moment ago, and before any that waits behind an open transaction.
   */
  async *toEnd(limit?: number): AsyncGenerator<Entry[]> {
    const { cluster, topic } = this;
    // Only a fetch shows whether the topic may be read, so the first reading makes one even if it is empty.
    let hasFetched = this.position !== undefined;
    this.position ??= await this.edge("start");
    const end = limit ?? (await this.edge("end"));
    if (limit === undefined && end < this.position) throw new KafkaError("it was cut or made again");

    const reader = new Reader(cluster, "read_committed", FETCH_WAIT_MS);
    reader.seek({ topic, partition: 0, offset: this.position });
    for (let movedAt = performance.now(); this.position < end || !hasFetched; ) {
      if (performance.now() - movedAt > BLOCKED_MS)
        throw new KafkaError(
          `a transaction at offset ${this.position} has been open for over ${BLOCKED_MS / 1000} s`,
        );
      for (const { from, next, batches, code, badBatch } of await reader.poll(1000)) {
        if (code !== 0) throw refusal("Fetch", code, topic);
        hasFetched = true;
        for await (const { records } of slicesOf(batches, this.batchBytes, from, limit))
          yield this.entries(records);
        if (badBatch) throw badBatch;
        if (next > this.position) [this.position, movedAt] = [next, performance.now()];
      }
    }
  }

  private async edge(which: "start" | "end"): Promise<number> {
    const partition = { topic: this.topic, partition: 0 };
    return (await listOffsets(this.cluster, [partition], which, "read_uncommitted"))[0]?.offset ?? 0;
  }

  /** Tombstones are always among them. */
  private entries(records: readonly WireRecord[]): Entry[] {
    const entries: Entry[] = [];
    for (const record of records) {
      const id = record.key?.toString();
      if (!this.unwanted.some((prefix) => id?.startsWith(prefix)) || !record.value)
        entries.push(entryOf(record, id));
    }
    return entries;
  }
}
