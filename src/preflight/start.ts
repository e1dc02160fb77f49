/** Where a route will begin to read. */
import { committedOffsets } from "../kafka/group.ts";
import { type Position, partitionsOf } from "../kafka/partition.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { type Check, failed, ok } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { sample } from "./sample.ts";

/** Returns where reading will begin. */
export async function* checkStart(
  context: RouteCheckContext,
  input: Topic,
  { plan, topics: { output }, planned }: RouteTopics,
): AsyncGenerator<Check, Position[]> {
  const { cluster, group } = context;
  const name = `start ${input.name}`;
  const { start } = plan.config;
  const partitions = partitionsOf(input.name, input.partitions);

  // The offsets are read again after the output: another instance may be starting too, and it commits both together.
  let committed = await committedOffsets(cluster, group, partitions);
  const isInDoubt = committed.length === 0 && output && !start && !planned.includes(output.name);
  const holdsRecords = isInDoubt && (await sample(context, output, 1))?.length !== 0;
  if (holdsRecords) committed = await committedOffsets(cluster, group, partitions);
  if (committed.length > 0) {
    yield ok(name, "goes on from the group's offsets");
    return committed;
  }
  if (holdsRecords) {
    yield failed(
      name,
      `"${output.name}" already holds records, but the group "${group}" has no offsets for "${input.name}": they may have expired, and history would go out twice. ${context.startAdvice}`,
    );
    return [];
  }
  const beginning = start === "latest" ? await listOffsets(cluster, partitions, "end") : [];
  context.beginAt(beginning);
  yield ok(name, `begins at the ${start ?? "earliest"} record`);
  return beginning;
}
