/**
 * Writes a cleaned copy of a range, exactly once. Its progress is the offsets of a group of its own, committed
 * with the records, so the same command goes on after a kill. Its fixed transactional ID fences a second run.
 */
import { CannotRun } from "../config/cannot-run.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { committedOffsets, standaloneMember } from "../kafka/group.ts";
import type { Position } from "../kafka/partition.ts";
import { type Range, scanSlices } from "../kafka/scan.ts";
import type { Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { startUpChecks } from "../preflight/start-up.ts";
import { clusterOptions } from "../routing/connection.ts";
import { checkRoutes } from "../routing/plan.ts";
import { Route } from "../routing/route.ts";
import { type RouteTopics, TopicAdmin } from "../routing/topic-admin.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { createLog } from "../telemetry/log.ts";
import { sizeOf } from "./range.ts";
import { judgeAndRepair, placeRepaired } from "./repairing.ts";
import type { RouteClient } from "./route-client.ts";

export interface CopyTarget {
  readonly output: string;
  readonly dlq: string;
  /** Write although the output holds records that this replay has no offsets for. */
  readonly start?: "earliest" | undefined;
}

export interface Copied {
  forwarded: number;
  deadLettered: number;
}

export async function copy(
  client: RouteClient,
  input: Topic,
  ranges: readonly Range[],
  target: CopyTarget,
  repairs: RepairOptions,
): Promise<Copied> {
  const { context, reporter, signal } = client;
  const group = `${context.config.kafka.group}.replay.${target.output}`;
  const routes = [
    {
      ...client.route,
      ...target,
      start: target.start,
      mode: "enforce" as const,
      onFault: "dead-letter" as const,
      findings: undefined,
    },
  ];
  const config = { ...context.config, kafka: { ...context.config.kafka, group }, routes };
  checkRoutes(routes);
  const admin = new TopicAdmin(config, group, createLog("error"));
  const transactionalId = `${group}.${input.name}`;

  // Before the checks, which would wait for what a killed run left open.
  await client.persist((cluster) => Writer.open(cluster, transactionalId));
  const { checks } = await startUpChecks(config, clusterOptions(config), group, admin, signal);
  const failure = checks.find(({ status }) => status === "failed");
  if (failure) throw new CannotRun(failure.message.replace(" or --start latest", ", or name a new topic"));

  const copied = { forwarded: 0, deadLettered: 0 };
  await client
    .persist(async (cluster, progressed) => {
      const writer = await Writer.open(cluster, transactionalId);
      const route = new Route((await admin.ensureTopics(cluster))[0] as RouteTopics, context);
      if (route.obstacle) throw route.obstacle;
      const member = await standaloneMember(cluster, group);
      const committed = await committedOffsets(cluster, group, ranges);
      let left = ranges.map((range) => ({
        ...range,
        offset: Math.max(
          range.offset,
          committed.find(({ partition }) => partition === range.partition)?.offset ?? 0,
        ),
      }));

      const positions = new Map<number, Position>();
      const open = { forwarded: 0, deadLettered: 0, began: 0 };
      async function commit(): Promise<void> {
        await writer.commit({ member, positions: [...positions.values()] });
        left = left.map((range) => ({ ...range, ...positions.get(range.partition) }));
        positions.clear();
        copied.forwarded += open.forwarded;
        copied.deadLettered += open.deadLettered;
        Object.assign(open, { forwarded: 0, deadLettered: 0 });
        progressed();
        reporter.progress("copying", sizeOf(ranges) - sizeOf(left), sizeOf(ranges), "records");
      }

      for await (const { topic, partition, codec, records, next } of scanSlices(
        cluster,
        left,
        config.limits.batchBytes,
      )) {
        // No transaction waits for the registry.
        if (context.schemas.ready(route.plan, records) < records.length) {
          await commit();
          await context.schemas.load(route.plan, records);
        }
        if (positions.size === 0) open.began = performance.now();
        const origin = { topic, partition, codec, now: Date.now() };
        for (const record of records) {
          const repaired = judgeAndRepair(record, route.judge, repairs);
          let placement = await placeRepaired(route, input, origin, repaired);
          // A dead letter is the original, even where it was the output that refused the repaired record.
          if (placement.deadLettered && repaired.record !== record)
            placement = await route.place(origin, record, placement.verdict);
          for (const write of placement.writes) writer.add(write.topic, write.partition, write.outgoing);
          open[placement.deadLettered ? "deadLettered" : "forwarded"]++;
        }
        positions.set(partition, { topic, partition, offset: next });
        await writer.send();
        if (performance.now() - open.began >= config.kafka.commitIntervalMs) await commit();
      }
      await commit();
    })
    .catch((error: unknown) => {
      throw hasCode(error, CODE.INVALID_PRODUCER_EPOCH)
        ? new CannotRun(
            "another replay to the same output has taken over, or a transaction timed out. Run it again to go on.",
          )
        : error;
    });
  return copied;
}
