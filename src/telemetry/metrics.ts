/** The Prometheus metrics. No label holds a value from a record, but for the `source` that a route may ask for. */
import { LRUCache } from "lru-cache";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { REPAIR_CODES } from "../identifiers/problem.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import type { TopicGaps } from "./gaps.ts";
import { type Cap, capped } from "./labels.ts";
import type { Tally } from "./tally.ts";

export interface Commit {
  readonly tallies: ReadonlyMap<string, Tally>;
  readonly seconds: number;
}

type CountedTally = Omit<Tally, "add" | "absorb" | "addFindings" | "addRepairs" | "blame">;

/** As much of a commit as the metrics read. It is plain data, and so can come from another thread. */
export interface CountedCommit {
  readonly tallies: ReadonlyMap<string, CountedTally>;
  readonly seconds: number;
}

/** What a session tells the metrics. */
export type Counters = Pick<Metrics, "expect" | "add">;

export type Heap = Pick<NodeJS.MemoryUsage, "heapTotal" | "heapUsed" | "external">;

export interface PartitionStatus {
  readonly topic: string;
  readonly partition: number;
  /** Undefined until the partition has been fetched. */
  readonly lag: number | undefined;
  /** The offsets behind an open upstream transaction. Undefined until the partition has been fetched. */
  readonly blocked: number | undefined;
  readonly pausedFor: string | undefined;
}

/** Asked at each scrape. */
export interface GateStatus {
  readonly partitions: () => Iterable<PartitionStatus>;
  readonly ready: () => boolean;
}

interface Caps {
  readonly maxFields: number;
  readonly maxSources: number;
}

/** Fields, codes and senders multiply, so only the causes that were seen last keep their series. A flood is among them. */
const MOST_CAUSES = 2000;

/** Gauges with a counter's suffix, which `promtool check metrics` refuses. */
const MISNAMED = ["handles", "requests", "resources"].map((name) => `nodejs_active_${name}_total`);

/** Node gives these for the thread that asks. */
const HEAP_GAUGES = [
  ["heapTotal", "nodejs_heap_size_total_bytes", "Process heap size from Node.js in bytes."],
  ["heapUsed", "nodejs_heap_size_used_bytes", "Process heap size used from Node.js in bytes."],
  ["external", "nodejs_external_memory_bytes", "Node.js external memory size in bytes."],
] as const;

