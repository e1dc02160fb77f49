import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { scan, wholeTopic } from "../kafka/scan.ts";
import type { Topic } from "../kafka/topics.ts";
import type { RouteCheckContext } from "./context.ts";

/** Up to `most` committed records from the start. Undefined where they cannot be read. */
export async function sample(
  { cluster, config }: RouteCheckContext,
  topic: Topic,
  most: number,
): Promise<WireRecord[] | undefined> {
  const ranges = await wholeTopic(cluster, topic);
  const records: WireRecord[] = [];
  try {
    for await (const { record } of scan(cluster, ranges, config.limits.batchBytes))
      if (records.push(record) >= most) break;
    return records;
  } catch (error) {
    if (error instanceof BadBatch || hasCode(error, CODE.TOPIC_AUTHORIZATION_FAILED)) return undefined;
    throw error;
  }
}
