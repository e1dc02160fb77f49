/**
 * Keeps one consumer group going. There is one way to recover, from anything: throw the session away and
 * open the next, whose committed offsets say what happened.
 */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../config/cannot-run.ts";
import { type ClusterOptions, Connector } from "../kafka/cluster.ts";
import { CODE, hasCode, KafkaError } from "../kafka/errors.ts";
import { Membership } from "../kafka/group.ts";
import { keyOf } from "../kafka/partition.ts";
import { startUpChecks } from "../preflight/start-up.ts";
import { RegistryError } from "../registry/client.ts";
import { clusterOptions } from "../routing/connection.ts";
import type { RouteContext } from "../routing/route.ts";
import { TopicAdmin } from "../routing/topic-admin.ts";
import type { Log } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import { Throttle } from "../telemetry/throttle.ts";
import type { PartitionState } from "./partition-state.ts";
import { ProduceRefusals } from "./produce-refusals.ts";
import { openSession, type SessionContext } from "./session.ts";

const FIRST_BACK_OFF_MS = 50;
const LONGEST_BACK_OFF_MS = 2000;
/** A session that has lasted this long counts as a recovery. */
const SETTLED_MS = 5000;
const LAST_COMMIT_MS = 10_000;
/** Longer than any two waits on brokers in a row, so that an outage never looks like a hang. */
const HANG_MS = 180_000;

export class GroupConsumer {
  /** From the first commit, or the first turn of the loop that needs none, until the session fails. A rebalance keeps it. */
  ready = false;
  readonly partitions = new Map<string, PartitionState>();
  private readonly options: ClusterOptions;
  private readonly connector: Connector;
  private readonly refusals: ProduceRefusals;
  private readonly context: SessionContext;
  private lastPulse = performance.now();
  private workingSince: number | undefined;
  private hasJoined = false;

  constructor(group: string, shared: RouteContext, metrics: Metrics, rootLog: Log) {
    const { config } = shared;
    const log = rootLog.child({ group });
    const throttle = new Throttle();
    this.options = clusterOptions(config, (message) =>
      log[throttle.allows("slow") ? "warn" : "debug"](message),
    );
    this.connector = new Connector(this.options);
    this.refusals = new ProduceRefusals(3 * config.kafka.recheckIntervalMs);
    this.context = {
      ...shared,
      metrics,
      log,
      throttle,
      // Random for each process: two gates must never fence each other.
      transactionalId: `${group}.${randomUUID()}`,
      membership: new Membership(group),
      admin: new TopicAdmin(config, group, log),
      partitions: this.partitions,
      startOffsets: new Map(),
      blocked: (route) => this.refusals.blocking(route.plan),
      pulse: (working = false) => {
        this.lastPulse = performance.now();
        this.ready ||= working;
        if (working) this.workingSince ??= this.lastPulse;
      },
    };
  }

  get alive(): boolean {
    return performance.now() - this.lastPulse < HANG_MS;
  }

  /** Throws `CannotRun` for whatever the user has to put right. */
  async startUp(stop: AbortSignal): Promise<void> {
    const { config, admin, membership, log } = this.context;
    const { checks, startOffsets } = await startUpChecks(config, this.options, membership.group, admin, stop);
    const failure = checks.find(({ status }) => status === "failed");
    if (failure) throw new CannotRun(failure.message);
    for (const { name, status, message } of checks)
      log[status === "ok" ? "debug" : "warn"]({ check: name }, message);
    for (const position of startOffsets) this.context.startOffsets.set(keyOf(position), position.offset);
  }

  async run(stop: AbortSignal): Promise<void> {
    const { log, pulse, throttle } = this.context;
    let failures = 0;
    while (!stop.aborted) {
      pulse();
      this.workingSince = undefined;
      try {
        await this.session(stop);
      } catch (error) {
        this.ready = false;
        if (stop.aborted) {
          if (error instanceof KafkaError)
            log.info(
              { cause: error.message },
              "stopped with no last commit; the next start goes on from the one before",
            );
          return;
        }
        if (!(error instanceof KafkaError || error instanceof RegistryError)) throw error;
        if (!this.hasJoined) this.refuseIfBarred(error);
        this.refusals.note(error);

        failures =
          performance.now() - (this.workingSince ?? Number.POSITIVE_INFINITY) > SETTLED_MS ? 1 : failures + 1;
        log[throttle.allows("failed") ? "warn" : "debug"](
          { cause: error.message, failures },
          "the Kafka session failed; starting a new one",
        );
        const backOff = Math.min(LONGEST_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** (failures - 1));
        await sleep(backOff * (0.5 + Math.random() / 2), undefined, { signal: stop }).catch(() => {});
      }
    }
  }

  private async session(stop: AbortSignal): Promise<void> {
    const closed = new AbortController();
    let deadline: NodeJS.Timeout | undefined;
    let isOpen = false;
    const onStop = () => {
      deadline = setTimeout(() => closed.abort(), isOpen ? LAST_COMMIT_MS : 0);
    };
    stop.addEventListener("abort", onStop, { signal: closed.signal });
    try {
      const session = await openSession(
        await this.connector.connect(closed.signal),
        this.context,
        closed.signal,
      );
      isOpen = true;
      this.hasJoined = true;
      await session.run(stop);
    } finally {
      clearTimeout(deadline);
      closed.abort();
    }
  }

  /** What only joining the group shows, and waiting cannot cure. */
  private refuseIfBarred(error: unknown): void {
    if (hasCode(error, CODE.INCONSISTENT_GROUP_PROTOCOL)) {
      throw new CannotRun(
        `another kind of consumer uses the group "${this.context.membership.group}". Give --group a name of its own.`,
      );
    }
    if (hasCode(error, CODE.INVALID_SESSION_TIMEOUT)) {
      throw new CannotRun(
        "the broker refuses the session timeout. Set kafka.timeouts.session within its group.min.session.timeout.ms and group.max.session.timeout.ms.",
      );
    }
  }
}