export class Metrics {
  readonly registry = new Registry();
  private readonly records = this.counter("records_total", "Records read and committed, by verdict.", [
    "topic",
    "verdict",
  ]);
  private readonly identifiers = this.counter(
    "identifiers_total",
    "Identifiers checked, by type and result.",
    ["topic", "id_type", "result"],
  );
  private readonly findings = this.counter("findings_total", "Findings, by type, code and severity.", [
    "topic",
    "id_type",
    "code",
    "severity",
  ]);
  private readonly fieldFaults = this.counter("field_faults_total", "Errors, by the name of their field.", [
    "topic",
    "field",
    "id_type",
  ]);
  private readonly sourceFaults = this.counter(
    "source_faults_total",
    "Faulty records by sender, on routes with a `source`.",
    ["topic", "source"],
  );
  private readonly sourceRecords = this.counter(
    "source_records_total",
    "All records by sender, on routes with a `source`.",
    ["topic", "source"],
  );
  private readonly causeFaults = this.counter(
    "cause_faults_total",
    "Faulty records by the field and the code of their first error, and by sender on routes with a `source`.",
    ["topic", "field", "code", "source"],
  );
  private readonly causes = new LRUCache<string, Record<string, string>>({
    max: MOST_CAUSES,
    noDisposeOnSet: true,
    dispose: (labels) => this.causeFaults.remove(labels),
  });
  private readonly repairs = this.counter(
    "repairs_total",
    "Values that the gate has changed, by the code of the finding, or `correction` for a standing correction.",
    ["topic", "code"],
  );
  private readonly deadLetters = this.counter(
    "dead_letters_total",
    "Records written to the dead-letter topic.",
    ["topic"],
  );
  private readonly withoutIdentifiers = this.counter(
    "records_without_identifiers_total",
    "Valid records in which no identifier was found, tombstones and deletes aside.",
    ["topic"],
  );
  private readonly lost = this.counter(
    "records_lost_to_retention_total",
    "Offsets that were deleted from the input before they were read.",
    ["topic"],
  );
  private readonly transactions = this.counter("transactions_total", "Transactions committed.", []);
  private readonly duration = new Histogram({
    ...this.named("transaction_duration_seconds", "From a transaction's first record to its commit."),
    buckets: [0.05, 0.1, 0.125, 0.15, 0.2, 0.3, 0.5, 1, 2.5, 5, 10],
  });
  private readonly lastCommit = new Gauge(
    this.named(
      "last_commit_timestamp_seconds",
      "When the last transaction was committed; 0 before the first.",
    ),
  );
  private readonly unchecked = new Gauge({
    ...this.named(
      "unchecked_fields",
      "1 while a sample shows identifiers in a field that is not checked; otherwise absent.",
    ),
    labelNames: ["topic", "field", "id_type"],
  });
  private readonly unmatched = new Gauge({
    ...this.named(
      "unmatched_fields",
      "1 while the latest records all lack a configured field; otherwise absent.",
    ),
    labelNames: ["topic", "field"],
  });
  private readonly reloadFailed = new Gauge({
    ...this.named(
      "reload_failed",
      "1 while a list or waiver file is broken, missing or too short, and an older version is in force; else 0.",
    ),
    labelNames: ["file"],
  });
  private readonly listEntries = new Gauge({
    ...this.named("list_entries", "The identifiers in the list that is in force."),
    labelNames: ["id_type"],
  });
  private readonly listModified = new Gauge({
    ...this.named(
      "list_modified_timestamp_seconds",
      "When the file of the list that is in force was written.",
    ),
    labelNames: ["id_type"],
  });
  private readonly partitions: GateStatus["partitions"];
  private readonly uncheckedField: Cap;
  private readonly field: Cap;
  private readonly source: Cap;

  constructor(version: string, caps: Caps, { partitions, ready }: GateStatus) {
    this.partitions = partitions;
    this.uncheckedField = capped(caps.maxFields);
    this.field = capped(caps.maxFields);
    this.source = capped(caps.maxSources);
    new Gauge({ ...this.named("build_info", "Always 1."), labelNames: ["version"] }).set({ version }, 1);
    new Gauge({
      ...this.named("ready", "1 while there is a working Kafka session, else 0."),
      collect() {
        this.set(Number(ready()));
      },
    });
    new Gauge({
      ...this.named(
        "consumer_lag_records",
        "Offsets between the last commit and the end of what can be read. Blocked records come on top.",
      ),
      labelNames: ["topic", "partition"],
      collect() {
        this.reset();
        for (const { topic, partition, lag } of partitions())
          if (lag !== undefined) this.set({ topic, partition }, lag);
      },
    });
    new Gauge({
      ...this.named(
        "blocked_records",
        "Offsets that cannot be read yet, because a transaction in the input is open. The lag leaves them out.",
      ),
      labelNames: ["topic", "partition"],
      collect() {
        this.reset();
        for (const { topic, partition, blocked } of partitions())
          if (blocked !== undefined) this.set({ topic, partition }, blocked);
      },
    });
    new Gauge({
      ...this.named("partition_paused", "1 while a partition is paused; otherwise absent."),
      labelNames: ["topic", "partition", "reason"],
      collect() {
        this.reset();
        for (const { topic, partition, pausedFor } of partitions())
          if (pausedFor) this.set({ topic, partition, reason: pausedFor }, 1);
      },
    });
  }

  addProcessMetrics(): void {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    for (const name of MISNAMED) this.registry.removeSingleMetric(name);
  }

  /** Makes the process metrics of the heap count the workers' heaps too. */
  addHeaps(heaps: () => readonly Heap[]): void {
    for (const [figure, name, help] of HEAP_GAUGES) {
      this.registry.removeSingleMetric(name);
      new Gauge({
        name,
        help,
        registers: [this.registry],
        collect() {
          this.set([process.memoryUsage(), ...heaps()].reduce((sum, heap) => sum + heap[figure], 0));
        },
      });
    }
  }

