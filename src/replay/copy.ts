/**
 * Writes a cleaned copy of a range, exactly once. Its progress is the offsets of a group of its own, committed
 * with the records, so the same command goes on after a kill. Its fixed transactional ID fences a second run.
 */

import type { Client, RouteInput } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import type { RouteConfig } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { committedOffsets, standaloneMember } from "../kafka/group.ts";
import { keyOf, offsetsByKey } from "../kafka/partition.ts";
import { type Range, scanSlices, sizeOfRanges } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { startUpChecks } from "../preflight/start-up.ts";
import { clusterOptions } from "../routing/connection.ts";
import { checkRoutes } from "../routing/plan.ts";
import { judgeAndRepair, placeRepaired } from "../routing/repairing.ts";
import { Route } from "../routing/route.ts";
import { type RouteTopics, TopicAdmin } from "../routing/topic-admin.ts";
import { type Offsets, Transaction } from "../routing/transaction.ts";
import { type Round, type WriteHooks, writeLoop } from "../routing/write-loop.ts";
import { correctionsFor, repairsFor } from "../rules/reference.ts";
import type { RepairOptions } from "../rules/repair.ts";
import type { Verdict } from "../rules/verdict.ts";
import { History } from "../state/history.ts";
import { goesOut, teach } from "../state/memory/learn.ts";
import { Memories, PartitionMemory } from "../state/memory/partition-memory.ts";
import { createLog } from "../telemetry/log.ts";

export interface CopyTarget {
  readonly output: string;
  readonly dlq: string;
  /** Write although the output holds records that this replay has no offsets for. */
  readonly start?: "earliest" | undefined;
}

export interface Copied {
  readonly output: string;
  readonly dlq: string;
  forwarded: number;
  deadLettered: number;
}

/** What every attempt at one copy shares. */
interface Job {
  readonly client: Client;
  readonly input: Topic;
  readonly ranges: readonly Range[];
  readonly repairs: RepairOptions;
  readonly remember: boolean;
  readonly group: string;
  readonly transactionalId: string;
  readonly admin: TopicAdmin;
  readonly copied: Copied;
}

/** Each offset is committed with the one from which the copy has no gap. Format 1 has no such note. */
const BEGAN_AT = "from=";

const START_ADVICE = "Give --start earliest, or name a new topic.";

export const copyGroupOf = ({ context }: Client, { output }: CopyTarget): string =>
  `${context.config.kafka.group}.replay.${output}`;

export async function copy(
  client: Client,
  { topic: input, route }: RouteInput,
  ranges: readonly Range[],
  target: CopyTarget,
  repairs: RepairOptions,
): Promise<Copied> {
  const { context, signal } = client;
  const { output, dlq, start } = target;
  const group = copyGroupOf(client, target);
  const routes: RouteConfig[] = [
    {
      ...route,
      output,
      dlq,
      start,
      mode: "enforce",
      onFault: "dead-letter",
      findings: undefined,
      remember: false,
    },
  ];
  const config = { ...context.config, kafka: { ...context.config.kafka, group }, routes };
  checkRoutes(routes);
  const admin = new TopicAdmin(config, group, createLog("error"), { standalone: true });
  const transactionalId = `${group}.${input.name}`;

  // Before the checks, which would wait for what a killed run left open.
  await client.retrying((cluster) => Writer.open(cluster, transactionalId));
  const { checks } = await startUpChecks(config, clusterOptions(config), group, admin, signal, START_ADVICE);
  const failure = checks.find(({ status }) => status === "failed");
  if (failure) throw new CannotRun(failure.message);

  const copied = { output, dlq, forwarded: 0, deadLettered: 0 };
  const job = {
    client,
    input,
    ranges,
    repairs,
    remember: route.remember,
    group,
    transactionalId,
    admin,
    copied,
  };
  try {
    await client.retrying((cluster, progressed) => copyTheRest(job, cluster, progressed));
  } catch (error) {
    if (!hasCode(error, CODE.INVALID_PRODUCER_EPOCH)) throw error;
    throw new CannotRun(
      "another replay to the same output has taken over, or a transaction timed out. Run it again to go on.",
    );
  }
  return copied;
}

