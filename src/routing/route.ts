/** Decides what is written, and where, for each record of one input topic. */
import { type Config, rulesOf } from "../config/schema.ts";
import type { Outgoing } from "../kafka/codec/batch-builder.ts";
import type { Codec } from "../kafka/codec/compression.ts";
import {
  type Header,
  type HeaderBlock,
  headerBlock,
  joined,
  NO_HEADERS,
  WireRecord,
} from "../kafka/codec/record.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import type { Topic } from "../kafka/topics.ts";
import type { Known } from "../rules/across/known.ts";
import { type Circumstances, type Keyed, recalling } from "../rules/across/recall.ts";
import type { Ahead } from "../rules/ahead.ts";
import { describeFindings } from "../rules/describe.ts";
import { buildJudge, type InputRecord, type Judge } from "../rules/judge.ts";
import { Objects } from "../rules/objects.ts";
import type { Schemas } from "../rules/options.ts";
import type { Reference } from "../rules/reference.ts";
import type { Repair } from "../rules/repair.ts";
import { type Verdict, withError } from "../rules/verdict.ts";
import type { CoverageWatch, TopicCoverage } from "../telemetry/coverage-watch.ts";
import { findingRecords } from "./finding-records.ts";
import { fitsPlain, fitted, partitionIn, refusalOf } from "./fit.ts";
import {
  annotationBlock,
  annotations,
  type FaultReport,
  faultReport,
  HEADER,
  MOST_FINDINGS,
  OWN_PREFIX,
  omittedHeader,
  rulesLabel,
} from "./headers.ts";
import { Obstacle } from "./obstacle.ts";
import type { Plan, Topics } from "./plan.ts";
import type { SchemaSupply } from "./schemas.ts";
import { type Sender, senderBy } from "./sender.ts";

/** What the records of one batch share. */
export interface Origin extends TopicPartition {
  readonly codec: Codec;
  /** The time of writing. */
  readonly now: number;
}

export interface Write {
  readonly topic: Topic;
  readonly partition: number;
  readonly outgoing: Outgoing;
}

/** All that one record causes. It goes into the transaction whole or not at all. */
export interface Placement {
  /** With `rejected` added where the output would not take the record. */
  readonly verdict: Verdict;
  readonly writes: readonly Write[];
  readonly deadLettered: boolean;
  /** What its error headers say, where it has them. */
  readonly report?: FaultReport | undefined;
  /** Where it goes out with a standing correction or repair: the verdict on it as it came, and what was changed. */
  readonly corrected?: { readonly verdict: Verdict; readonly repairs: readonly Repair[] };
}

export interface RouteContext {
  readonly config: Config;
  readonly schemas: SchemaSupply;
  readonly reference: () => Reference;
  /** Only the live gate has one. */
  readonly coverage?: CoverageWatch;
}

const STRONG_CODECS: readonly Codec[] = ["gzip", "zstd"];

const NO_MARKS: readonly Header[] = [];
const KEY_HEADER = Buffer.from(HEADER.key);
const STATE_HEADER = Buffer.from(HEADER.state);
const TOMBSTONE = { key: HEADER.tombstone, value: "" };

export class Route {
  readonly plan: Plan;
  readonly judge: Ahead<InputRecord>;
  readonly objects: Objects;
  readonly coverage: TopicCoverage | undefined;
  readonly sender: Sender | undefined;
  readonly topics: Topics;
  private readonly circumstances: Circumstances;
  private readonly schemas: SchemaSupply;
  private readonly compression: Config["kafka"]["compression"];
  readonly rules: () => string;

  constructor(plan: Plan, topics: Topics, { config, schemas, reference, coverage }: RouteContext) {
    const rules = rulesOf(config, plan.config);
    this.plan = plan;
    this.topics = topics;
    this.schemas = schemas;
    this.compression = config.kafka.compression;
    this.sender = senderBy(plan.config.source);
    const formatOf: Schemas = (id, side) => schemas.formatOf(id, side, plan.input);
    this.objects = new Objects(rules, formatOf);
    this.judge = buildJudge(rules, {
      schemas: formatOf,
      reference,
      topic: plan.input,
      extra: this.sender?.names,
    });
    this.circumstances = { rules, topic: plan.input, reference };
    this.coverage = coverage?.of(plan.input, plan.config.input, rules);
    this.rules = rulesLabel(rules, reference);
  }

