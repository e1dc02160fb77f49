/** Samples the running gate's records, to find what it leaves unchecked. `gaps.ts` draws the conclusions. */
import { CONVINCING_EVERY_TIME } from "../rules/coverage/evidence.ts";
import { Presence, type Unmatched } from "../rules/coverage/presence.ts";
import type { Candidate } from "../rules/coverage/profile.ts";
import { Sample } from "../rules/coverage/sample.ts";
import type { InputRecord } from "../rules/judge.ts";
import type { RuleOptions, SchemasByTopic } from "../rules/options.ts";
import type { Verdict } from "../rules/verdict.ts";

/** What one thread has seen of one topic. */
export interface TopicObservation {
  /** The route's `input`, which may be a pattern. */
  readonly route: string;
  readonly topic: string;
  readonly unchecked: readonly Candidate[];
  /** The configured fields that the latest records lack, and those that they have. */
  readonly gone: readonly Unmatched[];
  readonly present: readonly string[];
}

/** On top of a share of all records, so that the sample of a quiet topic moves too. The topics share them. */
const RECORDS_A_SECOND = 20;

export class TopicCoverage {
  private readonly presence: Presence;
  private readonly topic: string;
  private readonly sample: Sample;
  private unchecked: readonly Candidate[] = [];
  private sizeThen = 0;

  constructor(topic: string, rules: RuleOptions, schemas: SchemasByTopic) {
    this.presence = new Presence(rules.fields);
    this.topic = topic;
    this.sample = new Sample(rules, (id, side) => schemas(id, side, topic));
  }

  /** For every record, with the verdict that it got. */
  add(record: InputRecord, verdict: Verdict): void {
    this.presence.add(verdict);
    if (verdict.row) this.sample.offer(record);
  }

  /** Also lets the sample take `records` more. */
  observe(route: string, records: number): TopicObservation {
    const { topic, sample, presence } = this;
    if (sample.size > this.sizeThen) this.unchecked = sample.unchecked(CONVINCING_EVERY_TIME);
    this.sizeThen = sample.size;
    sample.allow(records);
    return { route, topic, unchecked: this.unchecked, gone: presence.gone(), present: presence.present() };
  }
}

/** It outlives sessions, so that a rebalance empties no sample. */
export class CoverageWatch {
  private readonly schemas: SchemasByTopic;
  /** By the route's `input`, and then by topic. */
  private readonly routes = new Map<string, Map<string, TopicCoverage>>();

  constructor(schemas: SchemasByTopic) {
    this.schemas = schemas;
  }

  of(topic: string, route: string, rules: RuleOptions): TopicCoverage {
    const topics = this.routes.get(route) ?? new Map<string, TopicCoverage>();
    const coverage = topics.get(topic) ?? new TopicCoverage(topic, rules, this.schemas);
    this.routes.set(route, topics.set(topic, coverage));
    return coverage;
  }

  /** Every topic, `seconds` after the last time. */
  observe(seconds: number): TopicObservation[] {
    const all = [...this.routes].flatMap(([route, topics]) =>
      [...topics.values()].map((coverage) => ({ route, coverage })),
    );
    return all.map(({ route, coverage }) =>
      coverage.observe(route, (seconds * RECORDS_A_SECOND) / all.length),
    );
  }
}
