/** When an input was in a snapshot. Its partitions are read one after the other, so the rows come in any order of time. */

/** How long a record may be ahead of the one that it belongs with. */
export const GRACE_MS = 15 * 60_000;

/** The times of a snapshot's first and last row. A longer pause than `GRACE_MS` ends a snapshot. */
export interface SnapshotSpan {
  readonly from: number;
  readonly to: number;
}

/** Only the latest counts, but a row of another partition may yet join it to those before it. */
const MOST_SPANS = 100;

/** The spans, oldest first, with one more row. */
export function withRow(spans: readonly SnapshotSpan[], at: number): readonly SnapshotSpan[] {
  const joined = spans.filter(({ from, to }) => from - GRACE_MS < at && at < to + GRACE_MS);
  const span = { from: Math.min(at, joined[0]?.from ?? at), to: Math.max(at, joined.at(-1)?.to ?? at) };
  return [...spans.filter((other) => !joined.includes(other)), span]
    .sort((a, b) => a.from - b.from)
    .slice(-MOST_SPANS);
}

/**
 * Up to which time the snapshots let an input count as known. One that is under way leaves what was known when it
 * began. Before the first load nothing was, which shows in that the input's `oldest` record is hardly older.
 */
export function knownDespite(spans: readonly SnapshotSpan[], oldest: number, now: number): number {
  const latest = spans.at(-1);
  if (!latest || now - latest.to >= GRACE_MS) return now;
  return latest.from - oldest >= GRACE_MS ? latest.from : 0;
}