  /** The judge for a route that remembers. `lookUp` is given the name of the record's object as a key. */
  judgeWith(lookUp: (object: Keyed) => Known | undefined, accepts?: Circumstances["accepts"]): Judge {
    const ofObject = (record: InputRecord, verdict: Verdict) => {
      const [object] = this.objects.of(record, verdict);
      return object && lookUp(object);
    };
    return recalling(this.judge, ofObject, { ...this.circumstances, accepts });
  }

  report(origin: Origin, record: WireRecord, verdict: Verdict): FaultReport {
    const findings = describeFindings(verdict, MOST_FINDINGS);
    return faultReport(origin, record, findings, this.rules(), verdict.findings.length);
  }

  /** The record as the case topic keeps it: like a dead letter, but with its key and its case's state in headers. */
  kept(
    origin: Origin,
    record: WireRecord,
    { headers }: FaultReport,
    key: string,
    state: string,
  ): Outgoing | Promise<Outgoing> {
    const cases = this.topics.cases as Topic;
    // A null value would remove the entry.
    const whole = record.hasValue ? record : emptied(record);
    const own = headerBlock([{ key: STATE_HEADER, value: state }, ...(record.hasValue ? [] : [TOMBSTONE])]);
    const added = joined(headers, own);
    const outgoing = this.outgoing(origin, whole, added, origin.now);
    const entry = {
      record: outgoing.record.withKeyMovedTo(KEY_HEADER, key),
      added,
      timestamp: origin.now,
      codec: outgoing.codec,
    };
    return fitsPlain(cases, entry) ? entry : letterIn(cases, entry);
  }

  /**
   * Gives no promise in the usual cases: a record with no finding, or a dead letter, that fits. Throws an `Obstacle`
   * where the record can go nowhere. `marks` are headers for a valid one.
   */
  place(
    origin: Origin,
    record: WireRecord,
    verdict: Verdict,
    marks: readonly Header[] = NO_MARKS,
  ): Placement | Promise<Placement> {
    const usual = verdict.valid
      ? this.forwardAtOnce(origin, record, verdict, marks)
      : this.deadLetterAtOnce(origin, record, verdict);
    return usual ?? this.placeAnyhow(origin, record, verdict, marks);
  }

  private forwardAtOnce(
    origin: Origin,
    record: WireRecord,
    verdict: Verdict,
    marks: readonly Header[],
  ): Placement | undefined {
    const { output } = this.topics;
    if (!output || verdict.findings.length > 0 || refusalOf(output, record, origin.now)) return undefined;
    const annotated = annotationBlock(verdict, this.plan.config.annotate);
    const added = marks.length > 0 ? joined(annotated, headerBlock(marks)) : annotated;
    const outgoing = this.outgoing(origin, record, added, record.timestamp);
    return fitsPlain(output, outgoing)
      ? { verdict, writes: [this.write(output, origin, record, outgoing)], deadLettered: false }
      : undefined;
  }

  private deadLetterAtOnce(origin: Origin, record: WireRecord, verdict: Verdict): Placement | undefined {
    const { dlq } = this.topics;
    const { mode, onFault } = this.plan.config;
    if (!dlq || mode === "mark" || onFault === "stop") return undefined;
    const report = this.report(origin, record, verdict);
    const outgoing = this.outgoing(origin, record, report.headers, origin.now);
    if (!fitsPlain(dlq, outgoing)) return undefined;
    const writes = [this.write(dlq, origin, record, outgoing), ...this.findings(origin, record, verdict)];
    return { verdict, writes, deadLettered: true, report };
  }

