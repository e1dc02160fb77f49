import type { Range } from "../kafka/scan.ts";

/** Reading this many offsets takes about as long as a fetch of its own. */
const BLOCK = 2000;

type Span = { offset: number; end: number };

/** The stretches of a topic that hold some chosen records, so that a few among millions are read quickly. */
export class Stretches {
  /** By partition and block. */
  private readonly spans = new Map<number, Map<number, Span>>();

  add(partition: number, at: number): void {
    const blocks = this.spans.get(partition) ?? new Map<number, Span>();
    const block = Math.floor(at / BLOCK);
    const { offset = at, end = 0 } = blocks.get(block) ?? {};
    this.spans.set(
      partition,
      blocks.set(block, { offset: Math.min(offset, at), end: Math.max(end, at + 1) }),
    );
  }

  /** In rounds, each of which has one range of a partition at most. `whole` is what the topic still holds. */
  within(whole: readonly Range[]): Range[][] {
    const rounds: Range[][] = [];
    for (const range of whole) {
      for (const [round, { offset, end }] of this.joined(range.partition).entries())
        rounds[round] = [...(rounds[round] ?? []), { ...range, offset: Math.max(offset, range.offset), end }];
    }
    return rounds;
  }

  private joined(partition: number): Span[] {
    const joined: Span[] = [];
    for (const span of [...(this.spans.get(partition)?.values() ?? [])].sort((a, b) => a.offset - b.offset)) {
      const last = joined.at(-1);
      if (last && span.offset - last.end < BLOCK) last.end = span.end;
      else joined.push({ ...span });
    }
    return joined;
  }
}
