/**
 * One partition's memory during one session. It is made ready beside the main loop, while the partition waits.
 *
 * Invariants:
 * - What a record teaches is in the transaction before the offset moves past it, and the offset's note names it.
 * - A record is judged only after a look at the inbox that began after the record was in the input. A redrive writes
 *   to the inbox first, and gives up if the input then has a later record of the key. So of the two, one sees the other.
 */

import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { type Key, keyIn } from "../memory/known-keys.ts";
import { history, taughtBy } from "../memory/learn.ts";
import { isSameStamp, PartitionMemory } from "../memory/partition-memory.ts";
import type { MemoryReader } from "../memory/reader.ts";
import { type Checkpoint, outgoingOf } from "../memory/records.ts";
import { memoryPartitionOf, noteIn, noteText } from "../routing/memory-topic.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { correct } from "../routing/repairing.ts";
import type { Placement, Route, RouteContext } from "../routing/route.ts";
import type { Transaction } from "../routing/transaction.ts";
import type { Judge } from "../rules/judge.ts";
import type { PartitionState } from "./partition-state.ts";

/** What the partitions of one route share. */
export interface Surroundings {
  readonly context: RouteContext;
  readonly route: Route;
  readonly input: Topic;
  readonly topic: Topic;
  /** Not the main loop's. */
  readonly cluster: Cluster;
  readonly reader: MemoryReader;
  readonly transaction: Transaction;
  /** Aborts before the next session begins. From then on, nothing here may touch the memory. */
  readonly closed: AbortSignal;
}

/** Resolves once the main loop has had a turn to send. */
export type Turn = () => Promise<void>;

/** While it learns, this many offsets go by between two turns of the main loop. */
const LEARNT_AT_ONCE = 10_000;

export class Remembering {
  readonly judge: Judge;
  /** The input's records before this offset may be judged. Negative until the memory is ready. */
  readyUntil = -1;
  private readonly state: PartitionState;
  private readonly around: Surroundings;
  private isRestored = false;
  /** So that a paused partition does not read all of a damaged memory at each try. */
  private damaged: { readonly checkpoint: Checkpoint; readonly obstacle: Obstacle } | undefined;

  constructor(state: PartitionState, around: Surroundings) {
    this.state = state;
    this.around = around;
    this.judge = around.route.judgeWith((record) => this.memory.keys.lookUp(record));
  }

  private get memory(): PartitionMemory {
    return this.state.memory as PartitionMemory;
  }

  /** The placement is about to join the transaction. */
  admit(record: WireRecord, { verdict, deadLettered }: Placement): void {
    const known = taughtBy(this.around.route, verdict, deadLettered);
    if (known) this.memory.set(keyIn(record) as Key, known);
  }

  beforeAdvance(next: number): void {
    if (this.readyUntil >= 0 && this.memory.hasUnwritten) this.write(next, false);
  }

  /** Both ends are of now, but the inbox's was asked for later. False where it has to be `prepare`d first. */
  confirm(inputEnd: number, inboxEnd: number): boolean {
    if (this.readyUntil < 0 || inboxEnd !== this.memory.inbox) return false;
    this.readyUntil = inputEnd;
    return true;
  }

  /** Throws an `Obstacle` where the memory cannot be trusted. It may then be called again. */
  async prepare(inputEnd: number, turn: Turn): Promise<void> {
    const { state } = this;
    const isFirst = this.readyUntil < 0;
    if (!this.isRestored) await this.restore();
    // A redrive hands over only while the memory is in step, so before any record that is still to be learnt.
    await this.takeHandovers();
    if (isFirst && noteIn(state.note)?.isLearning !== false) await this.learn(turn);
    else if (this.memory.hasUnwritten) this.checkpoint(state.next, false);
    this.readyUntil = inputEnd;
  }

