/**
 * What the gate remembers of one input's keys, with the handovers that it has yet to take in.
 *
 * Invariant: a redrive reads it after the cases, and a case is its key's latest record. So no earlier record can
 * still change what is known of the key, and the redrive looks out for later ones.
 */

import { CODE, hasCode } from "../../kafka/errors.ts";
import { committedOffsets } from "../../kafka/group.ts";
import { partitionsOfAll } from "../../kafka/partition.ts";
import type { Topic } from "../../kafka/topics.ts";
import { memoryTopicOf, missingMemory, unfitMemory } from "../../routing/memory-topic.ts";
import { noteIn } from "../../routing/offset-note.ts";
import { obstacleFor } from "../../routing/topic-admin.ts";
import { Memories, PartitionMemory } from "../../state/memory/partition-memory.ts";
import { MemoryReader } from "../../state/memory/reader.ts";
import type { GateProgress } from "../model/gate.ts";
import type { Client } from "./client.ts";
import type { RouteInput } from "./input.ts";

export interface GateMemory {
  /** Undefined where the gate has not begun to remember. */
  readonly topic: Topic | undefined;
  /** By partition. One whose memory is not in step with the gate's offset has none. */
  readonly keys: ReadonlyMap<number, PartitionMemory>;
}

/** Undefined where the gate does not remember. Without a config, the case topic or the notes on its offsets say so. */
export async function readGateMemory(
  client: Client,
  { topic: input, route }: RouteInput,
  { group, remembers }: GateProgress,
  hasConfig: boolean,
  partitions: (partition: number) => boolean,
): Promise<GateMemory | undefined> {
  // Letters of a route that observes are from a time when it did not.
  const told = hasConfig && route.mode !== "observe" ? route.remember : remembers;
  if (told === false) return undefined;
  const isTold = told === true;
  const committed = await committedOffsets(client.cluster, group, partitionsOfAll([input])).catch(
    (error: unknown) => {
      if (isTold || !hasCode(error, CODE.GROUP_AUTHORIZATION_FAILED)) throw error;
      return [];
    },
  );
  if (!committed.some(({ metadata }) => noteIn(metadata).memory))
    return isTold ? { topic: undefined, keys: new Map() } : undefined;

  const name = memoryTopicOf(group, input.name);
  const topic = await client.describe(name);
  if (topic === CODE.UNKNOWN_TOPIC_OR_PARTITION) throw missingMemory(name, input);
  if (typeof topic === "number") throw obstacleFor("memory", name, topic);
  const unfit = unfitMemory(topic, input);
  if (unfit) throw unfit;

  const inStep = committed.filter(
    ({ partition, metadata }) => partitions(partition) && noteIn(metadata).memory?.isLearning === false,
  );
  return client.retrying(async (cluster) => {
    await cluster.layouts([name]);
    const reader = new MemoryReader(cluster, topic, input, client.context.config.limits.batchBytes);
    const [memories, keys] = [new Memories(), new Map<number, PartitionMemory>()];
    for (const offset of inStep) {
      const place = await reader.restore(memories, offset.partition, false);
      const checkpoint = memories.checkpoints.get(offset.partition);
      reader.check(checkpoint, offset);
      if (!checkpoint) continue;
      const own = new PartitionMemory(memories, place);
      await reader.handovers(checkpoint.inbox, ({ partition, key, known }) => {
        if (partition === offset.partition) own.set(key, known);
      });
      keys.set(offset.partition, own);
    }
    return { topic, keys };
  });
}
