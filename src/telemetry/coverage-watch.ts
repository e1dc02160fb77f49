/** Tells the metrics and the log what the running gate leaves unchecked, for as long as that holds. */
import { setTimeout as sleep } from "node:timers/promises";
import type { FieldType } from "../identifiers/types.ts";
import { CONVINCING_EVERY_TIME } from "../rules/coverage/evidence.ts";
import { evidenceText, uncheckedHint, unmatchedHint } from "../rules/coverage/hints.ts";
import { Presence } from "../rules/coverage/presence.ts";
import type { Candidate } from "../rules/coverage/profile.ts";
import { Sample } from "../rules/coverage/sample.ts";
import type { InputRecord } from "../rules/judge.ts";
import type { RuleOptions, SchemasByTopic } from "../rules/options.ts";
import type { Verdict } from "../rules/verdict.ts";
import { MAP_KEY } from "./labels.ts";
import type { Log } from "./log.ts";

export interface TopicGaps {
  readonly topic: string;
  readonly unchecked: readonly { readonly field: string; readonly type: FieldType }[];
  readonly unmatched: readonly string[];
}

/** On top of a share of all records, so that the sample of a quiet topic moves too. The topics share them. */
const RECORDS_A_SECOND = 20;
const MOST_LOG_LINES_OF_A_TOPIC = 100;

const fieldOf = ({ path, mayBeData }: Candidate) => (mayBeData ? MAP_KEY : path);

const hintFor = (found: Candidate) =>
  found.mayBeData
    ? `a field is not checked, but in a sample ${evidenceText(found)}. Its name may be data, and is not logged. makogate discover prints the setting to add.`
    : uncheckedHint(found);

export class TopicCoverage {
  readonly presence: Presence;
  private readonly topic: string;
  private readonly sample: Sample;
  private readonly log: Log;
  private readonly logged = new Set<string>();
  private unchecked: readonly Candidate[] = [];
  private sizeThen = 0;

  constructor(topic: string, rules: RuleOptions, schemas: SchemasByTopic, log: Log) {
    this.presence = new Presence(rules.fields);
    this.topic = topic;
    this.sample = new Sample(rules, (id, side) => schemas(id, side, topic));
    this.log = log;
  }

  /** For every record, with the verdict that it got. */
  add(record: InputRecord, verdict: Verdict): void {
    this.presence.add(verdict);
    if (verdict.row) this.sample.offer(record);
  }

  /** Logs what is new, and lets the sample take `records` more. The fields in `present` are not missed. */
  review(records: number, present: ReadonlySet<string>): TopicGaps {
    const { topic, sample } = this;
    if (sample.size > this.sizeThen) this.unchecked = sample.unchecked(CONVINCING_EVERY_TIME);
    this.sizeThen = sample.size;
    sample.allow(records);
    const unmatched = this.presence.gone().filter(({ path }) => !present.has(path));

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
  private readonly schemas: SchemasByTopic;
  private readonly log: Log;
  /** By the route's `input`, which may be a pattern, and then by topic. */
  private readonly routes = new Map<string, Map<string, TopicCoverage>>();

  constructor(schemas: SchemasByTopic, log: Log) {
    this.schemas = schemas;
    this.log = log;
  }

  of(topic: string, route: string, rules: RuleOptions): TopicCoverage {
    const topics = this.routes.get(route) ?? new Map<string, TopicCoverage>();
    const coverage = topics.get(topic) ?? new TopicCoverage(topic, rules, this.schemas, this.log);
    this.routes.set(route, topics.set(topic, coverage));
    return coverage;
  }

  /** The gaps of every topic, `seconds` after the last review. */
  review(seconds: number): TopicGaps[] {
    const routes = [...this.routes.values()].map((topics) => [...topics.values()]);
    const share = (seconds * RECORDS_A_SECOND) / routes.flat().length;
    return routes.flatMap((topics) => {
      // Where a pattern matches several topics, a field that only one of them has is no mistake.
      const present = new Set(topics.flatMap(({ presence }) => presence.present()));
      return topics.map((topic) => topic.review(share, present));
    });
  }

  /** Gives `show` a review each second, until `signal` aborts. */
  async run(show: (gaps: readonly TopicGaps[]) => void, signal: AbortSignal): Promise<void> {
    while (await sleep(1000, true, { signal }).catch(() => false)) show(this.review(1));
  }
}
