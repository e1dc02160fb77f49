/**
 * One partition's progress during one session, and the way by which its cases and its memory get into the transaction.
 *
 * Invariant: each chunk in which the partition has advanced ends with its progress, and can be undone by its journal.
 */
import type { Outgoing } from "../kafka/codec/batch-builder.ts";
import type { Topic } from "../kafka/topics.ts";
import { PARTITION } from "../routing/case-topic.ts";
import { type MemoryNote, noteText } from "../routing/offset-note.ts";
import type { Route } from "../routing/route.ts";
import type { Transaction } from "../routing/transaction.ts";
import { tableOf } from "../rules/objects.ts";
import type { Verdict } from "../rules/verdict.ts";
import { GAP_REASONS, type Gap, gapRecord, type Progress, progressRecord } from "../state/cases/entries.ts";
import type { InputState, Kept } from "../state/input-state.ts";
import { outgoingOf, type Sink } from "../state/log.ts";
import type { Background, Turn } from "./background.ts";
import type { PartitionState } from "./partition-state.ts";

/** What the partitions of one input share in one session. */
export interface Surroundings {
  readonly route: Route;
  readonly input: InputState;
  readonly background: Background;
  readonly transaction: Transaction;
  /** Aborts before the next session begins. From then on, nothing here may touch what is kept. */
  readonly closed: AbortSignal;
}

/** Work beside the main loop lets it send at least this often. */
const TURN_MS = 50;

export class Keeping implements Sink {
  readonly state: PartitionState;
  readonly route: Route;
  readonly input: InputState;
  readonly background: Background;
  readonly closed: AbortSignal;
  /** As the next chunk will have it, but for its offset, its note and its count. */
  progress: Progress;
  private readonly transaction: Transaction;
  private readonly kept: Kept;
  private turnAt = 0;

  constructor(
    state: PartitionState,
    progress: Progress,
    { route, input, background, transaction, closed }: Surroundings,
  ) {
    this.state = state;
    this.progress = progress;
    this.route = route;
    this.input = input;
    this.background = background;
    this.transaction = transaction;
    this.closed = closed;
    this.kept = input.partitions.get(state.partition) as Kept;
  }

  write(topic: Topic, partition: number, outgoing: Outgoing): void {
    this.transaction.write(topic, partition, outgoing);
    this.transaction.advance(this.state, this.state.next);
  }

  onAbort<T>(undo: (slot: number, was: T) => void, slot?: number, was?: T): void {
    this.closed.throwIfAborted();
    this.kept.journal.onAbort(undo, slot, was);
  }

  update(changes: Partial<Progress>): void {
    this.progress = { ...this.progress, ...changes };
  }

  noteTable(verdict: Verdict): void {
    const known = this.progress.table;
    const table = known === null ? undefined : tableOf(verdict);
    if (table !== undefined && table !== known) this.update({ table: known === undefined ? table : null });
  }

  /** Outside a round: commits what has changed, with the offset as it is. */
  touch(): void {
    this.closed.throwIfAborted();
    this.transaction.advance(this.state, this.state.next);
  }

  /** For work beside the main loop, after each step. */
  pause(turn: Turn): Promise<void> | undefined {
    this.touch();
    if (!this.transaction.full && performance.now() < this.turnAt) return undefined;
    return turn().then(() => {
      this.turnAt = performance.now() + TURN_MS;
    });
  }

  gap(gap: Gap): void {
    const { topic, log } = this.state;
    const { cases } = this.route.topics;
    const { partition, from, to, reason } = gap;
    if (cases) this.write(cases, PARTITION.open, outgoingOf(gapRecord(topic, gap, Date.now())));
    const lost = reason === "retention" ? (to ?? from) - from : undefined;
    log[lost ? "error" : "warn"](
      { offset: from, lost, gap: { partition, from, to, reason } },
      GAP_REASONS[reason],
    );
    this.touch();
  }

  gapHere(reason: Gap["reason"], from: number, to: number): void {
    this.gap({ partition: this.state.partition, from, to, reason, topicId: this.progress.topicIds.input });
  }

  seal(memory: MemoryNote | undefined): void {
    const { state, kept, input } = this;
    const { journal, progress: was } = kept;
    const { cases } = this.route.topics;
    const note = noteText({ memory, keepsCases: cases !== undefined }, journal.stamp());
    const open = input.cases.get(state.partition)?.size ?? 0;
    const { partitions, settledAt } = this.progress;
    const isSettled = partitions === this.route.topics.input?.partitions;
    this.update({
      offset: state.next,
      note,
      open,
      isShared: input.isShared,
      settledAt: isSettled ? Date.now() : settledAt,
    });
    if (cases) this.write(cases, PARTITION.open, outgoingOf(progressRecord(this.progress)));

    kept.progress = this.progress;
    journal.onAbort(() => {
      kept.progress = was;
    });
    journal.confirm({ offset: state.committed, metadata: state.committedNote });
    journal.seal({ offset: state.next, metadata: note });
    state.note = note;
  }
}
