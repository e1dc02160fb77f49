/** The memories of one session's partitions: when each may be used, and the work that makes it so. */
import type { Cluster } from "../kafka/cluster.ts";
import type { Fetched } from "../kafka/reader.ts";
import { MemoryReader } from "../memory/reader.ts";
import type { Route, RouteContext } from "../routing/route.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import type { PartitionState } from "./partition-state.ts";
import { Remembering, type Surroundings, type Turn } from "./remembering.ts";

/** More would share the same connections and the same thread, and each holds a fetch. */
const RESTORES_AT_ONCE = 4;

export class Memories {
  private readonly byPartition = new Map<PartitionState, [Remembering, MemoryReader]>();
  /** Asked for after the last poll returned. */
  private readonly inboxEnds = new Map<MemoryReader, number>();
  private readonly lanes: Promise<unknown>[] = [];
  private started = 0;

  /** Where no route remembers, it opens no connection and sends nothing. */
  static async open(
    session: Cluster,
    context: RouteContext,
    routes: readonly RouteTopics[],
    assigned: readonly { route: Route; state: PartitionState }[],
    { transaction, closed }: Pick<Surroundings, "transaction" | "closed">,
  ): Promise<Memories> {
    const memories = new Memories();
    const usable = routes.flatMap(({ topics: { input, memory }, obstacle }) =>
      input && memory && !obstacle ? { input, topic: memory } : [],
    );
    if (usable.length === 0) return memories;
    const cluster = session.another();
    await cluster.layouts(usable.flatMap(({ input, topic }) => [input.name, topic.name]));
    for (const { input, topic } of usable) {
      const reader = new MemoryReader(cluster, topic.name, input, context.config.limits.batchBytes);
      for (const { route, state } of assigned.filter(({ state }) => state.topic === input.name)) {
        const around = { context, route, input, topic, cluster, reader, transaction, closed };
        memories.byPartition.set(state, [new Remembering(state, around), reader]);
      }
    }
    return memories;
  }

  of(state: PartitionState): Remembering | undefined {
    return this.byPartition.get(state)?.[0];
  }

  /** Has to be told of each poll, before `mayJudge` is asked about what it brought. */
  polled(): void {
    this.inboxEnds.clear();
  }

  /** One look at the inbox serves all that the input held before it, so a backlog needs just one. */
  async mayJudge(state: PartitionState, { batches, next, end }: Fetched): Promise<boolean> {
    const [remembering, reader] = this.byPartition.get(state) as [Remembering, MemoryReader];
    if (remembering.readyUntil < 0) return false;
    if (batches.length === 0 || next <= remembering.readyUntil) return true;
    const inboxEnd = this.inboxEnds.get(reader) ?? (await reader.inboxEnd());
    this.inboxEnds.set(reader, inboxEnd);
    return remembering.confirm(end, inboxEnd);
  }

  /** After this, the partition's records before `inputEnd` may be judged. */
  prepare(remembering: Remembering, inputEnd: number, turn: Turn): Promise<void> {
    const work = () => remembering.prepare(inputEnd, turn);
    if (remembering.readyUntil >= 0) return work();
    const lane = this.started++ % RESTORES_AT_ONCE;
    const done = Promise.resolve(this.lanes[lane]).then(work);
    this.lanes[lane] = done.catch(() => {});
    return done;
  }
}
