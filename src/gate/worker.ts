/**
 * Keeps one consumer group going. There is one way to recover, from anything: throw the session away and
 * open the next, whose committed offsets say what happened.
 */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../config/cannot-run.ts";

import { type Cluster, Connector } from "../kafka/cluster.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import { Membership } from "../kafka/group.ts";
import { keyOf } from "../kafka/partition.ts";
import { RegistryError } from "../registry/client.ts";
import type { Log } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import type { Progress } from "./progress.ts";
import { Refusals } from "./refusals.ts";
import type { RouteContext } from "./route.ts";
import { openSession, type SessionContext } from "./session.ts";
import { checkRoute, unreachable } from "./start-up.ts";
import { Surveyor } from "./survey.ts";

const FIRST_BACK_OFF_MS = 50;
const LONGEST_BACK_OFF_MS = 2000;
const QUIET_MS = 30_000;
/** A young cluster or a new topic needs a moment. Past this, start-up gives up. */
const START_UP_MS = 15_000;
const LAST_COMMIT_MS = 10_000;
/** Longer than any two waits on brokers in a row, so that an outage never looks like a hang. */
const HANG_MS = 180_000;

/** What waiting cannot cure. */
function advice(code: number | undefined, group: string): string | undefined {
  const cures: Record<number, string> = {
    [CODE.GROUP_AUTHORIZATION_FAILED]: `Grant Read on the group "${group}".`,
    [CODE.TRANSACTIONAL_ID_AUTHORIZATION_FAILED]: `Grant Write and Describe on transactional IDs with the prefix "${group}.".`,
    [CODE.TOPIC_AUTHORIZATION_FAILED]: "Grant Read on that topic.",
    [CODE.INCONSISTENT_GROUP_PROTOCOL]: `Another kind of consumer uses the group "${group}". Give --group a name of its own.`,
    [CODE.INVALID_SESSION_TIMEOUT]:
      "Set kafka.timeouts.session within the broker's group.min.session.timeout.ms and group.max.session.timeout.ms.",
    [CODE.INVALID_TRANSACTION_TIMEOUT]:
      "Set kafka.timeouts.transaction below the broker's transaction.max.timeout.ms.",
    [CODE.UNSUPPORTED_VERSION]: "makogate needs Apache Kafka 2.5 or later, with transactions.",
  };
  return code === undefined ? undefined : cures[code];
}

export class Worker {
  ready = false;
  readonly partitions = new Map<string, Progress>();
  private readonly connector: Connector;
  private readonly refusals: Refusals;
  private readonly context: SessionContext;
  private lastPulse = performance.now();
  private hasWorked = false;

  /** Routes that only observe have a group of their own, so that switching them to `enforce` skips nothing. */
  constructor(observing: boolean, shared: RouteContext, metrics: Metrics, rootLog: Log) {
    const { config } = shared;
    const group = observing ? `${config.kafka.group}.observe` : config.kafka.group;
    const log = rootLog.child({ group });
    this.connector = new Connector({ ...config.kafka, warn: (message) => log.warn(message) });
    this.refusals = new Refusals(3 * config.kafka.recheckIntervalMs);
    this.context = {
      ...shared,
      metrics,
      log,
      // Random for each process: two gates must never fence each other.
      transactionalId: `${group}.${randomUUID()}`,
      membership: new Membership(group),
      surveyor: new Surveyor(config, (plan) => (plan.config.mode === "observe") === observing, log),
      partitions: this.partitions,
      beginnings: new Map(),
      blocked: (route) => this.refusals.blocking(route.plan),
      pulse: () => {
        this.lastPulse = performance.now();
      },
    };
  }

  get alive(): boolean {
    return performance.now() - this.lastPulse < HANG_MS;
  }

  /** Throws `CannotRun` for whatever the user has to put right. */
  async startUp(stop: AbortSignal): Promise<void> {
    const began = performance.now();
    for (let reached = false; !stop.aborted; await sleep(200)) {
      try {
        const cluster = await this.connector.connect(stop);
        reached = true;
        return await this.check(cluster).finally(cluster.close);
      } catch (error) {
        if (stop.aborted) return;
        if (!(error instanceof KafkaError)) throw error;
        this.refuseIfIncurable(error);
        if (!reached) throw unreachable(this.context.config, error);
        if (performance.now() - began > START_UP_MS) {
          throw new CannotRun(
            `Kafka answers, but cannot be used (${error.message}). Check its advertised.listeners, and that every broker is up.`,
          );
        }
      }
    }
  }

  async run(stop: AbortSignal): Promise<void> {
    const { log, pulse } = this.context;
    let failures = 0;
    let loggedAt = Number.NEGATIVE_INFINITY;
    while (!stop.aborted) {
      const began = performance.now();
      pulse();
      try {
        await this.session(stop);
        failures = 0;
      } catch (error) {
        if (stop.aborted) {
          if (error instanceof KafkaError)
            log.info(
              { cause: error.message },
              "stopped with no last commit; the next start goes on from the one before",
            );
          return;
        }
        if (!(error instanceof KafkaError || error instanceof RegistryError)) throw error;
        if (!this.hasWorked && error instanceof KafkaError) this.refuseIfIncurable(error);
        this.refusals.note(error);

        const now = performance.now();
        failures = now - began > QUIET_MS ? 1 : failures + 1;
        const level = now - loggedAt > QUIET_MS ? "warn" : "debug";
        if (level === "warn") loggedAt = now;
        log[level]({ cause: error.message, failures }, "the Kafka session failed; starting a new one");
        const backOff = Math.min(LONGEST_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** (failures - 1));
        await sleep(backOff * (0.5 + Math.random() / 2), undefined, { signal: stop }).catch(() => {});
      }
    }
  }

  private async check(cluster: Cluster): Promise<void> {
    const { config, surveyor, membership, beginnings, log } = this.context;
    const routes = await surveyor.survey(cluster);
    if (routes.length === 0) log.warn("no topic matches the routes yet");
    for (const route of routes) {
      for (const position of await checkRoute(cluster, config, membership.group, route))
        beginnings.set(keyOf(position), position.offset);
    }
  }

  private async session(stop: AbortSignal): Promise<void> {
    const closed = new AbortController();
    let deadline: NodeJS.Timeout | undefined;
    const onStop = () => {
      deadline = setTimeout(() => closed.abort(), this.ready ? LAST_COMMIT_MS : 0);
    };
    stop.addEventListener("abort", onStop, { signal: closed.signal });
    try {
      const session = await openSession(
        await this.connector.connect(closed.signal),
        this.context,
        closed.signal,
      );
      this.ready = true;
      this.hasWorked = true;
      await session.run(stop);
    } finally {
      this.ready = false;
      clearTimeout(deadline);
      closed.abort();
    }
  }

  private refuseIfIncurable({ code, message }: KafkaError): void {
    const cure = advice(code, this.context.membership.group);
    if (cure) throw new CannotRun(`Kafka refuses makogate (${message}). ${cure}`);
  }
}
