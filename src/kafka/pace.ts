/**
 * How much to send or ask for at once: a share of what got through lately. That one rule fits a thin link and a
 * quota alike. It also begins small after a quiet spell, which matters because Kafka lets ten seconds' worth of a
 * quota through at full speed before it throttles at all.
 */

const SHARE = { free: 1 / 4, throttled: 1 / 10 };
/** Longer than the 11 s over which Kafka measures a quota, within which throttling comes and goes. */
const THROTTLED_MS = 30_000;

export interface PaceLimits {
  /** Where it begins. From there it doubles up to `least`. */
  readonly first: number;
  readonly least: number;
  readonly most: number;
  /** How far back "lately" reaches. At a steady rate, `bytes` take a quarter of this. */
  readonly memoryMs: number;
}

export class Pace {
  private readonly limits: PaceLimits;
  private total = 0;
  private recent = 0;
  private notedAt = performance.now();
  private throttledUntil = Number.NEGATIVE_INFINITY;

  constructor(limits: PaceLimits) {
    this.limits = limits;
  }

  get bytes(): number {
    const { first, least, most } = this.limits;
    const share = this.lately() * (this.throttled ? SHARE.throttled : SHARE.free);
    return Math.floor(Math.min(most, Math.max(share, Math.min(least, first + this.total))));
  }

  /** A quota has been felt lately. */
  get throttled(): boolean {
    return performance.now() - this.throttledUntil < THROTTLED_MS;
  }

  /** Until the broker takes the next request (KIP-219). */
  get waitMs(): number {
    return Math.max(0, this.throttledUntil - performance.now());
  }

  note(bytes: number, throttleMs: number): void {
    this.total += bytes;
    this.recent = this.lately() + bytes;
    this.notedAt = performance.now();
    if (throttleMs > 0) this.throttledUntil = Math.max(this.throttledUntil, this.notedAt + throttleMs);
  }

  private lately(): number {
    return this.recent * Math.exp((this.notedAt - performance.now()) / this.limits.memoryMs);
  }
}
