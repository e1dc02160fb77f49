import type { Member } from "../kafka/group.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import type { Writer } from "../kafka/writer.ts";
import type { Commit } from "../telemetry/metrics.ts";
import { Tally } from "../telemetry/tally.ts";
import type { Placement } from "./route.ts";

/** How far one input partition has got. Only a transaction moves these forward. */
export interface Offsets extends TopicPartition {
  /** The first record that is in no transaction yet. This, and never the fetch position, is what gets committed. */
  next: number;
  committed: number;
}

/** The transaction that is open: the records written, the offsets that go with them, and what to count after. */
export class Transaction {
  private readonly writer: Writer;
  private readonly member: Member;
  private readonly intervalMs: number;
  private readonly onCommit: (commit: Commit) => void;
  private readonly moved = new Set<Offsets>();
  private tallies = new Map<string, Tally>();
  private began: number | undefined;
  private committing: Promise<void> | undefined;

  constructor(writer: Writer, member: Member, intervalMs: number, onCommit: (commit: Commit) => void) {
    this.onCommit = onCommit;
    this.writer = writer;
    this.member = member;
    this.intervalMs = intervalMs;
  }

  /** All that was added is committed. */
  get settled(): boolean {
    return this.began === undefined && !this.committing;
  }

  /** Infinite while nothing waits to be committed. */
  get remainingMs(): number {
    return this.began === undefined
      ? Number.POSITIVE_INFINITY
      : Math.max(0, this.began + this.intervalMs - performance.now());
  }

  get due(): boolean {
    return this.remainingMs === 0;
  }

  tally(topic: string): Tally {
    const tally = this.tallies.get(topic) ?? new Tally();
    this.tallies.set(topic, tally);
    return tally;
  }

  add({ writes, verdict, deadLettered }: Placement, tally: Tally): void {
    for (const { topic, partition, outgoing } of writes) this.writer.add(topic, partition, outgoing);
    tally.add(verdict, deadLettered);
  }

  /** Everything in the partition before `next` has been added. */
  advance(offsets: Offsets, next: number): void {
    offsets.next = next;
    this.moved.add(offsets);
    this.began ??= performance.now();
  }

  send(): Promise<void> {
    return this.writer.send();
  }

  /** Returns once all that was added is committed. */
  async commit(): Promise<void> {
    await this.startCommit();
    await this.committing;
  }

  /** Returns once the commit that is under way, if one is, has gone through or failed. */
  async commitEnded(): Promise<void> {
    await this.committing?.catch(() => {});
  }

  /** Waits only for the commit before. The next transaction fills while this one's answers travel. */
  async startCommit(): Promise<void> {
    await this.committing;
    if (this.began === undefined) return;
    const { tallies, began } = this;
    const reached = [...this.moved].map((offsets) => ({ offsets, offset: offsets.next }));
    const positions = reached.map(({ offsets: { topic, partition }, offset }) => ({
      topic,
      partition,
      offset,
    }));
    this.moved.clear();
    this.tallies = new Map();
    this.began = undefined;

    this.committing = this.writer.commit({ member: this.member, positions }).then(() => {
      for (const { offsets, offset } of reached) offsets.committed = offset;
      this.committing = undefined;
      this.onCommit({ tallies, seconds: (performance.now() - began) / 1000 });
    });
    // A failure kills the writer, so the next send or commit reports it.
    this.committing.catch(() => {});
  }
}
