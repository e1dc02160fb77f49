/** At the start of a session: finds the offset at which each assigned partition goes on. */
import type { Cluster } from "../kafka/cluster.ts";
import { committedOffsets, type Generation } from "../kafka/group.ts";
import { byTopic, keyOf, offsetsByKey, type Position, type TopicPartition } from "../kafka/partition.ts";
import { listOffsets } from "../kafka/topics.ts";
import { noteIn } from "../routing/memory-topic.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { Route, type RouteContext } from "../routing/route.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import type { Transaction } from "../routing/transaction.ts";
import type { Log } from "../telemetry/log.ts";
import { Breaker } from "./breaker.ts";
import type { Assigned } from "./fetcher.ts";
import { PartitionState, type Progress } from "./partition-state.ts";

/** The maps are by `keyOf`, and outlive the session. */
export interface TakeOverContext extends RouteContext {
  readonly log: Log;
  /** The partitions of the latest generation. */
  readonly partitions: Map<string, PartitionState>;
  /** From the route's `start`, for partitions that have no offset. Each is used until one is committed. */
  readonly startOffsets: Map<string, Position>;
  /** What the threads of this instance have committed. Empty where there is one thread. */
  readonly progress: Map<string, Progress>;
}

type Start =
  | { readonly kind: "committed"; readonly offset: number; readonly note: string | undefined }
  /** The group has never read the partition. */
  | { readonly kind: "first"; readonly offset: number }
  /** The group had an offset, and it is gone. */
  | { readonly kind: "lost" };

const OFFSETS_LOST = new Obstacle(
  "offsets-lost",
  "the group's offset is gone, and history would go out twice. Restart with --start earliest or --start latest.",
);

/** A first offset is committed at once, so that a later session begins at the same one. */
export async function takeOver(
  cluster: Cluster,
  context: TakeOverContext,
  generation: Generation,
  routes: readonly RouteTopics[],
  transaction: Transaction,
): Promise<Assigned[]> {
  const { log, partitions, startOffsets } = context;
  forgetMissingInputs(startOffsets, routes);
  forgetMissingInputs(context.progress, routes);
  const states = statesOf(generation.partitions, context);
  const starts = await findStarts(cluster, states, startOffsets, generation);
  const routeOf = routesByInput(routes, context);

  const assigned = starts.map(([partition, start]) => {
    const state = states.get(keyOf(partition)) as PartitionState;
    const { route, obstacle } = routeOf(partition.topic);
    // A route that does not remember drops the note, and so shows that the memory has fallen behind.
    const note = start.kind === "committed" && route.plan.memory ? start.note : undefined;
    if (start.kind === "lost") state.halt(OFFSETS_LOST);
    else state.restartAt(start.offset, note);
    if (start.kind === "first") {
      // Should the commit fail, the next session must not take this offset for one that the group has lost.
      state.committed = -1;
      transaction.advance(state, start.offset);
    }
    // On a quiet partition the note would stay, and a redrive would go on asking for the memory.
    if (start.kind === "committed" && !route.plan.memory && noteIn(start.note))
      transaction.advance(state, start.offset);

    const { breaker } = route.plan.config;
    state.breaker ??= breaker && new Breaker(breaker);
    return { route, obstacle, state };
  });

  const orphans = haltOrphans(partitions.values(), routes);
  partitions.clear();
  for (const state of [...assigned.map(({ state }) => state), ...orphans])
    partitions.set(keyOf(state), state);

  await transaction.commit();
  const firsts = starts.flatMap(([partition, start]) =>
    start.kind === "first" ? { ...partition, offset: start.offset } : [],
  );
  for (const [topic, own] of byTopic(firsts)) {
    const isAsTold = own.some((first) => startOffsets.has(keyOf(first)));
    const offsets = Object.fromEntries(own.map(({ partition, offset }) => [partition, offset]));
    log.info(
      { topic, start: isAsTold ? routeOf(topic).route.plan.config.start : "earliest", offsets },
      "began to read",
    );
  }
  for (const partition of generation.partitions) startOffsets.delete(keyOf(partition));
  return assigned;
}

