/**
 * One session: a fresh producer epoch, a generation of the group, the committed offsets, and then the main
 * loop. Nothing is carried over from the last session that says what has been written.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "../kafka/cluster.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import type { Membership } from "../kafka/group.ts";
import { keyOf } from "../kafka/partition.ts";
import { Writer } from "../kafka/writer.ts";
import { fingerprint, type TopicAdmin } from "../routing/topic-admin.ts";
import { Transaction } from "../routing/transaction.ts";
import type { Throttle } from "../telemetry/throttle.ts";
import { Fetcher, type FetcherContext } from "./fetcher.ts";
import { Memories } from "./memories.ts";
import { type Observers, pollLoop } from "./poll-loop.ts";
import { type TakeOverContext, takeOver } from "./take-over.ts";

/** What one group's sessions share. */
export interface SessionContext extends FetcherContext, TakeOverContext, Observers {
  readonly transactionalId: string;
  readonly throttle: Throttle;
  readonly membership: Membership;
  readonly admin: TopicAdmin;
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
  const { config, log, metrics, signOfLife, throttle } = context;
  // First, since it aborts what this instance left open, and others may be waiting for that.
  const writer = await Writer.open(cluster, context.transactionalId);
  signOfLife();
  const routes = await context.admin.ensureTopics(cluster);
  const subscription = new Map(
    routes.flatMap(({ topics: { input } }) => (input ? [[input.name, input.partitions]] : [])),
  );
  for (const topic of subscription.keys()) metrics.expect(topic);
  for (const { plan, obstacle } of routes)
    if (!subscription.has(plan.input) && throttle.allows(`input ${plan.input}`))
      log.error({ topic: plan.input }, obstacle?.message);

  const generation = await context.membership.join(cluster, subscription, closed);
  signOfLife();
  const transaction = new Transaction(writer, generation, config.kafka.commitIntervalMs, (commit) => {
    metrics.add(commit);
    signOfLife(true);
  });
  const assigned = await takeOver(cluster, context, generation, routes, transaction);
  const memories = await Memories.open(cluster, context, routes, assigned, { transaction, closed });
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
      const end = () => {
        over.abort();
        transaction.windDown();
      };
      for (const cause of causes)
        cause.aborted ? end() : cause.addEventListener("abort", end, { signal: closed });
      let recheckFailure: unknown;
      untilTopicsChange(cluster, context, fingerprint(routes), closed)
        .catch((error: unknown) => {
          recheckFailure = error;
        })
        .finally(end);

      await pollLoop(new Fetcher(cluster, context, assigned, memories), transaction, signal, context);
      if (stop.aborted) return context.membership.leave(generation);
      const failure = generation.ended.reason ?? recheckFailure;
      if (failure && !hasCode(failure, CODE.REBALANCE_IN_PROGRESS)) throw failure;
    },
  };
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
