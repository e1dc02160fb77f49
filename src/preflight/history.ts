/** For an input that has no offsets: whether its records may have gone out before. */
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { keyOf, offsetsByKey } from "../kafka/partition.ts";
import { scan, wholeTopic } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { ROLES } from "../routing/plan.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import type { RouteCheckContext } from "./context.ts";
import { sample } from "./sample.ts";

const SOUGHT = 100;
const SEARCHED_IN_A_PARTITION = 2000;

const sameBytes = (a: Buffer | null, b: Buffer | null) => (a && b ? a.equals(b) : a === b);

const isCopy = (a: WireRecord, b: WireRecord) =>
  a.timestamp === b.timestamp && sameBytes(a.key, b.key) && sameBytes(a.value, b.value);

/** A forwarded record keeps its timestamp, so the output's time index leads to where the input's oldest would be. */
async function holdsCopies(context: RouteCheckContext, input: Topic, output: Topic): Promise<boolean> {
  const { cluster, config } = context;
  const sought = ((await sample(context, input, SOUGHT)) ?? []).filter(({ timestamp }) => timestamp >= 0);
  if (sought.length === 0) return false;
  const whole = await wholeTopic(cluster, output);
  const since = Math.min(...sought.map(({ timestamp }) => timestamp));
  const firsts = offsetsByKey(await listOffsets(cluster, whole, since));
  const ranges = whole.flatMap((range) => {
    const offset = firsts.get(keyOf(range)) ?? -1;
    return offset < 0 ? [] : { ...range, offset, end: Math.min(range.end, offset + SEARCHED_IN_A_PARTITION) };
  });
  try {
    for await (const { record } of scan(cluster, ranges, config.limits.batchBytes))
      if (sought.some((original) => isCopy(original, record))) return true;
  } catch (error) {
    if (!(error instanceof BadBatch || hasCode(error, CODE.TOPIC_AUTHORIZATION_FAILED))) throw error;
  }
  return false;
}

/**
 * The topic that suggests so, if one does. Any record in the output does, unless other inputs of the same pattern
 * write there and have their offsets: Kafka expires an idle group's offsets all together, so this input is then new,
 * unless it has left traces of its own.
 */
export async function topicWithHistory(
  context: RouteCheckContext,
  input: Topic,
  { plan, topics, planned }: RouteTopics,
  hasBegun: boolean,
): Promise<string | undefined> {
  const { output } = topics;
  const holdsRecords = async (topic: Topic) =>
    !planned.includes(topic.name) && (await sample(context, topic, 1))?.length !== 0;
  if (!output || !(await holdsRecords(output))) return undefined;
  if (!hasBegun || plan.output !== plan.config.output) return output.name;

  for (const role of ROLES) {
    const topic = topics[role];
    const isItsOwn = plan[role] !== plan.config[role];
    if (topic && isItsOwn && (await holdsRecords(topic))) return topic.name;
  }
  return (await holdsCopies(context, input, output)) ? output.name : undefined;
}
