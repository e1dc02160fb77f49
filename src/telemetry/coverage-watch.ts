/** Tells the metrics and the log what the running gate leaves unchecked, for as long as that holds. */
import { setTimeout as sleep } from "node:timers/promises";
import type { FieldType } from "../identifiers/types.ts";
import { CONVINCING_EVERY_TIME } from "../rules/coverage/evidence.ts";
import { evidenceText, uncheckedHint, unmatchedHint } from "../rules/coverage/hints.ts";
import { Presence, type Unmatched } from "../rules/coverage/presence.ts";
import type { Candidate } from "../rules/coverage/profile.ts";
import { Sample } from "../rules/coverage/sample.ts";
import type { InputRecord } from "../rules/judge.ts";
import type { RuleOptions, Schemas } from "../rules/options.ts";
import type { Verdict } from "../rules/verdict.ts";
import { MAP_KEY } from "./labels.ts";
import type { Log } from "./log.ts";

export interface TopicGaps {
  readonly topic: string;
  readonly unchecked: readonly { readonly field: string; readonly type: FieldType }[];
  readonly unmatched: readonly string[];
}

const EVERY_MS = 1000;
/** On top of a share of all records, so that the sample of a quiet topic moves too. The topics share them. */
const RECORDS_A_SECOND = 50;
const SHORTEST_ABSENCE = 100;
/** A rare field counts as gone only when it has stayed away this many times longer than ever before. */
const TIMES_THE_LONGEST_GAP = 10;
const MOST_LOG_LINES_OF_A_TOPIC = 100;

const isGone = ({ records, longestGap = 0 }: Unmatched) =>
  records >= Math.max(SHORTEST_ABSENCE, TIMES_THE_LONGEST_GAP * longestGap);

const fieldOf = ({ path, mayBeData }: Candidate) => (mayBeData ? MAP_KEY : path);

const hintFor = (found: Candidate) =>
  found.mayBeData
    ? `a field is not checked, but in a sample ${evidenceText(found)}. Its name may be data, and is not logged. makogate discover prints the setting to add.`
    : uncheckedHint(found);

export class TopicCoverage {
  private readonly topic: string;
  private readonly sample: Sample;
  private readonly presence: Presence;
  private readonly log: Log;
  private readonly logged = new Set<string>();
  private unchecked: readonly Candidate[] = [];
  private sizeThen = 0;

  constructor(topic: string, sample: Sample, presence: Presence, log: Log) {
    this.topic = topic;
    this.sample = sample;
    this.presence = presence;
    this.log = log;
  }

  /** For every record, with the verdict that it got. */
  add(record: InputRecord, verdict: Verdict): void {
    this.presence.add(verdict);
    if (verdict.row) this.sample.offer(record);
  }

  /** Logs what is new, and lets the sample take `records` more. */
  review(records: number): TopicGaps {
    const { topic, sample } = this;
    if (sample.size > this.sizeThen) this.unchecked = sample.unchecked(CONVINCING_EVERY_TIME);
    this.sizeThen = sample.size;
    sample.allow(records);
    const unmatched = sample.size > 0 ? this.presence.unmatched().filter(isGone) : [];

    for (const found of this.unchecked)
      this.logOnce({ field: fieldOf(found), idType: found.type }, () => hintFor(found));
    for (const gone of unmatched) this.logOnce({ field: gone.path }, () => unmatchedHint(gone, "last"));
    return {
      topic,
      unchecked: this.unchecked.map((found) => ({ field: fieldOf(found), type: found.type })),
      unmatched: unmatched.map(({ path }) => path),
    };
  }

  private logOnce(subject: { field: string; idType?: FieldType }, message: () => string): void {
    const key = `${subject.idType} ${subject.field}`;
    if (this.logged.has(key) || this.logged.size >= MOST_LOG_LINES_OF_A_TOPIC) return;
    this.logged.add(key);
    this.log.warn({ topic: this.topic, ...subject }, message());
  }
}

/** It outlives sessions, so that a rebalance neither empties a sample nor repeats a log line. */
export class CoverageWatch {
  private readonly schemas: Schemas;
  private readonly log: Log;
  private readonly topics = new Map<string, TopicCoverage>();
  /** By route. Where a pattern matches several topics, a field that only one of them has is no mistake. */
  private readonly presences = new Map<string, Presence>();

  constructor(schemas: Schemas, log: Log) {
    this.schemas = schemas;
    this.log = log;
  }

  /** `route` is the route's `input`: the topic, or a pattern. */
  of(topic: string, route: string, rules: RuleOptions): TopicCoverage {
    const presence = this.presences.get(route) ?? new Presence(rules.fields);
    const coverage =
      this.topics.get(topic) ?? new TopicCoverage(topic, new Sample(rules, this.schemas), presence, this.log);
    this.presences.set(route, presence);
    this.topics.set(topic, coverage);
    return coverage;
  }

  /** Gives `show` the gaps of every topic, each second until `signal` aborts. */
  async run(show: (gaps: readonly TopicGaps[]) => void, signal: AbortSignal): Promise<void> {
    while (await sleep(EVERY_MS, true, { signal }).catch(() => false))
      show([...this.topics.values()].map((topic) => topic.review(RECORDS_A_SECOND / this.topics.size)));
  }
}
