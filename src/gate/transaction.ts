import type { Member } from "../kafka/group.ts";
import type { Writer } from "../kafka/writer.ts";
import type { Commit } from "../telemetry/metrics.ts";
import { Tally } from "../telemetry/tally.ts";
import type { Progress } from "./progress.ts";
import type { Placement } from "./route.ts";

/** The transaction that is open: the records written, the offsets that go with them, and what to count after. */
export class Transaction {
  private readonly writer: Writer;
  private readonly member: Member;
  private readonly intervalMs: number;
  private readonly moved = new Set<Progress>();
  private tallies = new Map<string, Tally>();
  private began: number | undefined;

  constructor(writer: Writer, member: Member, intervalMs: number) {
    this.writer = writer;
    this.member = member;
    this.intervalMs = intervalMs;
  }

  get open(): boolean {
    return this.began !== undefined;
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
  advance(progress: Progress, next: number): void {
    progress.next = next;
    this.moved.add(progress);
    this.began ??= performance.now();
  }

  send(): Promise<void> {
    return this.writer.send();
  }

  async commit(): Promise<Commit> {
    const positions = [...this.moved].map(({ topic, partition, next }) => ({
      topic,
      partition,
      offset: next,
    }));
    await this.writer.commit({ member: this.member, positions });

    const commit = { tallies: this.tallies, seconds: (performance.now() - (this.began ?? 0)) / 1000 };
    for (const progress of this.moved) progress.committed = progress.next;
    this.moved.clear();
    this.tallies = new Map();
    this.began = undefined;
    return commit;
  }
}
