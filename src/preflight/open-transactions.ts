/** Whether a producer's open transaction keeps the gate from the end of an input. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "../kafka/cluster.ts";
import { byTopic, keyOf, offsetsByKey, partitionsOfAll } from "../kafka/partition.ts";
import { blockedOffsets, type Topic } from "../kafka/topics.ts";
import { type Check, warning } from "./check.ts";

/** A producer at work nearly always has some transaction open, but not the same one for long. */
const SECOND_LOOK_MS = 500;

export async function* checkOpenTransactions(
  cluster: Cluster,
  inputs: readonly Topic[],
): AsyncGenerator<Check> {
  const first = await blockedOffsets(cluster, partitionsOfAll(inputs));
  if (first.length === 0) return;
  await sleep(SECOND_LOOK_MS);
  const stable = offsetsByKey(first);
  const stuck = (await blockedOffsets(cluster, first)).filter((now) => now.offset === stable.get(keyOf(now)));

  for (const [topic, partitions] of byTopic(stuck)) {
    const count = partitions.reduce((sum, blocked) => sum + blocked.count, 0);
    const { partition, offset } = partitions.reduce((most, other) =>
      other.count > most.count ? other : most,
    );
    yield warning(
      `upstream ${topic}`,
      `${count} offsets of "${topic}" lie behind a producer's open transaction, most of them in partition ${partition} from offset ${offset}. The gate reads them once it ends. If it stays open, find its producer with kafka-transactions.sh describe-producers.`,
    );
  }
}
