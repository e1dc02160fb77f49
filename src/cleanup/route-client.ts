/** What the clean-up commands share: one route's rules, the cluster, and reading that goes on after a lost connection. */

import { CannotRun } from "../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../config/schema.ts";
import { type Cluster, Connector } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import { keyOf } from "../kafka/partition.ts";
import type { Isolation } from "../kafka/requests.ts";
import { backOffMs, withReconnect } from "../kafka/retry.ts";
import { type Range, type ScannedSlice, scanSlices } from "../kafka/scan.ts";
import { describeTopics, type Topic } from "../kafka/topics.ts";
import { ReferenceKeeper } from "../reference/keeper.ts";
import { clusterOptions, connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import type { RouteContext } from "../routing/route.ts";
import { namesSchema, schemaSupply } from "../routing/schemas.ts";
import { obstacleFor } from "../routing/topic-admin.ts";
import { buildJudge, type Judge } from "../rules/judge.ts";
import { mayBeFramed } from "../rules/options.ts";
import { createLog } from "../telemetry/log.ts";
import { sizeOf } from "./range.ts";

const MOST_FAILURES = 8;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 4000;

/** How a command tells its user what it is doing. It is never given a result. */
export interface Reporter {
  notice(message: string): void;
  progress(label: string, done: number, total: number, unit: "records"): void;
  /** The work is over, and no more progress follows. */
  close(): void;
}

export class RouteClient {
  readonly route: RouteConfig;
  readonly context: RouteContext;
  readonly judge: Judge;
  readonly cluster: Cluster;
  readonly reporter: Reporter;
  readonly signal: AbortSignal;
  private readonly connector: Connector;
  private hasAskedForRegistry = false;

  private constructor(
    route: RouteConfig,
    context: RouteContext,
    cluster: Cluster,
    reporter: Reporter,
    signal: AbortSignal,
  ) {
    this.route = route;
    this.context = context;
    this.cluster = cluster;
    this.reporter = reporter;
    this.signal = signal;
    this.connector = new Connector(clusterOptions(context.config, (message) => reporter.notice(message)));
    this.judge = buildJudge(rulesOf(context.config, route), {
      schemas: context.schemas.formatOf,
      reference: context.reference,
    });
  }

  /** Runs `work`, and closes every connection after it. */
  static async with<T>(
    config: Config,
    route: RouteConfig,
    reporter: Reporter,
    work: (client: RouteClient) => Promise<T>,
  ): Promise<T> {
    const done = new AbortController();
    try {
      const keeper = await ReferenceKeeper.load(config);
      const warning = keeper.warning("person");
      if (warning) reporter.notice(warning);
      const context = {
        config,
        schemas: schemaSupply(config, createLog("error"), done.signal),
        reference: () => keeper.current,
      };
      return await work(
        new RouteClient(route, context, await connectOnce(config, done.signal), reporter, done.signal),
      );
    } catch (error) {
      if (error instanceof BadBatch) throw new CannotRun(`a batch cannot be read: ${error.message}.`);
      throw error instanceof Obstacle ? new CannotRun(error.message) : error;
    } finally {
      reporter.close();
      done.abort();
    }
  }

  /** Undefined where it does not exist. */
  async find(name: string): Promise<Topic | undefined> {
    const topic = (await describeTopics(this.cluster, [name])).get(name);
    if (typeof topic === "object") return topic;
    if (topic === CODE.UNKNOWN_TOPIC_OR_PARTITION) return undefined;
    throw obstacleFor("input", name, topic);
  }

  async topic(role: "input" | "output" | "dlq", name: string): Promise<Topic> {
    const topic = await this.find(name);
    if (!topic) throw obstacleFor(role, name, undefined);
    return topic;
  }

  /** Has the schemas at hand that these records need. */
  async prepare(records: readonly WireRecord[]): Promise<void> {
    const plan = { config: this.route, input: this.route.input };
    if (this.context.schemas.ready(plan, records) < records.length)
      await this.context.schemas.load(plan, records);
    if (this.context.config.registry || this.hasAskedForRegistry || !mayBeFramed(this.route.format)) return;
    this.hasAskedForRegistry = records.some(namesSchema);
    if (this.hasAskedForRegistry)
      this.reporter.notice(
        "some records name a schema, and are undecodable without it. Give --registry URL.",
      );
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
    { label, isolation }: { label?: string; isolation?: Isolation } = {},
  ): Promise<void> {
    const left = new Map(ranges.map((range) => [keyOf(range), range]));
    const total = sizeOf(ranges);
    let done = 0;
    if (total === 0) return;
    await this.retrying(async (cluster, progressed) => {
      await cluster.layouts([...new Set(ranges.map(({ topic }) => topic))]);
      for await (const slice of scanSlices(
        cluster,
        [...left.values()],
        this.context.config.limits.batchBytes,
        isolation,
      )) {
        await visit(slice);
        const range = left.get(keyOf(slice)) as Range;
        left.set(keyOf(slice), { ...range, offset: slice.next });
        done += slice.next - range.offset;
        progressed();
        if (label) this.reporter.progress(label, done, total, "records");
      }
    });
  }
}