/** If such an input comes back, it is a new topic, and all of its records are new. */
function forgetMissingInputs(known: Map<string, TopicPartition>, routes: readonly RouteTopics[]): void {
  const present = new Set(routes.map(({ topics }) => topics.input?.name));
  for (const [key, { topic }] of known) if (!present.has(topic)) known.delete(key);
}

/** A partition that comes from another thread brings its offset along, since a group that is lost deals them out anew. */
function statesOf(
  assigned: readonly TopicPartition[],
  { partitions, progress, log }: TakeOverContext,
): Map<string, PartitionState> {
  function inherit(partition: TopicPartition): PartitionState {
    const state = new PartitionState(partition, log);
    const known = progress.get(keyOf(partition));
    if (known) [state.committed, state.topicDeleted] = [known.committed, known.topicDeleted];
    return state;
  }
  return new Map(assigned.map((own) => [keyOf(own), partitions.get(keyOf(own)) ?? inherit(own)]));
}

async function findStarts(
  cluster: Cluster,
  known: ReadonlyMap<string, PartitionState>,
  startOffsets: Map<string, Position>,
  { group, partitions }: Generation,
): Promise<[TopicPartition, Start][]> {
  const committed = new Map(
    (await committedOffsets(cluster, group, partitions)).map((own) => [keyOf(own), own]),
  );
  for (const key of committed.keys()) startOffsets.delete(key);
  const uncommitted = partitions.filter((partition) => !committed.has(keyOf(partition)));
  const earliest = offsetsByKey(await listOffsets(cluster, uncommitted, "start"));
  const lost = await topicsWithLostOffsets(cluster, uncommitted, known);

  function startOf(partition: TopicPartition): Start {
    const key = keyOf(partition);
    const own = committed.get(key);
    if (own) return { kind: "committed", offset: own.offset, note: own.metadata };
    if (lost.has(partition.topic)) return { kind: "lost" };
    return { kind: "first", offset: startOffsets.get(key)?.offset ?? (earliest.get(key) as number) };
  }
  return partitions.map((partition) => [partition, startOf(partition)]);
}

/** An offset that this instance knew is gone. That is as it should be only where its topic was made again. */
async function topicsWithLostOffsets(
  cluster: Cluster,
  uncommitted: readonly TopicPartition[],
  known: ReadonlyMap<string, PartitionState>,
): Promise<Set<string>> {
  const gone = uncommitted
    .flatMap((partition) => known.get(keyOf(partition)) ?? [])
    .filter(({ committed, topicDeleted }) => committed > 0 && !topicDeleted);
  const ends = await listOffsets(cluster, gone, "end", "read_uncommitted");
  const isShorter = (end: Position) => end.offset < (known.get(keyOf(end))?.committed ?? 0);
  const madeAgain = new Set(ends.filter(isShorter).map(({ topic }) => topic));
  return new Set(gone.map(({ topic }) => topic).filter((topic) => !madeAgain.has(topic)));
}

/** The partitions of one input share a route. */
function routesByInput(routes: readonly RouteTopics[], context: RouteContext) {
  const byInput = new Map(
    routes.map(({ plan, topics, obstacle }) => [
      plan.input,
      { route: new Route(plan, topics, context), obstacle },
    ]),
  );
  return (input: string) => byInput.get(input) as Omit<Assigned, "state">;
}

/** The partitions of an input that is gone or barred are assigned to no one, but stay in the metrics as paused. */
function haltOrphans(states: Iterable<PartitionState>, routes: readonly RouteTopics[]): PartitionState[] {
  return [...states].flatMap((state) => {
    const route = routes.find(({ plan }) => plan.input === state.topic);
    if (!route?.obstacle || route.topics.input) return [];
    state.halt(route.obstacle);
    state.topicDeleted ||= route.obstacle.reason === "missing-topic";
    return state;
  });
}
