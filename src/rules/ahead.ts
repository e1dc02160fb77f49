/**
 * Judges a few records ahead of the one that is asked for. The code of all of the judge's steps is more than a processor
 * keeps ready, and that of one step is not. So it is quicker to take some records through a step before the next begins.
 */
import type { Verdict } from "./verdict.ts";

export interface Ahead<R> {
  (record: R): Verdict;
  /** These will be asked for next, in this order. It changes no verdict, whatever is asked for in the end. */
  expect(records: readonly R[]): void;
}

/** The bytes keep a group from taking longer, or more memory, than one record of that size could. */
const GROUP = { records: 32, bytes: 1 << 16 };

const NONE: readonly never[] = [];

/**
 * A verdict is given out once, and only while `basis` is the very one on which it was reached. `judgeAll` may stop after
 * any record.
 */
export function judgingAhead<R, Basis>(
  judgeAll: (records: readonly R[], basis: Basis) => readonly Verdict[],
  sizeOf: (record: R) => number,
  basis: () => Basis,
): Ahead<R> {
  let expected: readonly R[] = NONE;
  let next = 0;
  /** The first of the verdicts is that of `expected[first]`. */
  let group: { first: number; verdicts: readonly Verdict[]; basis: Basis } | undefined;

  function expect(records: readonly R[]): void {
    expected = records;
    next = 0;
    group = undefined;
  }

  function nextGroup(): readonly R[] {
    const most = Math.min(expected.length, next + GROUP.records);
    let end = next + 1;
    let bytes = sizeOf(expected[next] as R);
    for (; end < most; end++) {
      bytes += sizeOf(expected[end] as R);
      if (bytes > GROUP.bytes) break;
    }
    return expected.slice(next, end);
  }

  function judge(record: R): Verdict {
    const now = basis();
    if (next >= expected.length || record !== expected[next]) return judgeAll([record], now)[0] as Verdict;
    if (!group || group.basis !== now || next - group.first === group.verdicts.length)
      group = { first: next, verdicts: judgeAll(nextGroup(), now), basis: now };
    const verdict = group.verdicts[next++ - group.first] as Verdict;
    if (next === expected.length) expect(NONE);
    return verdict;
  }

  return Object.assign(judge, { expect });
}
