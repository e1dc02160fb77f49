/** What went unchecked in an input that has an end: some files, or a range of a topic. */
import type { InputRecord } from "../judge.ts";
import type { RuleOptions, Schemas } from "../options.ts";
import type { Verdict } from "../verdict.ts";
import { CONVINCING, CONVINCING_EVERY_TIME, commonType } from "./evidence.ts";
import { Presence, type Unmatched } from "./presence.ts";
import type { Candidate } from "./profile.ts";
import { Sample } from "./sample.ts";

export interface Gaps {
  /** Fields that hold identifiers and are not checked. */
  readonly unchecked: readonly Candidate[];
  /** Configured fields that no record has. */
  readonly unmatched: readonly Unmatched[];
}

/** How many records at the end of an input deserve a closer look: what is new is there. */
export const LAST_RECORDS = 50;

/** The sample forgets, so what it shows is noted after each this many of its records. */
const NOTED_EVERY = 25;
const MOST_NAMED = 30;

export class Coverage {
  private readonly sample: Sample;
  private readonly presence: Presence;
  private readonly noted = new Map<string, Candidate>();

  constructor(rules: RuleOptions, schemas: Schemas) {
    this.sample = new Sample(rules, schemas);
    this.presence = new Presence(rules.fields);
  }

  /** For every record, with the verdict that it got. */
  add(record: InputRecord, verdict: Verdict): void {
    this.presence.add(verdict);
    if (verdict.row) this.offer(record);
  }

  /** Has the sample take the next records, or these, which have been added before. */
  lookCloser(records: readonly InputRecord[] = []): void {
    this.sample.lookCloser();
    for (const record of records) this.offer(record);
  }

  gaps(): Gaps {
    this.note(CONVINCING);
    return { unchecked: [...this.noted.values()], unmatched: this.presence.absent() };
  }

  private offer(record: InputRecord): void {
    if (this.sample.offer(record) && this.sample.size % NOTED_EVERY === 0) this.note(CONVINCING_EVERY_TIME);
  }

  private note(limit: number): void {
    for (const found of this.sample.unchecked(limit)) {
      const { path, settings } = found;
      const earlier = this.noted.get(path);
      if (!earlier && this.noted.size >= MOST_NAMED) continue;
      // A table that is sorted by kind shows one type after the other, and the setting has to suit both.
      const type = earlier ? commonType(earlier.type, found.type) : found.type;
      this.noted.set(path, { ...found, type, settings: [[path, type], ...settings.slice(1)] });
    }
  }
}
