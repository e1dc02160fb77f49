const QUIET_MS = 30_000;
const MOST_KEYS = 1000;

/** Lets each kind of log line through twice a minute, so that an outage is no flood. */
export class Throttle {
  private readonly lastAt = new Map<string, number>();

  allows(key: string): boolean {
    const now = performance.now();
    if (now - (this.lastAt.get(key) ?? -QUIET_MS) < QUIET_MS) return false;
    if (this.lastAt.size >= MOST_KEYS) this.lastAt.clear();
    this.lastAt.set(key, now);
    return true;
  }
}
