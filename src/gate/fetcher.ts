/**
 * The assigned partitions as one stream of rounds. A round holds only records that can be judged at once.
 * A partition that cannot go on is paused: it drops what was fetched ahead, holds no transaction open and
 * holds up no other partition.
 */
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { firstRecords, slicesOf } from "../kafka/codec/slices.ts";
import { CODE, refusal } from "../kafka/errors.ts";
import { keyOf } from "../kafka/partition.ts";
import { type Fetched, Reader } from "../kafka/reader.ts";
import { listOffsets } from "../kafka/topics.ts";
import { Obstacle } from "../routing/obstacle.ts";
import type { Plan } from "../routing/plan.ts";
import type { Route, RouteContext } from "../routing/route.ts";
import type { Round } from "../routing/write-loop.ts";
import type { Memories } from "./memories.ts";
import type { PartitionState } from "./partition-state.ts";
import type { Remembering } from "./remembering.ts";

export interface Assigned {
  readonly route: Route;
  readonly state: PartitionState;
  /** What was wrong with the route's topics when the session began. */
  readonly obstacle: Obstacle | undefined;
}

export interface FetchedRound extends Round {
  readonly route: Route;
  readonly state: PartitionState;
  /** On a route that remembers. It is ready for the round's records. */
  readonly memory: Remembering | undefined;
  /** How many offsets retention took before they were read. */
  readonly lost: number;
}

/** Sends and heartbeats move only when the event loop gets a turn. */
const YIELD_MS = 2;
const IDLE_MS = 1000;
const OUTAGE_RETRY_MS = 2000;

export interface FetcherContext extends RouteContext {
  /** What keeps a route from writing, beyond what its topics' descriptions show. */
  readonly blocked: (plan: Plan) => Obstacle | undefined;
}

export class Fetcher {
  private readonly cluster: Cluster;
  private readonly context: FetcherContext;
  private readonly reader: Reader;
  private readonly assigned: ReadonlyMap<string, Assigned>;
  private readonly memories: Memories;
  /** Those who have added to the transaction from beside the loop, and wait for it to send. */
  private readonly awaitingTurn: (() => void)[] = [];
  private yieldedAt = performance.now();
  private failure: unknown;
  private closed = false;

  constructor(cluster: Cluster, context: FetcherContext, assigned: readonly Assigned[], memories: Memories) {
    this.memories = memories;
    this.cluster = cluster;
    this.context = context;
    this.reader = new Reader(cluster, "read_committed");
    this.assigned = new Map(assigned.map((own) => [keyOf(own.state), own]));
  }

  /** Yields undefined when the input is quiet: after `patience()` milliseconds at the latest. */
  async *rounds(signal: AbortSignal, patience: () => number): AsyncGenerator<FetchedRound | undefined> {
    signal.addEventListener("abort", this.reader.wake);
    try {
      while (!signal.aborted) {
        if (this.failure) throw this.failure;
        this.resumeWhatIsDue();
        const polled = await this.reader.poll(Math.min(patience(), IDLE_MS));
        this.memories.polled();
        for (const fetched of polled) {
          for await (const round of this.roundsOf(fetched)) {
            yield round;
            if (signal.aborted) return;
            if (performance.now() - this.yieldedAt < YIELD_MS) continue;
            await yieldToEventLoop();
            this.yieldedAt = performance.now();
          }
        }
        this.reader.recycle();
        yield undefined;
        for (const resume of this.awaitingTurn.splice(0)) resume();
      }
    } finally {
      this.closed = true;
      signal.removeEventListener("abort", this.reader.wake);
    }
  }

  /** The partition is tried again from `state.next`. */
  pause(state: PartitionState, obstacle: Obstacle): void {
    const { recheckIntervalMs } = this.context.config.kafka;
    const { reason } = obstacle;
    const waitMs =
      reason === "registry" || reason === "decisions"
        ? Math.min(OUTAGE_RETRY_MS, recheckIntervalMs)
        : recheckIntervalMs;
    this.reader.drop(state);
    if (reason === "log-cut") state.halt(obstacle);
    else state.pause(obstacle, performance.now() + waitMs);
  }

  private resumeWhatIsDue(): void {
    const now = performance.now();
    for (const { state } of this.assigned.values())
      if (state.resumeIfDue(now))
        this.reader.seek({ topic: state.topic, partition: state.partition, offset: state.next });
  }