  private async placeAnyhow(
    origin: Origin,
    record: WireRecord,
    judged: Verdict,
    marks: readonly Header[],
  ): Promise<Placement> {
    const { output, dlq } = this.topics;
    const { mode, onFault } = this.plan.config;
    let verdict = judged;
    let forwarded: Write | undefined;
    let deadLetter: Write | undefined;
    let report: FaultReport | undefined;

    if (output && (verdict.valid || mode === "mark")) {
      const refusal = refusalOf(output, record, origin.now);
      report = verdict.valid ? undefined : this.report(origin, record, verdict);
      const headers = report?.headers ?? headerBlock(marks);
      forwarded = refusal ? undefined : await this.forward(output, origin, record, verdict, headers);
      if (!forwarded)
        verdict = withError(verdict, { code: "rejected", reason: refusal ?? "size", topic: output.name });
    }
    if (dlq && !forwarded) {
      if (onFault === "stop") {
        const code = verdict.findings.find(({ severity }) => severity === "error")?.problem.code;
        throw new Obstacle("fault", `the record is faulty (${code}), and the route has onFault: stop.`);
      }
      report = this.report(origin, record, verdict);
      // Stamped with the time of writing, or retention would delete a replayed one at once.
      const letter = this.outgoing(origin, record, report.headers, origin.now);
      deadLetter = this.write(dlq, origin, record, await letterIn(dlq, letter));
    }
    const main = forwarded ?? deadLetter;
    const writes = [...(main ? [main] : []), ...this.findings(origin, record, verdict)];
    return { verdict, writes, deadLettered: deadLetter !== undefined, report };
  }

  private async forward(
    output: Topic,
    origin: Origin,
    record: WireRecord,
    verdict: Verdict,
    marks: HeaderBlock,
  ): Promise<Write | undefined> {
    // A producer may have compressed harder than we do. The classification may be left out, a mark never.
    const others = origin.codec === "none" ? [] : [origin.codec, ...STRONG_CODECS];
    for (const headers of [
      joined(headerBlock(annotations(verdict, this.plan.config.annotate)), marks),
      marks,
    ]) {
      const outgoing = await fitted(output, this.outgoing(origin, record, headers, record.timestamp), others);
      if (outgoing) return this.write(output, origin, record, outgoing);
    }
    return undefined;
  }

  private findings(origin: Origin, record: WireRecord, verdict: Verdict): Write[] {
    const { findings: topic } = this.topics;
    if (!topic || verdict.findings.length === 0) return [];
    return findingRecords(
      origin,
      record,
      verdict,
      this.rules(),
      this.schemas.findingSchemaId(topic.name),
    ).map((finding) => {
      const outgoing = this.outgoing(origin, finding, NO_HEADERS, origin.now);
      if (!fitsPlain(topic, outgoing)) throw tooSmall(topic);
      return this.write(topic, origin, record, outgoing);
    });
  }

  private outgoing(
    origin: Origin,
    record: WireRecord,
    added: Outgoing["added"],
    timestamp: number,
  ): Outgoing {
    const codec = this.compression === "input" ? origin.codec : this.compression;
    return { record: record.withoutHeaders(OWN_PREFIX), added, timestamp, codec };
  }

  private write(topic: Topic, origin: Origin, record: WireRecord, outgoing: Outgoing): Write {
    return {
      topic,
      partition: partitionIn(topic, this.topics.input as Topic, origin.partition, record),
      outgoing,
    };
  }
}

/** Empty and not null: a null value would read as a tombstone. */
const emptied = ({ key, headers, timestamp }: WireRecord) =>
  WireRecord.of({ key, value: Buffer.alloc(0), headers }, timestamp);

/** Compressed if need be, and failing that without its value. */
async function letterIn(topic: Topic, letter: Outgoing): Promise<Outgoing> {
  const { record, added } = letter;
  let outgoing = await fitted(topic, letter, STRONG_CODECS);
  if (!outgoing && record.value) {
    const without = {
      record: emptied(record),
      added: joined(added, headerBlock([omittedHeader(record.value)])),
    };
    outgoing = await fitted(topic, { ...letter, ...without }, STRONG_CODECS);
  }
  if (!outgoing) throw tooSmall(topic);
  return outgoing;
}

function tooSmall({ name }: Topic): Obstacle {
  return new Obstacle(
    "dead-letter-too-large",
    `what has to be written about the record does not fit "${name}". Raise that topic's max.message.bytes.`,
  );
}
