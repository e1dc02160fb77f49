/**
 * Chooses the records that are read once more, with all their fields, for a profile that moves along with the
 * input. It counts work and reads no clock, so the same input gives the same sample.
 */
import { buildJudge, type InputRecord, type Judge } from "../judge.ts";
import type { RuleOptions, Schemas } from "../options.ts";
import { convinces } from "./evidence.ts";
import { type Candidate, Profile } from "./profile.ts";

/** Profiling a record costs about as much as judging fifty. */
const ONE_IN = 10_000;
const MEMORY = { records: 500, valuesOfAField: 100, silence: 50 };
/** Work is counted in small records. A larger one counts as many. */
const SMALL_RECORD = { bytes: 1000, fields: 20 };
const MOST_ALLOWANCE = 300;
const FIRST_CLOSER_LOOK = 150;
/** A record with more would fill the memory with its fields, and is passed over. */
const MOST_VALUES = 400_000;

export class Sample {
  private readonly profile = new Profile(MEMORY);
  private readonly judge: Judge;
  /** While some is left, every record is taken. */
  private allowance = MOST_ALLOWANCE;
  private untilNext = ONE_IN;
  private closerLooks = 0;
  private seed = 1;

  constructor(rules: RuleOptions, schemas: Schemas) {
    const limits = { ...rules.limits, values: Math.min(rules.limits.values, MOST_VALUES) };
    this.judge = buildJudge({ ...rules, key: undefined, limits }, { schemas, extra: "all" });
  }

  get size(): number {
    return this.profile.records;
  }

  get takesEveryRecord(): boolean {
    return this.allowance > 0;
  }

  /** True where the record was taken. */
  offer(record: InputRecord): boolean {
    const isAllowed = this.takesEveryRecord;
    if (!isAllowed && --this.untilNext > 0) return false;
    const verdict = this.judge(record);
    const isNews = this.profile.add(verdict);
    if (isAllowed) {
      const bytes = (record.value?.length ?? 0) / SMALL_RECORD.bytes;
      const work = Math.max(1, bytes, (verdict.row?.fields.length ?? 0) / SMALL_RECORD.fields);
      this.allowance = Math.max(-MOST_ALLOWANCE, this.allowance - work);
    } else {
      // An even stride would miss what comes in every second record.
      this.seed = (this.seed * 48_271) % 0x7fffffff;
      this.untilNext = ONE_IN / 2 + (this.seed % ONE_IN);
      if (isNews) this.lookCloser();
    }
    return true;
  }

  /** Takes the work of this many more small records. */
  allow(records: number): void {
    this.allowance = Math.min(MOST_ALLOWANCE, this.allowance + records);
  }

  /** Takes the next records, where something new is likely. Each time it takes fewer, so that the sum stays small. */
  lookCloser(): void {
    this.allow(FIRST_CLOSER_LOOK / ++this.closerLooks);
  }

  /** The fields whose values luck is less likely than `limit` to explain. */
  unchecked(limit: number): Candidate[] {
    return this.profile.candidates().filter((candidate) => convinces(candidate, limit));
  }
}
