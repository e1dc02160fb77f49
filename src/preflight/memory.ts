/** Whether a route's memory can be trusted, and what the gate will do with it. Before a start it reads all of it only where it was cut. */
import { committedOffsets } from "../kafka/group.ts";
import { type GroupOffset, type Position, partitionsOf } from "../kafka/partition.ts";
import type { Topic } from "../kafka/topics.ts";
import { MemoryReader } from "../memory/reader.ts";
import { noteIn } from "../routing/memory-topic.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { type Check, ok, outage, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";

/** `starts` are the offsets at which reading will begin, where they are not the earliest. */
export async function checkMemory(
  { cluster, config, group, isDryRun }: RouteCheckContext,
  input: Topic,
  memory: Topic,
  { isPlanned, starts }: { isPlanned: boolean; starts: readonly Position[] },
): Promise<Check> {
  const name = `memory ${input.name}`;
  const partitions = partitionsOf(input.name, input.partitions);
  const willLearn = "the gate will first learn from the records before its offsets";
  if (isPlanned) return ok(name, starts.some(({ offset }) => offset > 0) ? willLearn : "begins empty");

  // Offsets that are taken over from another group have the notes of that group's memory.
  const beginnings = starts.map(({ topic, partition, offset }) => ({ topic, partition, offset }));
  const known: GroupOffset[] = [...(await committedOffsets(cluster, group, partitions)), ...beginnings];
  const offsets: GroupOffset[] = partitions.map(
    (own) => known.find(({ partition }) => partition === own.partition) ?? { ...own, offset: 0 },
  );
  const notes = offsets.map(({ metadata }) => noteIn(metadata));
  const reader = new MemoryReader(cluster, memory.name, input, config.limits.batchBytes);
  try {
    const stored = await reader.find(offsets);
    for (const own of stored) if (isDryRun || own.range.offset > 0) await reader.restore(own);
    if (isDryRun) {
      const taken = Math.min(...stored.map(({ checkpoint }) => checkpoint?.inbox ?? 0));
      await reader.handovers(taken, await reader.inboxEnd(), () => {});
    }
    if (stored.some(({ checkpoint }, at) => !checkpoint && notes[at]))
      return warning(name, `"${memory.name}" was made again, so all that it knew is lost, and ${willLearn}.`);
    const keys = stored.reduce((sum, { checkpoint }) => sum + (checkpoint?.keys ?? 0), 0);
    const isBehind = offsets.some(({ offset }, at) => offset > 0 && notes[at]?.isLearning !== false);
    return ok(name, `"${memory.name}" knows ${keys} key(s)${isBehind ? `; ${willLearn}` : ""}`);
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return outage(name, error.message);
  }
}
