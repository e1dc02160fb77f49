/**
 * One session: a fresh producer epoch, a generation of the group, the committed offsets, and then the main
 * loop. Nothing is carried over from the last session that says what has been written.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "../kafka/cluster.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { committedOffsets, type Generation, type Membership } from "../kafka/group.ts";
import { keyOf, type Position, type TopicPartition } from "../kafka/partition.ts";
import { listOffsets } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { Route } from "../routing/route.ts";
import { fingerprint, type RouteTopics, type TopicAdmin } from "../routing/topic-admin.ts";
import type { Throttle } from "../telemetry/throttle.ts";
import { Breaker } from "./breaker.ts";
import { type Assigned, Fetcher, type FetcherContext } from "./fetcher.ts";
import { PartitionState } from "./partition-state.ts";
import { type Observers, pollLoop } from "./poll-loop.ts";
import { Transaction } from "./transaction.ts";

/** What one group's sessions share. */
export interface SessionContext extends FetcherContext, Observers {
  readonly transactionalId: string;
  readonly throttle: Throttle;
  readonly membership: Membership;
  readonly admin: TopicAdmin;
  /** The partitions of the latest generation. */
  readonly partitions: Map<string, PartitionState>;
  /** From `start: latest`, for partitions that have no offset. Each is used until one is committed. */
  readonly startOffsets: Map<string, number>;
}

export interface Session {
  /** Returns after a last commit: on `stop`, on a rebalance or when the topics change. Throws on all else. */
  run(stop: AbortSignal): Promise<void>;
}

/** Heartbeats go on until `closed` aborts. */
export async function openSession(
  cluster: Cluster,
  context: SessionContext,
  closed: AbortSignal,
): Promise<Session> {
  const { config, log, metrics, pulse, throttle } = context;
  // First, since it aborts what this instance left open, and others may be waiting for that.
  const writer = await Writer.open(cluster, context.transactionalId);
  pulse();
  const routes = await context.admin.ensureTopics(cluster);
  const subscription = new Map(
    routes.flatMap(({ topics: { input } }) => (input ? [[input.name, input.partitions]] : [])),
  );
  for (const topic of subscription.keys()) metrics.expect(topic);
  for (const { plan, obstacle } of routes)
    if (!subscription.has(plan.input) && throttle.allows(`input ${plan.input}`))
      log.error({ topic: plan.input }, obstacle?.message);

  const generation = await context.membership.join(cluster, subscription, closed);
  pulse();
  const transaction = new Transaction(writer, generation, config.kafka.commitIntervalMs, (commit) => {
    metrics.add(commit);
    pulse(true);
  });
  const assigned = await takeOver(cluster, context, generation, routes, transaction);
  const partitions = generation.partitions.map(keyOf);
  log[throttle.allows(`joined ${partitions}`) ? "info" : "debug"](
    { generation: generation.generation, transactionalId: context.transactionalId, partitions },
    "joined the group",
  );

  return {
    async run(stop) {
      const over = new AbortController();
      const signal = over.signal;
      const causes = [stop, generation.ended];
      const end = () => over.abort();
      for (const cause of causes)
        cause.aborted ? end() : cause.addEventListener("abort", end, { signal: closed });
      let recheckFailure: unknown;
      untilTopicsChange(cluster, context, fingerprint(routes), closed)
        .catch((error: unknown) => {
          recheckFailure = error;
        })
        .finally(end);

      await pollLoop(new Fetcher(cluster, context, assigned), transaction, signal, context);
      if (stop.aborted) return context.membership.leave(generation);
      const failure = generation.ended.reason ?? recheckFailure;
      if (failure && !hasCode(failure, CODE.REBALANCE_IN_PROGRESS)) throw failure;
    },
  };
}

/** Finds where each assigned partition goes on. A first position is committed at once, so that it holds. */
async function takeOver(
  cluster: Cluster,
  context: SessionContext,
  generation: Generation,
  routes: readonly RouteTopics[],
  transaction: Transaction,
): Promise<Assigned[]> {
  const { log, partitions, startOffsets } = context;
  const committed = await committedOffsets(cluster, generation.group, generation.partitions);
  const offsets = new Map(committed.map((position) => [keyOf(position), position.offset]));
  const present = new Set(routes.flatMap(({ topics }) => topics.input?.name ?? []));
  for (const key of startOffsets.keys())
    if (offsets.has(key) || !present.has(key.split(":")[0] ?? "")) startOffsets.delete(key);
  const fresh = generation.partitions.filter((partition) => !offsets.has(keyOf(partition)));
  const earliest = new Map(
    (await listOffsets(cluster, fresh, "start")).map((position) => [keyOf(position), position.offset]),
  );

  const lost = await topicsWithLostOffsets(cluster, fresh, partitions);

  const byInput = new Map(routes.map((route) => [route.plan.input, new Route(route, context)]));
  const assigned = generation.partitions.map((partition) => {
    const key = keyOf(partition);
    const state = partitions.get(key) ?? new PartitionState(partition, log);
    if (!offsets.has(key) && lost.has(partition.topic)) {
      state.paused(OFFSETS_LOST, Number.POSITIVE_INFINITY);
    } else {
      state.restartAt(offsets.get(key) ?? startOffsets.get(key) ?? (earliest.get(key) as number));
      if (!offsets.has(key)) transaction.advance(state, state.next);
    }
    const route = byInput.get(partition.topic) as Route;
    const { breaker } = route.plan.config;
    state.breaker ??= breaker && new Breaker(breaker);
    return { route, state };
  });

  // The partitions of an input that has vanished are no one's, but stay in the metrics as paused.
  const orphans = [...partitions.values()].flatMap((state) => {
    const route = routes.find(({ plan }) => plan.input === state.topic);
    if (!route?.obstacle || route.topics.input) return [];
    state.paused(route.obstacle, Number.POSITIVE_INFINITY);
    state.vanished ||= route.obstacle.reason === "missing-topic";
    return state;
  });
  partitions.clear();
  for (const state of [...assigned.map(({ state }) => state), ...orphans])
    partitions.set(keyOf(state), state);

  await transaction.commit();
  for (const partition of fresh) startOffsets.delete(keyOf(partition));
  return assigned;
}

const OFFSETS_LOST = new Obstacle(
  "offsets-lost",
  "the group's offset is gone, and history would go out twice. Restart with --start earliest or --start latest.",
);

/** An offset that this instance knew is gone. That is as it should be only where its topic was made again. */
async function topicsWithLostOffsets(
  cluster: Cluster,
  fresh: readonly TopicPartition[],
  known: ReadonlyMap<string, PartitionState>,
): Promise<Set<string>> {
  const gone = fresh
    .flatMap((partition) => known.get(keyOf(partition)) ?? [])
    .filter(({ committed, vanished }) => committed > 0 && !vanished);
  const ends = await listOffsets(cluster, gone, "end", "read_uncommitted");
  const isShorter = (end: Position) => end.offset < (known.get(keyOf(end))?.committed ?? 0);
  const madeAgain = new Set(ends.filter(isShorter).map(({ topic }) => topic));
  return new Set(gone.map(({ topic }) => topic).filter((topic) => !madeAgain.has(topic)));
}

async function untilTopicsChange(
  cluster: Cluster,
  { config, admin, log }: SessionContext,
  known: string,
  signal: AbortSignal,
): Promise<void> {
  do await sleep(config.kafka.recheckIntervalMs, undefined, { signal });
  while (fingerprint(await admin.ensureTopics(cluster)) === known);
  log.info("the topics have changed");
}
