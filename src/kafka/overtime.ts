/**
 * Longer timeouts for a write that cannot be made any smaller, such as one record of 10 MB on a thin link. Without
 * them, every session would time the same write out. They are the one thing that a writer learns from the one before.
 */
import type { ClusterOptions } from "./cluster.ts";

/** With the default timeout this stays within the 15 minutes that a broker allows by default. */
const LARGEST_FACTOR = 64;

const byClient = new WeakMap<ClusterOptions, Overtime>();

export class Overtime {
  /** What the next writer multiplies its timeouts by. */
  factor = 1;
  private largest = LARGEST_FACTOR;
  private stuckBytes = 0;

  /** The clusters of one connector share their options, and so this. */
  static of(options: ClusterOptions): Overtime {
    const overtime = byClient.get(options) ?? new Overtime();
    byClient.set(options, overtime);
    return overtime;
  }

  /** A transaction of so many bytes has run out of the time that `factor` gave it. */
  ranOut(factor: number, bytes: number): void {
    this.factor = Math.min(2 * factor, this.largest);
    this.stuckBytes = bytes;
  }

  /** A long transaction timeout delays the take-over after a crash, so it is not kept for later sessions. */
  committed(bytes: number): void {
    if (bytes >= this.stuckBytes) this.factor = 1;
  }

  /** The broker does not allow so long a transaction. */
  refused(): void {
    this.largest = Math.max(1, this.factor / 2);
    this.factor = this.largest;
  }
}
