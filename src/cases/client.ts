/** What the clean-up commands share: the cluster, the rules' surroundings, and reading that outlasts a lost connection. */
import { CannotRun } from "../config/cannot-run.ts";
import type { Config, RouteConfig } from "../config/schema.ts";
import { readSnapshot, type Snapshot } from "../decisions/snapshot.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { type Cluster, Connector } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode, KafkaError } from "../kafka/errors.ts";
import { keyOf } from "../kafka/partition.ts";
import { backOffMs, withReconnect } from "../kafka/retry.ts";
import { type Range, type ScannedSlice, type ScanOptions, scanSlices } from "../kafka/scan.ts";
import { describeTopics, type Topic } from "../kafka/topics.ts";
import { ReferenceKeeper } from "../lists/keeper.ts";
import { clusterOptions, connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import type { RouteContext } from "../routing/route.ts";
import { namesSchema, schemaSupply } from "../routing/schemas.ts";
import { obstacleFor } from "../routing/topic-admin.ts";
import { mayBeFramed } from "../rules/options.ts";
import { createLog } from "../telemetry/log.ts";

const MOST_FAILURES = 8;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 4000;

/** How a command tells its user what it is doing. It is never given a result. */
export interface Reporter {
  notice(message: string | Sentence): void;
  progress(label: string, done: number, total: number | undefined, unit: "records"): void;
  /** The work is over, and no more progress follows. */
  close(): void;
}

export const sizeOf = (ranges: readonly Range[]): number =>
  ranges.reduce((size, { offset, end }) => size + Math.max(0, end - offset), 0);

export class Client {
  readonly context: RouteContext;
  /** The waivers, corrections and dismissals in force. A command keeps those that it began with. */
  snapshot: Snapshot;
  readonly reporter: Reporter;
  readonly signal: AbortSignal;
  /** For single requests. Whatever takes long goes through `retrying`, on connections of its own. */
  readonly cluster: Cluster;
  private readonly connector: Connector;
  private hasAskedForRegistry = false;
  private readsOnItsCluster = false;

  private constructor(
    config: Config,
    snapshot: Snapshot,
    cluster: Cluster,
    reporter: Reporter,
    signal: AbortSignal,
  ) {
    this.context = {
      config,
      schemas: schemaSupply(config, createLog("error"), signal),
      reference: () => this.snapshot.reference,
    };
    this.snapshot = snapshot;
    this.cluster = cluster;
    this.reporter = reporter;
    this.signal = signal;
    this.connector = new Connector(clusterOptions(config, (message) => reporter.notice(message)));
  }

  /** For a caller that reads often and little. It opens no connection for that, and the caller replaces it after a failure. */
  static on(
    cluster: Cluster,
    config: Config,
    snapshot: Snapshot,
    reporter: Reporter,
    signal: AbortSignal,
  ): Client {
    const client = new Client(config, snapshot, cluster, reporter, signal);
    client.readsOnItsCluster = true;
    return client;
  }

  /** Runs `work`, and closes every connection after it. */
  static async with<T>(config: Config, reporter: Reporter, work: (client: Client) => Promise<T>): Promise<T> {
    const done = new AbortController();
    try {
      const keeper = await ReferenceKeeper.load(config);
      const warning = keeper.warning("person");
      if (warning) reporter.notice(warning);
      const cluster = await connectOnce(config, done.signal);
      const snapshot = await readSnapshot(cluster, config, keeper.current);
      for (const notice of snapshot.notices) reporter.notice(notice);
      return await work(new Client(config, snapshot, cluster, reporter, done.signal));
    } catch (error) {
      if (error instanceof BadBatch) throw new CannotRun(`a batch cannot be read: ${error.message}.`);
      throw error instanceof Obstacle ? new CannotRun(error.message) : error;
    } finally {
      reporter.close();
      done.abort();
    }
  }

  /** The topic, or the code that says why it cannot be described. */
  async describe(name: string): Promise<Topic | number> {
    return (await describeTopics(this.cluster, [name])).get(name) ?? CODE.UNKNOWN_TOPIC_OR_PARTITION;
  }

  async topic(role: "input" | "output" | "dlq", name: string): Promise<Topic> {
    const topic = await this.describe(name);
    if (typeof topic === "number") throw obstacleFor(role, name, topic);
    return topic;
  }

  /** As `prepare`, for records that were picked out, and so do not show whether a registry was forgotten. */
  async loadSchemas(route: RouteConfig, records: readonly WireRecord[]): Promise<void> {
    if (this.context.config.registry) await this.prepare(route, records);
  }

  /** Has the schemas at hand that a run of a route's records needs. */
  async prepare(route: RouteConfig, records: readonly WireRecord[]): Promise<void> {
    const { schemas, config } = this.context;
    const plan = { config: route, input: route.input };
    if (schemas.ready(plan, records) < records.length) await schemas.load(plan, records);
    if (config.registry || this.hasAskedForRegistry || !mayBeFramed(route.format)) return;
    this.hasAskedForRegistry = records.some(namesSchema);
    if (this.hasAskedForRegistry)
      this.reporter.notice({
        en: "some records name a schema, and are undecodable without it. Give --registry URL.",
        de: "Einige Datensätze nennen ein Schema und sind ohne es nicht lesbar. Geben Sie --registry URL an.",
      });
  }

  /** Tries `attempt` on fresh connections until it returns, or has failed too often with no call of `progressed`. */
  retrying<T>(attempt: (cluster: Cluster, progressed: () => void) => Promise<T>): Promise<T> {
    let failures = 0;
    const progressed = () => {
      failures = 0;
    };
    return withReconnect(
      this.connector,
      this.signal,
      (cluster) => attempt(cluster, progressed),
      (error) => {
        if (!(error instanceof KafkaError) || error.retry === "never" || ++failures > MOST_FAILURES)
          throw error;
        return backOffMs(failures, FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
      },
    );
  }

  /** Gives every record of the ranges to `visit` once, in order within a partition. With a label it shows progress. */
  async read(
    ranges: readonly Range[],
    visit: (slice: ScannedSlice) => void | Promise<void>,
    label?: string,
    options?: ScanOptions,
  ): Promise<void> {
    const left = new Map(ranges.map((range) => [keyOf(range), range]));
    const total = sizeOf(ranges);
    let done = 0;
    if (total === 0) return;
    const attempt = async (cluster: Cluster, progressed?: () => void) => {
      await cluster.layouts([...new Set(ranges.map(({ topic }) => topic))]);
      for await (const slice of scanSlices(
        cluster,
        [...left.values()],
        this.context.config.limits.batchBytes,
        options,
      )) {
        await visit(slice);
        const range = left.get(keyOf(slice)) as Range;
        left.set(keyOf(slice), { ...range, offset: slice.next });
        done += slice.next - range.offset;
        progressed?.();
        if (label) this.reporter.progress(label, done, total, "records");
      }
    };
    await (this.readsOnItsCluster ? attempt(this.cluster) : this.retrying(attempt)).catch(
      (error: unknown) => {
        if (!hasCode(error, CODE.OFFSET_OUT_OF_RANGE)) throw error;
        throw new CannotRun(
          `records of "${error.topic}" were deleted before they had been read, so the result would be wrong. Run it again; if retention overtakes it again, raise that topic's retention.ms for the time.`,
        );
      },
    );
  }
}