  private async *roundsOf(fetched: Fetched): AsyncGenerator<FetchedRound> {
    const own = this.assigned.get(keyOf(fetched)) as Assigned;
    const { route, state } = own;
    try {
      if (fetched.code !== 0) return yield await this.recover(own, fetched.code);
      state.sawEnd(fetched, performance.now());
      const obstacle = own.obstacle ?? this.context.blocked(route.plan);
      if (obstacle) throw obstacle;
      const memory = this.memories.of(state);
      if (memory && !(await this.memories.mayJudge(state, fetched)))
        return this.awaitMemory(state, memory, fetched.end);

      const { schemas, config } = this.context;
      if (state.pausedFor === "undecodable") {
        // A round ends at another codec or a new schema, and the readable records may begin just there.
        const ahead = await firstRecords(fetched.batches, config.limits.batchBytes, state.next);
        if (schemas.ready(route.plan, ahead) < ahead.length) return this.awaitSchemas(own, ahead);
        state.undecodable.lookAhead(ahead, route.judge);
      }
      for await (const { codec, records } of slicesOf(
        fetched.batches,
        config.limits.batchBytes,
        state.next,
      )) {
        const ready = schemas.ready(route.plan, records);
        const last = records[ready - 1];
        if (last) {
          yield this.roundOf(
            own,
            codec,
            ready === records.length ? records : records.slice(0, ready),
            last.offset + 1,
          );
          if (state.phase.kind !== "fetching") return;
          state.confirmResumed();
        }
        if (ready < records.length) return this.awaitSchemas(own, records.slice(ready));
      }
      if (fetched.next > state.next) yield this.roundOf(own, "none", [], fetched.next);
      if (fetched.badBatch) throw fetched.badBatch;
      state.confirmResumed();
    } catch (error) {
      if (error instanceof BadBatch)
        this.pause(state, new Obstacle(error.reason, `the next batch cannot be read: ${error.message}.`));
      else if (error instanceof Obstacle) this.pause(state, error);
      else throw error;
    }
  }

  private awaitSchemas({ route, state }: Assigned, records: readonly WireRecord[]): void {
    this.reader.drop(state);
    state.awaitSchemas();
    this.whenLoaded(state, this.context.schemas.load(route.plan, records), () => state.schemasLoaded());
  }

  private awaitMemory(state: PartitionState, memory: Remembering, end: number): void {
    const turn = () =>
      new Promise<void>((resume) => {
        this.awaitingTurn.push(resume);
        this.reader.wake();
      });
    this.reader.drop(state);
    state.awaitMemory();
    this.whenLoaded(state, this.memories.prepare(memory, end, turn), () => state.memoryLoaded());
  }

  private whenLoaded(state: PartitionState, loading: Promise<void>, resume: () => void): void {
    loading
      .then(
        () => {
          if (!this.closed) resume();
        },
        (error: unknown) => {
          if (!(error instanceof Obstacle)) this.failure = error;
          else if (!this.closed) this.pause(state, error);
        },
      )
      .finally(this.reader.wake);
  }

  /** Only a position that retention has overtaken can be got past without help. */
  private async recover(own: Assigned, code: number): Promise<FetchedRound> {
    const { state } = own;
    if (code === CODE.TOPIC_AUTHORIZATION_FAILED)
      throw new Obstacle("not-authorised", `cannot read "${state.topic}": not authorised. Grant Read on it.`);
    if (code !== CODE.OFFSET_OUT_OF_RANGE) throw refusal("Fetch", code, state.topic);

    const edge = async (which: "start" | "end") =>
      (await listOffsets(this.cluster, [state], which, "read_uncommitted"))[0]?.offset ?? 0;
    const [start, end] = [await edge("start"), await edge("end")];
    if (state.next >= start) {
      throw new Obstacle(
        "log-cut",
        `the log now ends at ${end}, so it was cut or made again. Stop the gate and reset the group's offset.`,
      );
    }
    this.reader.seek({ topic: state.topic, partition: state.partition, offset: start });
    return { ...this.roundOf(own, "none", [], start), lost: start - state.next };
  }

  private roundOf(
    { route, state }: Assigned,
    codec: Round["codec"],
    records: Round["records"],
    next: number,
  ): FetchedRound {
    return {
      route,
      state,
      memory: this.memories.of(state),
      topic: state.topic,
      partition: state.partition,
      codec,
      now: Date.now(),
      records,
      next,
      lost: 0,
    };
  }
}