  /** Starts a topic's counters at 0, so that `rate()` sees the very first fault. */
  expect(topic: string): void {
    for (const verdict of ["valid", "faulty"]) this.records.inc({ topic, verdict }, 0);
    for (const id_type of FIELD_TYPES) {
      for (const result of ["valid", "warning", "invalid"])
        this.identifiers.inc({ topic, id_type, result }, 0);
    }
    for (const code of [...REPAIR_CODES, "correction"]) this.repairs.inc({ topic, code }, 0);
    for (const counter of [this.deadLetters, this.withoutIdentifiers, this.lost]) counter.inc({ topic }, 0);
  }

  add({ tallies, seconds }: CountedCommit): void {
    for (const [topic, tally] of tallies) {
      this.records.inc({ topic, verdict: "valid" }, tally.valid);
      this.records.inc({ topic, verdict: "faulty" }, tally.faulty);
      this.deadLetters.inc({ topic }, tally.deadLetters);
      this.withoutIdentifiers.inc({ topic }, tally.withoutIdentifiers);
      this.lost.inc({ topic }, tally.lost);
      for (const [id_type, counts] of tally.identifiers) {
        for (const [result, count] of Object.entries(counts))
          this.identifiers.inc({ topic, id_type, result }, count);
      }
      for (const { type, code, severity, count } of tally.findings)
        this.findings.inc({ topic, id_type: type, code, severity }, count);
      for (const { type, field, count } of tally.fields)
        this.fieldFaults.inc({ topic, field: this.field(topic, field), id_type: type }, count);
      for (const { code, count } of tally.repairs) this.repairs.inc({ topic, code }, count);
      this.addSenders(topic, tally);
    }
    this.transactions.inc();
    this.duration.observe(seconds);
    this.lastCommit.setToCurrentTime();
  }

  /** Replaces what was shown before. Of a topic that has gone to other instances, nothing is known any more. */
  showGaps(gaps: readonly TopicGaps[]): void {
    const assigned = new Set([...this.partitions()].map(({ topic }) => topic));
    this.unchecked.reset();
    this.unmatched.reset();
    for (const { topic, unchecked, unmatched } of gaps.filter(({ topic }) => assigned.has(topic))) {
      for (const { field, type } of unchecked)
        this.unchecked.set({ topic, field: this.uncheckedField(topic, field), id_type: type }, 1);
      for (const field of unmatched) this.unmatched.set({ topic, field }, 1);
    }
  }

  showReloads(files: readonly { file: string; failed: boolean }[]): void {
    this.reloadFailed.reset();
    // One file may be the list of several types, and be refused for only one of them.
    for (const { file } of files) this.reloadFailed.set({ file }, 0);
    for (const { file, failed } of files) if (failed) this.reloadFailed.set({ file }, 1);
  }

  showLists(lists: readonly { type: string; entries: number; modifiedAt: number }[]): void {
    for (const { type: id_type, entries, modifiedAt } of lists) {
      this.listEntries.set({ id_type }, entries);
      this.listModified.set({ id_type }, modifiedAt / 1000);
    }
  }

  /** Senders with no fault have a cap of their own, so that they never take the place of one with a fault. */
  private addSenders(topic: string, { sources, faults }: CountedTally): void {
    const faulty = new Set(faults.map(({ source }) => source));
    const labelOf = (source: string) => this.source(topic, source, faulty.has(source) ? "faulty" : "clean");
    for (const { source, count } of sources)
      this.sourceRecords.inc({ topic, source: labelOf(source) }, count);
    for (const { field, code, source, count } of faults) {
      const sender = source === undefined ? undefined : { source: labelOf(source) };
      if (sender) this.sourceFaults.inc({ topic, ...sender }, count);
      const cause = { topic, field: this.field(topic, field), code, ...sender };
      this.causes.set(JSON.stringify(cause), cause);
      this.causeFaults.inc(cause, count);
    }
  }

  private named(name: string, help: string) {
    return { name: `makogate_${name}`, help, registers: [this.registry] };
  }

  private counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ ...this.named(name, help), labelNames });
  }
}
