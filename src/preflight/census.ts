import type { Config } from "../config/schema.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { areNearlyAll, isUndecodable, likelyCause } from "../routing/undecodable.ts";
import type { Verdict } from "../rules/verdict.ts";

const MOST = { records: 500, bytes: 8 << 20 };

/** The verdicts on a sample of records, counted. */
export class Census {
  records = 0;
  valid = 0;
  faulty = 0;
  undecodable = 0;
  /** Valid records in which there was something to check. */
  withIdentifiers = 0;
  private tombstones = 0;
  private bytes = 0;
  private readonly config: Config;
  private readonly causes = new Map<string, number>();

  constructor(config: Config) {
    this.config = config;
  }

  get isFull(): boolean {
    return this.records >= MOST.records || this.bytes >= MOST.bytes;
  }

  get isNearlyAllUndecodable(): boolean {
    return areNearlyAll(this.undecodable, this.valid + this.faulty - this.tombstones);
  }

  /** The commonest among the undecodable records, and what to change. */
  get cause(): string | undefined {
    return [...this.causes].sort(([, a], [, b]) => b - a)[0]?.[0];
  }

  add(record: WireRecord, verdict: Verdict): void {
    this.records++;
    this.bytes += record.end - record.start;
    if (record.value === null) this.tombstones++;
    if (verdict.valid && verdict.ids.length > 0) this.withIdentifiers++;
    if (isUndecodable(verdict)) {
      const cause = likelyCause(record, verdict, this.config);
      this.causes.set(cause, (this.causes.get(cause) ?? 0) + 1);
      this.undecodable++;
    } else if (verdict.valid) this.valid++;
    else this.faulty++;
  }

  toString(): string {
    return `${this.valid} valid, ${this.faulty} faulty, ${this.undecodable} undecodable`;
  }
}
