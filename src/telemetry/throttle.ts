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

const OUTAGES = ["failed", "slow"] as const;

/** The same for what every thread has to say in an outage. Those that are given one `memory` say it once between them. */
export class OutageThrottle {
  readonly memory: SharedArrayBuffer;
  /** By `process.hrtime`, which all threads share. */
  private readonly quietUntil: BigInt64Array;

  constructor(memory = new SharedArrayBuffer(OUTAGES.length * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.memory = memory;
    this.quietUntil = new BigInt64Array(memory);
  }

  levelOf(outage: (typeof OUTAGES)[number]): "warn" | "debug" {
    const at = OUTAGES.indexOf(outage);
    const now = process.hrtime.bigint();
    const until = Atomics.load(this.quietUntil, at);
    if (now < until) return "debug";
    const next = now + BigInt(QUIET_MS * 1e6);
    return Atomics.compareExchange(this.quietUntil, at, until, next) === until ? "warn" : "debug";
  }
}
