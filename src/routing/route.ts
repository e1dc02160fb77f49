/** Decides what is written, and where, for each record of one input topic. */
import { type Config, rulesOf } from "../config/schema.ts";
import type { Outgoing } from "../kafka/codec/batch-builder.ts";
import type { Codec } from "../kafka/codec/compression.ts";
import { type Header, headerBlock, NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import type { Topic } from "../kafka/topics.ts";
import { type LookUp, recalling } from "../rules/across/recall.ts";
import { buildJudge, type Judge } from "../rules/judge.ts";
import type { Reference } from "../rules/reference.ts";
import { type Verdict, withError } from "../rules/verdict.ts";
import type { CoverageWatch, TopicCoverage } from "../telemetry/coverage-watch.ts";
import { findingRecords } from "./finding-records.ts";
import { fitsPlain, fitted, partitionIn, refusalOf } from "./fit.ts";
import {
  annotationBlock,
  annotations,
  errorHeaders,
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
}

export interface RouteContext {
  readonly config: Config;
  readonly schemas: SchemaSupply;
  readonly reference: () => Reference;
  /** Only the live gate has one. */
  readonly coverage?: CoverageWatch;
}

const STRONG_CODECS: readonly Codec[] = ["gzip", "zstd"];

export class Route {
  readonly plan: Plan;
  readonly judge: Judge;
  /** The judge for a route that remembers. */
  readonly judgeWith: (lookUp: LookUp) => Judge;
  readonly coverage: TopicCoverage | undefined;
  readonly sender: Sender | undefined;
  private readonly topics: Topics;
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
    this.judge = buildJudge(rules, {
      schemas: (id, side) => schemas.formatOf(id, side, plan.input),
      reference,
      topic: plan.input,
      extra: this.sender?.names,
    });
    this.judgeWith = (lookUp) => recalling(this.judge, lookUp, { rules, topic: plan.input, reference });
    this.coverage = coverage?.of(plan.input, plan.config.input, rules);
    this.rules = rulesLabel(rules, reference);
  }

  /** The usual cases, with no waiting: a record with no finding, or a dead letter, that fits. Otherwise ask `place`. */
  placeAtOnce(origin: Origin, record: WireRecord, verdict: Verdict): Placement | undefined {
    if (!verdict.valid) return this.deadLetterAtOnce(origin, record, verdict);
    const { output } = this.topics;
    if (!output || verdict.findings.length > 0 || refusalOf(output, record, origin.now)) return undefined;
    const outgoing = this.outgoing(
      origin,
      record,
      annotationBlock(verdict, this.plan.config.annotate),
      record.timestamp,
    );
    return fitsPlain(output, outgoing)
      ? { verdict, writes: [this.write(output, origin, record, outgoing)], deadLettered: false }
      : undefined;
  }

  private deadLetterAtOnce(origin: Origin, record: WireRecord, verdict: Verdict): Placement | undefined {
    const { dlq } = this.topics;
    const { mode, onFault } = this.plan.config;
    if (!dlq || mode === "mark" || onFault === "stop") return undefined;
    const errors = headerBlock(errorHeaders(origin, record, verdict, this.rules()));
    const outgoing = this.outgoing(origin, record, errors, origin.now);
    if (!fitsPlain(dlq, outgoing)) return undefined;
    const writes = [this.write(dlq, origin, record, outgoing), ...this.findings(origin, record, verdict)];
    return { verdict, writes, deadLettered: true };
  }

  /** Throws an `Obstacle` where the record can go nowhere. `marks` are headers for a valid one. */
  async place(
    origin: Origin,
    record: WireRecord,
    judged: Verdict,
    marks: readonly Header[] = [],
  ): Promise<Placement> {
    const { output, dlq } = this.topics;
    const { mode, onFault } = this.plan.config;
    let verdict = judged;
    let forwarded: Write | undefined;
    let deadLetter: Write | undefined;

    if (output && (verdict.valid || mode === "mark")) {
      const refusal = refusalOf(output, record, origin.now);
      forwarded = refusal ? undefined : await this.forward(output, origin, record, verdict, marks);
      if (!forwarded)
        verdict = withError(verdict, { code: "rejected", reason: refusal ?? "size", topic: output.name });
    }
    if (dlq && !forwarded) {
      if (onFault === "stop") {
        const code = verdict.findings.find(({ severity }) => severity === "error")?.problem.code;
        throw new Obstacle("fault", `the record is faulty (${code}), and the route has onFault: stop.`);
      }
      deadLetter = await this.deadLetter(dlq, origin, record, verdict);
    }
    const main = forwarded ?? deadLetter;
    const writes = [...(main ? [main] : []), ...this.findings(origin, record, verdict)];
    return { verdict, writes, deadLettered: deadLetter !== undefined };
  }

  private async forward(
    output: Topic,
    origin: Origin,
    record: WireRecord,
    verdict: Verdict,
    marks: readonly Header[],
  ): Promise<Write | undefined> {
    const errors = verdict.valid ? marks : errorHeaders(origin, record, verdict, this.rules());
    // A producer may have compressed harder than we do. The classification may be left out, a mark never.
    const others = origin.codec === "none" ? [] : [origin.codec, ...STRONG_CODECS];
    for (const headers of [[...annotations(verdict, this.plan.config.annotate), ...errors], errors]) {
      const outgoing = await fitted(
        output,
        this.outgoing(origin, record, headerBlock(headers), record.timestamp),
        others,
      );
      if (outgoing) return this.write(output, origin, record, outgoing);
    }
    return undefined;
  }

  /** Stamped with the time of writing, or retention would delete a replayed one at once. */
  private async deadLetter(dlq: Topic, origin: Origin, record: WireRecord, verdict: Verdict): Promise<Write> {
    const errors = errorHeaders(origin, record, verdict, this.rules());
    let outgoing = await fitted(
      dlq,
      this.outgoing(origin, record, headerBlock(errors), origin.now),
      STRONG_CODECS,
    );
    if (!outgoing && record.value) {
      // Empty and not null: a null value would read as a tombstone.
      const emptied = WireRecord.of(
        { key: record.key, value: Buffer.alloc(0), headers: record.headers },
        record.timestamp,
      );
      const added = headerBlock([...errors, omittedHeader(record.value)]);
      outgoing = await fitted(dlq, this.outgoing(origin, emptied, added, origin.now), STRONG_CODECS);
    }
    if (!outgoing) throw tooSmall(dlq);
    return this.write(dlq, origin, record, outgoing);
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

function tooSmall({ name }: Topic): Obstacle {
  return new Obstacle(
    "dead-letter-too-large",
    `what has to be written about the record does not fit "${name}". Raise that topic's max.message.bytes.`,
  );
}