  private async restore(): Promise<void> {
    const { state } = this;
    const { reader, input, topic, closed } = this.around;
    const began = performance.now();
    const offset = { ...state.position, metadata: state.note };
    const [stored] = await reader.find([offset]);
    closed.throwIfAborted();
    if (!stored?.checkpoint) {
      if (noteIn(state.note))
        state.log.warn(
          { memory: topic.name },
          "the memory topic was made again, so all that it knew is lost",
        );
      state.memory = PartitionMemory.empty(input.partitions);
      state.note = undefined;
    } else {
      const { checkpoint } = stored;
      reader.refuseIfAhead(checkpoint, offset);
      if (this.damaged && isSameStamp(checkpoint, this.damaged.checkpoint)) throw this.damaged.obstacle;
      if (!state.memory?.goBackTo(checkpoint)) {
        state.memory = undefined;
        const keys = await reader.restore(stored).catch((error: unknown) => {
          if (error instanceof Obstacle && error.reason === "memory")
            this.damaged = { checkpoint, obstacle: error };
          throw error;
        });
        closed.throwIfAborted();
        state.memory = new PartitionMemory(keys, checkpoint);
        state.log.info({ keys: keys.size, ms: Math.round(performance.now() - began) }, "restored the memory");
      }
    }
    this.isRestored = true;
  }

  private async takeHandovers(): Promise<void> {
    const { memory, state } = this;
    const { reader, closed } = this.around;
    const end = await reader.inboxEnd();
    await reader
      .handovers(memory.inbox, end, ({ partition, key, known }) => {
        closed.throwIfAborted();
        if (partition === state.partition) memory.set(key, known);
      })
      .catch((error: unknown) => {
        // The topic will be another when it is mended.
        if (!closed.aborted && error instanceof Obstacle) [this.isRestored, this.readyUntil] = [false, -1];
        throw error;
      });
    closed.throwIfAborted();
    memory.inbox = end;
  }

  /** From the memory's last checkpoint to the group's offset. */
  private async learn(turn: Turn): Promise<void> {
    const { memory, state, judge } = this;
    const { context, route, cluster, closed } = this.around;
    const end = state.next;
    const [start] = await listOffsets(cluster, [state], "start");
    const known = memory.checkpoint.offset;
    const from = Math.min(end, Math.max(known, start?.offset ?? 0));
    if (from > known)
      state.log.warn(
        { offset: from },
        "the input no longer has its records before this offset, so the memory cannot learn from them",
      );
    if (from < end) state.log.info({ from, to: end }, "learning from the records that were passed");

    const visit = (record: WireRecord) => {
      closed.throwIfAborted();
      const verdict = judge(record);
      const corrected =
        verdict.findings.length > 0 ? correct(route, judge, record, verdict, context.reference()) : undefined;
      const taught = taughtBy(route, corrected?.verdict ?? verdict);
      if (taught) memory.set(keyIn(record) as Key, taught);
      reached = record.offset + 1;
    };
    let [reached, written] = [from, from];
    try {
      for await (const next of history(
        cluster,
        context,
        route,
        [{ ...state.position, offset: from, end }],
        visit,
      )) {
        if (next - written < LEARNT_AT_ONCE) continue;
        this.checkpoint(next, true);
        written = next;
        await turn();
      }
    } catch (error) {
      const obstacle =
        error instanceof BadBatch
          ? new Obstacle(
              error.reason,
              `a batch that the memory has to learn from cannot be read: ${error.message}.`,
            )
          : error;
      // The next try goes on from here, so that no record is learnt twice.
      if (obstacle instanceof Obstacle && reached > written) this.checkpoint(reached, true);
      throw obstacle;
    }
    this.checkpoint(end, false);
    if (from < end)
      state.log.info({ keys: memory.keys.size }, "has learnt from the records that were passed");
  }

  /** Outside a round. The group's offset stays, and is committed again with the new note. */
  private checkpoint(offset: number, isLearning: boolean): void {
    const { transaction, closed } = this.around;
    closed.throwIfAborted();
    this.write(offset, isLearning);
    transaction.advance(this.state, this.state.next);
  }

  private write(offset: number, isLearning: boolean): void {
    const { memory, state } = this;
    const { topic, transaction } = this.around;
    const [partition, now] = [memoryPartitionOf(state.partition), Date.now()];
    memory.confirm(noteIn(state.committedNote));
    transaction.addWrites(
      memory.seal(offset).map((record) => ({ topic, partition, outgoing: outgoingOf(record, now) })),
    );
    state.note = noteText(memory.checkpoint, isLearning);
  }
}
