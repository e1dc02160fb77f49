/**
 * The assigned partitions as one stream of rounds. A round holds only records that can be judged at once.
 * A partition that cannot go on is paused: it drops what was fetched ahead, holds no transaction open and
 * holds up no other partition.
 */
import { setImmediate as breathe } from "node:timers/promises";

import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { SLICE_BYTES, slicesOf } from "../kafka/codec/slices.ts";
import { CODE, refusal } from "../kafka/errors.ts";
import { keyOf } from "../kafka/partition.ts";
import { type Fetched, Reader } from "../kafka/reader.ts";
import { listOffsets } from "../kafka/topics.ts";
import { Obstacle } from "../routing/obstacle.ts";
import type { Origin, Route, RouteContext } from "../routing/route.ts";
import type { Progress } from "./progress.ts";

export interface Assigned {
  readonly route: Route;
  readonly progress: Progress;
}

export interface Round extends Assigned, Origin {
  /** Their bytes are overwritten once later rounds are asked for. */
  readonly records: readonly WireRecord[];
  /** The offset after the round. It may lie past markers, gaps and aborted records. */
  readonly next: number;
  /** Its last record alone is more than a round should hold. */
  readonly isHuge: boolean;
  /** How many offsets retention took before they were read. */
  readonly lost: number;
}

/** Sends and heartbeats move only when the event loop gets a turn. */
const BREATHE_MS = 2;
const IDLE_MS = 1000;
const REGISTRY_RETRY_MS = 2000;

export interface SourceContext extends RouteContext {
  /** What keeps a route from writing, beyond what its survey showed. */
  readonly blocked: (route: Route) => Obstacle | undefined;
}

export class Source {
  private readonly cluster: Cluster;
  private readonly context: SourceContext;
  private readonly reader: Reader;
  private readonly assigned: ReadonlyMap<string, Assigned>;
  private breathed = performance.now();
  private failure: unknown;
  private closed = false;

  constructor(cluster: Cluster, context: SourceContext, assigned: readonly Assigned[]) {
    this.cluster = cluster;
    this.context = context;
    this.reader = new Reader(cluster, "read_committed");
    this.assigned = new Map(assigned.map((own) => [keyOf(own.progress), own]));
    for (const { progress } of assigned) progress.heldUntil ??= 0;
  }

  /** Yields undefined when the input is quiet: after `patience()` milliseconds at the latest. */
  async *rounds(signal: AbortSignal, patience: () => number): AsyncGenerator<Round | undefined> {
    signal.addEventListener("abort", this.reader.wake);
    try {
      while (!signal.aborted) {
        if (this.failure) throw this.failure;
        this.resumeWhatIsDue();
        for (const fetched of await this.reader.poll(Math.min(patience(), IDLE_MS))) {
          for await (const round of this.roundsOf(fetched)) {
            yield round;
            if (signal.aborted) return;
            if (performance.now() - this.breathed < BREATHE_MS) continue;
            await breathe();
            this.breathed = performance.now();
          }
        }
        this.reader.recycle();
        yield undefined;
      }
    } finally {
      this.closed = true;
      signal.removeEventListener("abort", this.reader.wake);
    }
  }

  /** The partition is tried again from `progress.next`. */
  pause(progress: Progress, obstacle: Obstacle): void {
    const { recheckIntervalMs } = this.context.config.kafka;
    const waits: Partial<Record<Obstacle["reason"], number>> = {
      registry: Math.min(REGISTRY_RETRY_MS, recheckIntervalMs),
      "log-cut": Number.POSITIVE_INFINITY,
    };
    this.reader.drop(progress);
    progress.paused(obstacle, performance.now() + (waits[obstacle.reason] ?? recheckIntervalMs));
  }

  private resumeWhatIsDue(): void {
    const now = performance.now();
    for (const { progress } of this.assigned.values()) {
      if (progress.heldUntil === undefined || progress.heldUntil > now) continue;
      progress.heldUntil = undefined;
      this.reader.seek({ topic: progress.topic, partition: progress.partition, offset: progress.next });
    }
  }

  private async *roundsOf(fetched: Fetched): AsyncGenerator<Round> {
    const own = this.assigned.get(keyOf(fetched)) as Assigned;
    const { route, progress } = own;
    try {
      if (fetched.code !== 0) return yield await this.recover(own, fetched.code);
      progress.end = fetched.end;
      const obstacle = route.obstacle ?? this.context.blocked(route);
      if (obstacle) throw obstacle;

      const { schemas, config } = this.context;
      for await (const { codec, records } of slicesOf(
        fetched.batches,
        config.limits.batchBytes,
        progress.next,
      )) {
        const ready = schemas.ready(route.plan, records);
        const last = records[ready - 1];
        if (last) {
          yield roundOf(
            own,
            codec,
            ready === records.length ? records : records.slice(0, ready),
            last.offset + 1,
          );
          if (progress.heldUntil !== undefined) return;
          progress.flowing();
        }
        if (ready < records.length) return this.awaitSchemas(own, records.slice(ready));
      }
      if (fetched.next > progress.next) yield roundOf(own, "none", [], fetched.next);
      if (fetched.badBatch) throw fetched.badBatch;
      progress.flowing();
    } catch (error) {
      if (error instanceof BadBatch)
        this.pause(progress, new Obstacle(error.reason, `the next batch cannot be read: ${error.message}.`));
      else if (error instanceof Obstacle) this.pause(progress, error);
      else throw error;
    }
  }

  private awaitSchemas({ route, progress }: Assigned, records: readonly WireRecord[]): void {
    this.reader.drop(progress);
    progress.heldUntil = Number.POSITIVE_INFINITY;
    this.context.schemas
      .load(route.plan, records)
      .then(
        () => {
          if (!this.closed) progress.heldUntil = 0;
        },
        (error: unknown) => {
          if (!(error instanceof Obstacle)) this.failure = error;
          else if (!this.closed) this.pause(progress, error);
        },
      )
      .finally(this.reader.wake);
  }

  /** Only a position that retention has overtaken can be got past without help. */
  private async recover(own: Assigned, code: number): Promise<Round> {
    const { progress } = own;
    if (code === CODE.TOPIC_AUTHORIZATION_FAILED)
      throw new Obstacle(
        "not-authorised",
        `cannot read "${progress.topic}": not authorised. Grant Read on it.`,
      );
    if (code !== CODE.OFFSET_OUT_OF_RANGE) throw refusal("Fetch", code, progress.topic);

    const edge = async (which: "start" | "end") =>
      (await listOffsets(this.cluster, [progress], which, "read_uncommitted"))[0]?.offset ?? 0;
    const [start, end] = [await edge("start"), await edge("end")];
    if (progress.next >= start) {
      throw new Obstacle(
        "log-cut",
        `the log now ends at ${end}, so it was cut or made again. Stop the gate and reset the group's offset.`,
      );
    }
    this.reader.seek({ topic: progress.topic, partition: progress.partition, offset: start });
    return { ...roundOf(own, "none", [], start), lost: start - progress.next };
  }
}

function roundOf(
  { route, progress }: Assigned,
  codec: Round["codec"],
  records: Round["records"],
  next: number,
): Round {
  const last = records.at(-1);
  return {
    route,
    progress,
    topic: progress.topic,
    partition: progress.partition,
    codec,
    now: Date.now(),
    records,
    next,
    lost: 0,
    isHuge: last !== undefined && last.end - last.start > SLICE_BYTES,
  };
}
