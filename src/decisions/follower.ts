/**
 * Keeps a gate's decisions current, on connections of its own.
 *
 * Invariant: no fetch is judged by decisions that were last known to be complete more than 10 s ago. The gate
 * pauses instead, since a waiver or a correction may have been revoked meanwhile.
 *
 * After any failure the whole topic is read again. It may have been made anew, and compaction may have removed a
 * tombstone that this reader has not seen.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import { type Cluster, Connector, isAnotherTopic } from "../kafka/cluster.ts";
import { KafkaError } from "../kafka/errors.ts";
import { backOffMs, withReconnect } from "../kafka/retry.ts";
import { clusterOptions } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { germanDay } from "../rules/german-time.ts";
import type { Reference } from "../rules/reference.ts";
import type { Log } from "../telemetry/log.ts";
import { Throttle } from "../telemetry/throttle.ts";
import { DecisionLedger, JUDGING } from "./ledger.ts";
import { DecisionReader, unreadable } from "./read.ts";
import { ensureDecisionsTopic, titleOf } from "./topic.ts";

const POLL_MS = 500;
const STALE_MS = 10_000;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 1000;
/** How long the start outwaits a failure that may pass. */
const PATIENCE_MS = 25_000;

export class DecisionFollower {
  /** Of the topic that the decisions in force were read from. */
  topicId: string | undefined;
  private readonly config: Config;
  private readonly topic: string;
  private readonly files: () => Reference;
  private readonly log: Log;
  private readonly throttle = new Throttle();
  private ledger = new DecisionLedger();
  private day = "";
  private merged: { readonly files: Reference; readonly reference: Reference } | undefined;
  /** Every decision that was committed before this time is in the ledger. Unset until the first reading is over. */
  private completeAt: number | undefined;
  private failures = 0;
  private cause = "";

  /** `files` gives the lists and the waiver file as they are now. */
  constructor(config: Config, topic: string, files: () => Reference, log: Log) {
    this.config = config;
    this.topic = topic;
    this.files = files;
    this.log = log.child({ topic });
  }

  readonly reference = (): Reference => {
    const files = this.files();
    if (this.merged?.files !== files)
      this.merged = { files, reference: this.ledger.mergedInto(files, this.day) };
    return this.merged.reference;
  };

  /** Set while no record may be judged. */
  readonly obstacle = (): Obstacle | undefined => {
    if (this.completeAt !== undefined && performance.now() - this.completeAt < STALE_MS) return undefined;
    const cause = this.cause || "A transaction may be open in it.";
    return new Obstacle(
      "decisions",
      `${titleOf(this.topic)} was last read to its end over ${STALE_MS / 1000} s ago. ${cause}`,
    );
  };

  /**
   * Returns once the topic has been read to its end, and throws `CannotRun` where that cannot be done. It then
   * goes on until `stop` aborts, and `following` rejects only for a bug.
   */
  async start(stop: AbortSignal): Promise<{ following: Promise<void> }> {
    const began = performance.now();
    let onComplete = () => {};
    const complete = new Promise<void>((resolve) => {
      onComplete = resolve;
    });
    const following = withReconnect(
      new Connector(clusterOptions(this.config)),
      stop,
      (cluster, closed) => this.follow(cluster, closed, onComplete),
      (error) => this.waitAfter(error, began),
    ).catch((error: unknown) => {
      if (!stop.aborted) throw error;
    });
    await Promise.race([complete, following]);
    return { following };
  }

  private async follow(cluster: Cluster, closed: AbortSignal, onComplete: () => void): Promise<void> {
    const { config, topic } = this;
    // A topic that vanishes from under a running gate is not quietly made again: its decisions went with it.
    const lookAtTopic = () => ensureDecisionsTopic(cluster, topic, config.createTopics && !this.hasStarted);
    const { id } = await lookAtTopic();
    if (isAnotherTopic(this.topicId, id))
      this.log.warn(
        "the topic of decisions is a new one, so the earlier waivers and corrections no longer hold",
      );
    this.topicId = id;
    const reader = new DecisionReader(cluster, topic, config.limits.batchBytes, JUDGING);
    const ledger = new DecisionLedger();

    for (let lookedAt = performance.now(); ; ) {
      const askedAt = performance.now();
      const { count, passedOver } = await ledger.catchUp(reader);
      // A new topic may have been filled past the reader's offset, so what was read counts only if it is still the same.
      const now = (await cluster.layouts([topic])).get(topic);
      if (typeof now !== "object" || isAnotherTopic(now.id, id))
        throw new KafkaError("it was deleted or made again");
      if (passedOver) this.log.error(passedOver);
      this.putInForce(ledger, count > 0);
      if (this.cause && this.hasStarted) this.log.info("the decisions can be read again");
      [this.completeAt, this.failures, this.cause] = [askedAt, 0, ""];
      // A long reading is old by the time it is over, so the next follows at once.
      if (performance.now() - askedAt > STALE_MS / 2) continue;
      onComplete();

      await sleep(POLL_MS, undefined, { signal: closed });
      if (performance.now() - lookedAt < config.kafka.recheckIntervalMs) continue;
      await lookAtTopic();
      lookedAt = performance.now();
    }
  }

  private get hasStarted(): boolean {
    return this.completeAt !== undefined;
  }

  private putInForce(ledger: DecisionLedger, hasChanged: boolean): void {
    const day = germanDay(Date.now());
    if (!hasChanged && ledger === this.ledger && day === this.day) return;
    [this.ledger, this.day, this.merged] = [ledger, day, undefined];
    this.log.info(ledger.counts(day), "decisions in force");
  }

  private waitAfter(error: unknown, began: number): number {
    const failure = unreadable(this.topic, error);
    if (!(failure instanceof CannotRun)) throw error;
    const mayPass = error instanceof KafkaError && error.retry === "reconnect";
    if (!this.hasStarted && !(mayPass && performance.now() - began < PATIENCE_MS)) throw failure;
    this.cause = `The cause: ${failure.message}`;
    this.log[this.hasStarted && this.throttle.allows("failed") ? "error" : "debug"](failure.message);
    return backOffMs(++this.failures, FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
  }
}
