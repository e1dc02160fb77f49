/** Where a route will begin to read. */
import { startGroupOf } from "../config/start.ts";
import { committedOffsets } from "../kafka/group.ts";
import { type Position, partitionsOf } from "../kafka/partition.ts";
import { listOffsets, offsetsOutOfRange, type Topic } from "../kafka/topics.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { type Check, failed, ok, outage, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { checkGroupStart } from "./group-start.ts";
import { topicWithHistory } from "./history.ts";

/** Says nothing where every offset lies within its log. */
async function checkRange(
  { cluster, group }: RouteCheckContext,
  input: Topic,
  committed: readonly Position[],
): Promise<Check[]> {
  const name = `start ${input.name}`;
  if (input.inSync === 0) return [];
  return (await offsetsOutOfRange(cluster, committed)).map(({ partition, offset, start, end }) => {
    const where = `the group "${group}" is at offset ${offset} in partition ${partition}`;
    return offset > end
      ? outage(
          name,
          `${where}, but the log ends at ${end}, so the partition would pause. Stop the gate and reset the group's offset.`,
        )
      : warning(
          name,
          `${where}, but the log now begins at ${start}: what lay between was deleted unread. Raise the input's retention.`,
        );
  });
}

/** Returns where reading will begin. */
export async function* checkStart(
  context: RouteCheckContext,
  input: Topic,
  route: RouteTopics,
): AsyncGenerator<Check, Position[]> {
  const { cluster, group } = context;
  const { plan } = route;
  const name = `start ${input.name}`;
  const { start } = plan.config;
  const partitions = partitionsOf(input.name, input.partitions);

  let committed = await committedOffsets(cluster, group, partitions);
  const hasBegun = committed.length > 0 || (await context.hasBegun(plan.config));
  const outOfRange = await checkRange(context, input, committed);
  yield* outOfRange;

  const other = startGroupOf(start);
  if (other !== undefined) {
    const taken = yield* checkGroupStart(context, plan, input, other, { committed, hasBegun });
    context.beginAt(taken);
    return [...committed, ...taken];
  }

  const history =
    committed.length === 0 && !start && (await topicWithHistory(context, input, route, hasBegun));
  // The offsets are read again after the output: another instance may be starting too, and it commits both together.
  if (history) committed = await committedOffsets(cluster, group, partitions);
  if (committed.length > 0) {
    if (outOfRange.length === 0) yield ok(name, "goes on from the group's offsets");
    return committed;
  }
  if (history) {
    yield failed(
      name,
      `"${history}" already holds records, but the group "${group}" has no offsets for "${input.name}": they may have expired, and history would go out twice. ${context.startAdvice}`,
    );
    return [];
  }
  const beginning = start === "latest" ? await listOffsets(cluster, partitions, "end") : [];
  context.beginAt(beginning);
  yield ok(name, `begins at the ${start ?? "earliest"} record`);
  return beginning;
}
