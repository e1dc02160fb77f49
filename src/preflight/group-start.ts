/** `start: group:NAME`: takes over from the consumer that has been reading the input. */
import { describeGroup } from "../kafka/describe-group.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { committedOffsets } from "../kafka/group.ts";
import { keyOf, offsetsByKey, type Position, partitionsOf, type TopicPartition } from "../kafka/partition.ts";
import { offsetsOutOfRange, type Topic } from "../kafka/topics.ts";
import type { Plan } from "../routing/plan.ts";
import { type Check, failed, ok, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";

/** How far the gate's own group has got. */
export interface Progress {
  readonly committed: readonly Position[];
  /** It has an offset for this input, or for another that the same pattern matches. */
  readonly hasBegun: boolean;
}

const MOST_LISTED = 10;

function listOf<T>(items: readonly T[], text: (item: T) => string): string {
  const more = items.length - MOST_LISTED;
  return `${items.slice(0, MOST_LISTED).map(text).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}

const named = (partitions: readonly TopicPartition[]) =>
  `partition${partitions.length === 1 ? "" : "s"} ${listOf(partitions, ({ partition }) => `${partition}`)}`;

/**
 * Returns the other group's offsets for the partitions that have none in the gate's. Each instance commits the first
 * offsets of its own partitions, so after a crash some may have one and the rest not. Once the route has begun, a
 * partition that neither group knows is a new one.
 */
export async function* checkGroupStart(
  { cluster, group }: RouteCheckContext,
  plan: Plan,
  input: Topic,
  other: string,
  { committed, hasBegun }: Progress,
): AsyncGenerator<Check, Position[]> {
  const name = `start ${input.name}`;
  const own = offsetsByKey(committed);
  const partitions = partitionsOf(input.name, input.partitions);
  const open = partitions.filter((partition) => !own.has(keyOf(partition)));
  // Nothing is forwarded in observe mode, so the consumer may go on reading.
  const forwards = plan.output !== undefined;

  async function look(): Promise<{ check: Check; offsets?: Position[] }> {
    // The members first: a consumer commits once more as it leaves.
    const isBusy = forwards && open.length > 0 && (await describeGroup(cluster, other)).hasMembers;
    const theirs = await committedOffsets(cluster, other, partitions);
    const offsets = theirs.filter((position) => !own.has(keyOf(position)));

    if (hasBegun && offsets.length === 0) {
      const ahead = theirs.filter((position) => position.offset > (own.get(keyOf(position)) ?? 0));
      if (!forwards || ahead.length === 0) return { check: goesOn };
      const message = `the group "${group}" has offsets of its own and goes on from those, but "${other}" has read further in ${named(ahead)} and would see those records again in "${plan.output}". To begin at its offsets, stop the gate and delete the group "${group}".`;
      return { check: warning(name, message) };
    }

    const cannot = (why: string) => ({
      check: failed(name, `cannot begin "${input.name}" at the offsets of the group "${other}": ${why}`),
    });
    if (isBusy)
      return cannot("it has members, so its offsets may still move. Stop its consumers, then start again.");
    const known = offsetsByKey(offsets);
    const missing = hasBegun ? [] : open.filter((partition) => !known.has(keyOf(partition)));
    if (missing.length === partitions.length)
      return cannot(
        "it has none for that topic. Check the group's name with kafka-consumer-groups.sh --list.",
      );
    if (missing.length > 0)
      return cannot(
        `it has none for ${named(missing)}. Give it one there with kafka-consumer-groups.sh --reset-offsets.`,
      );
    const [outside] = await offsetsOutOfRange(cluster, offsets);
    if (outside)
      return cannot(
        `in partition ${outside.partition} it is at ${outside.offset}, but the log goes from ${outside.start} to ${outside.end}. Give it an offset in that range with kafka-consumer-groups.sh --reset-offsets.`,
      );
    const where = listOf(offsets, ({ partition, offset }) => `${offset} in partition ${partition}`);
    return { check: ok(name, `begins at the offsets of the group "${other}": ${where}`), offsets };
  }

  const goesOn = ok(
    name,
    committed.length > 0 ? "goes on from the group's offsets" : "is new, and begins at the earliest record",
  );
  try {
    const { check, offsets = [] } = await look();
    yield check;
    return offsets;
  } catch (error) {
    if (!hasCode(error, CODE.GROUP_AUTHORIZATION_FAILED)) throw error;
    yield open.length === 0
      ? goesOn
      : failed(name, `cannot look at the group "${other}": not authorised. Grant Describe on it.`);
    return [];
  }
}
