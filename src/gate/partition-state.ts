import type { TopicPartition } from "../kafka/partition.ts";
import type { Obstacle, PauseReason } from "../routing/obstacle.ts";
import type { Log } from "../telemetry/log.ts";
import type { PartitionStatus } from "../telemetry/metrics.ts";
import type { Breaker } from "./breaker.ts";

/** Where one assigned partition stands. It outlives sessions, so that a pause is neither forgotten nor logged again. */
export class PartitionState implements PartitionStatus {
  readonly topic: string;
  readonly partition: number;
  /** The first record that is in no transaction yet. This, and never the fetch position, is what gets committed. */
  next = -1;
  committed = -1;
  end: number | undefined;
  /** When to fetch again. Undefined while the partition is being fetched. */
  heldUntil: number | undefined;
  breaker: Breaker | undefined;
  /** Its topic was seen to be missing, so its offsets went with it. */
  vanished = false;
  private pause: { reason: PauseReason; offset: number } | undefined;
  private readonly log: Log;

  constructor({ topic, partition }: TopicPartition, log: Log) {
    this.topic = topic;
    this.partition = partition;
    this.log = log.child({ topic, partition });
  }

  get lag(): number | undefined {
    return this.end === undefined || this.committed < 0 ? undefined : Math.max(0, this.end - this.committed);
  }

  get pausedFor(): PauseReason | undefined {
    return this.pause?.reason;
  }

  /** A new session tries everything again, except a cut log: that may since have grown past the offset. */
  restartAt(offset: number): void {
    if (this.pause?.reason !== "log-cut" || this.pause.offset !== offset) this.heldUntil = undefined;
    // A topic that was made again has new records at the old offsets.
    if (offset < this.committed) this.breaker = undefined;
    this.next = offset;
    this.committed = offset;
    this.vanished = false;
  }

  paused({ reason, message }: Obstacle, until: number): void {
    this.heldUntil = until;
    if (this.pause?.reason === reason && this.pause.offset === this.next) return;
    this.pause = { reason, offset: this.next };
    this.log[reason === "registry" ? "warn" : "error"]({ offset: this.next, reason }, `paused: ${message}`);
  }

  flowing(): void {
    if (this.pause) this.log.info({ offset: this.next }, "resumed");
    this.pause = undefined;
  }
}
