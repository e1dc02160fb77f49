/**
 * Asks whether a right is granted without using it. A broker checks the right before it looks for the
 * partition or the member, so a request for one that cannot exist gets the answer and changes nothing.
 */
import type { Cluster } from "./cluster.ts";
import { CODE, hasCode } from "./errors.ts";
import { fetchRequest } from "./requests.ts";

export const NO_SUCH_PARTITION = 2 ** 31 - 1;

export async function mayRead(cluster: Cluster, topic: string): Promise<boolean> {
  const options = { isolation: "read_committed", waitMs: 0, maxBytes: 1, partitionBytes: 1 } as const;
  const { partitions } = await cluster.seed.send(
    fetchRequest([{ topic, partition: NO_SUCH_PARTITION, offset: 0 }], options),
  );
  return partitions.every(({ code }) => code !== CODE.TOPIC_AUTHORIZATION_FAILED);
}

export async function mayJoin(cluster: Cluster, groupId: string): Promise<boolean> {
  try {
    await cluster.reachCoordinator("group", groupId, (coordinator) =>
      coordinator.call("heartbeat", { groupId, groupGenerationId: 0, memberId: "nobody" }),
    );
  } catch (error) {
    if (hasCode(error, CODE.GROUP_AUTHORIZATION_FAILED)) return false;
    if (!hasCode(error, CODE.UNKNOWN_MEMBER_ID, CODE.GROUP_ID_NOT_FOUND)) throw error;
  }
  return true;
}