/** One attempt, from the group's committed offsets to the end of the ranges. */
async function copyTheRest(job: Job, cluster: Cluster, progressed: () => void): Promise<void> {
  const { client, input, ranges, repairs, remember, group, copied } = job;
  const { config, schemas } = client.context;
  const writer = await Writer.open(cluster, job.transactionalId);
  const { plan, topics, obstacle } = (await job.admin.ensureTopics(cluster))[0] as RouteTopics;
  if (obstacle) throw obstacle;
  const route = new Route({ ...plan, config: { ...plan.config, remember } }, topics, client.context);
  const states = await resume(cluster, group, ranges, copied.output);
  const member = await standaloneMember(cluster, group);
  const left = () => [...states.values()].map((state) => ({ ...state, offset: state.committed }));

  // A copy needs no memory topic: each attempt learns again from the part of the range that has been copied.
  const memory = new PartitionMemory(new Memories(), {
    partition: 0,
    input,
    topic: { ...input, partitions: 2 },
    isShared: false,
  });
  const judge = remember ? route.judgeWith(memory.lookUp) : route.judge;
  const standing = repairsFor(client.reference, input.name, plan.config.repair);
  const mend = (record: WireRecord) => {
    const corrections = correctionsFor(client.reference, { topic: input.name, key: record.key });
    return judgeAndRepair(record, judge, { safe: repairs.safe, key: repairs.key, standing, corrections });
  };
  const learn = (record: WireRecord, verdict: Verdict) => {
    if (remember) teach(memory, route, record, verdict, goesOut(route, verdict));
  };
  if (remember) {
    const starts = offsetsByKey(await listOffsets(cluster, ranges, "start"));
    const done = [...states.values()].map((state) => ({
      ...state,
      offset: Math.max(state.began, starts.get(keyOf(state)) ?? 0),
      end: state.committed,
    }));
    for await (const originals of new History(cluster, route, client.context).judgeable(done)) {
      for (const original of originals) {
        const { record, verdict } = mend(original);
        learn(record, verdict);
      }
    }
  }

  const transaction = new Transaction(writer, member, config.kafka.commitIntervalMs, {
    onCommit({ tallies }) {
      for (const { valid, faulty, deadLetters } of tallies.values()) {
        copied.forwarded += valid + faulty - deadLetters;
        copied.deadLettered += deadLetters;
      }
      progressed();
      client.reporter.progress(
        "copying",
        sizeOfRanges(ranges) - sizeOfRanges(left()),
        sizeOfRanges(ranges),
        "records",
      );
    },
  });

  async function* rounds(): AsyncGenerator<Round & { copiedTo: string }> {
    for await (const slice of scanSlices(cluster, left(), config.limits.batchBytes)) {
      // No transaction waits for the registry.
      if (schemas.ready(plan, slice.records) < slice.records.length) {
        await transaction.commit();
        await schemas.load(plan, slice.records);
      }
      yield {
        ...slice,
        state: states.get(slice.partition) as Offsets,
        now: Date.now(),
        copiedTo: copied.output,
      };
    }
  }

  const hooks: WriteHooks<Round> = {
    beforeRound: ({ records }) => route.judge.expect(records),
    async place(round, record) {
      const repaired = mend(record);
      const placement = await placeRepaired(route, input, round, repaired);
      learn(repaired.record, placement.verdict);
      // A dead letter is the original, even where it was the output that refused the repaired record.
      return placement.deadLettered && repaired.record !== record
        ? route.place(round, record, placement.verdict)
        : placement;
    },
    onObstacle(_, obstacle) {
      throw obstacle;
    },
  };
  // A commit that goes through while the attempt fails has to be counted too.
  await writeLoop(rounds(), transaction, hooks).finally(() => transaction.commitEnded());
}

/** By partition: each range, from where the group has got to in it. */
async function resume(
  cluster: Cluster,
  group: string,
  ranges: readonly Range[],
  output: string,
): Promise<Map<number, Offsets & { end: number; began: number }>> {
  const committed = new Map(
    (await committedOffsets(cluster, group, ranges)).map((one) => [one.partition, one]),
  );
  return new Map(
    ranges.map(({ topic, partition, offset, end }) => {
      const { offset: reached = -1, metadata = "" } = committed.get(partition) ?? {};
      const earlier = metadata.startsWith(BEGAN_AT) ? Number(metadata.slice(BEGAN_AT.length)) : offset;
      if (offset < Math.min(earlier, end))
        throw new CannotRun(
          `the copy in "${output}" holds partition ${partition} from offset ${earlier} on, and earlier records would land after later ones. Give the same --from as before, or name a new topic.`,
        );
      const next = Math.max(offset, reached);
      const began = offset > reached ? offset : earlier;
      return [
        partition,
        { topic, partition, next, committed: next, end, began, note: `${BEGAN_AT}${began}` },
      ];
    }),
  );
}
