/** Compares the topics that a route writes with its input, and says whether their brokers can serve them. */
import type { Config } from "../config/schema.ts";
import type { Topic } from "../kafka/topics.ts";
import { ROLES, type Role, type Topics, WRITTEN, type Written } from "../routing/plan.ts";
import { inheritedSettings } from "../routing/topic-settings.ts";
import { type Check, ok, outage, warning } from "./check.ts";

/** Kafka writes "no bound" as the greatest long. */
const isBound = (ms: number) => ms < Number.MAX_SAFE_INTEGER;

const limitOf = ({ config }: Topic, name: string) =>
  Number(config[name]) >= 0 ? Number(config[name]) : Number.POSITIVE_INFINITY;

const IF_TOO_LARGE = {
  output: "be dead-lettered",
  dlq: "lose its value there, or pause its partition",
  findings: "pause its partition if one of its findings does not fit",
};

function* smallerBatches(input: Topic, role: Role, { name, maxBatchBytes }: Topic): Generator<string> {
  if (maxBatchBytes < input.maxBatchBytes)
    yield `"${name}" takes ${maxBatchBytes} bytes and the input ${input.maxBatchBytes}, so a large record would ${IF_TOO_LARGE[role]}. Raise its max.message.bytes.`;
}

/** Where the output would not take a record as the input has it, whatever its size. */
function* stricterOutput(input: Topic, topic: Topic): Generator<string> {
  const it = `"${topic.name}"`;
  if (topic.compacted && !input.compacted)
    yield `${it} is compacted and the input is not, so a record with no key would be dead-lettered. Give every record a key.`;
  if (topic.config["message.timestamp.type"] === "LogAppendTime")
    yield `${it} replaces timestamps. Set its message.timestamp.type to CreateTime.`;
  const { beforeMs, afterMs } = topic.timestampBounds;
  if (isBound(beforeMs))
    yield `${it} takes no record that is more than ${beforeMs} ms old, so a good one that has waited longer would be dead-lettered. Lift its message.timestamp.before.max.ms (or .difference.max.ms).`;
  const stampsItself = input.config["message.timestamp.type"] === "LogAppendTime";
  if (isBound(afterMs) && afterMs < input.timestampBounds.afterMs && !stampsItself)
    yield `${it} takes no record that is dated more than ${afterMs} ms ahead and the input does, so such a record would be dead-lettered. Raise its message.timestamp.after.max.ms.`;
}

/** Where a record would be kept less safely or for less long than in the input, or elsewhere. */
function* otherSettings(input: Topic, role: Written, topic: Topic): Generator<string> {
  const it = `"${topic.name}"`;
  if (topic.replicas < input.replicas)
    yield `${it} has a replication factor of ${topic.replicas} and the input of ${input.replicas}, so it survives fewer failures. Give it more replicas.`;
  if (topic.minInSync > topic.replicas)
    yield `${it} has min.insync.replicas=${topic.minInSync} but a replication factor of ${topic.replicas}. A broker before Kafka 3.7 refuses every write to it. Lower min.insync.replicas, or give it more replicas.`;
  if (role === "output" && topic.partitions !== input.partitions)
    yield `${it} has ${topic.partitions} partition${topic.partitions === 1 ? "" : "s"} and the input ${input.partitions}, so records do not keep their partition. Give both the same number if a consumer relies on that.`;
  if (
    role === "output" &&
    !topic.compacted &&
    limitOf(topic, "retention.ms") < limitOf(input, "retention.ms")
  )
    yield `${it} has a shorter retention.ms than the input. A record keeps its timestamp, so an old one may be deleted as soon as it is forwarded. Raise its retention.ms.`;

  // Retention and timestamps have been compared above, and a higher min.insync.replicas does no harm.
  const differing = Object.entries(inheritedSettings(role, input)).filter(
    ([name, value]) =>
      topic.config[name] !== value &&
      name !== "retention.ms" &&
      name !== "message.timestamp.after.max.ms" &&
      !(name === "min.insync.replicas" && topic.minInSync > Number(value)),
  );
  if (differing.length > 0)
    yield `${it} lacks the input's ${differing.map(([name, value]) => `${name}=${value}`).join(", ")}. Set the same there, unless the difference is meant.`;
}

function* unavailable(topics: Topics): Generator<string> {
  for (const [role, { name, inSync, minInSync, replicas }] of Object.entries(topics)) {
    if (inSync === 0) yield `a partition of "${name}" has no leader. Bring its brokers back.`;
    else if (role !== "input" && (inSync ?? replicas) < Math.min(minInSync, replicas))
      yield `a partition of "${name}" has ${inSync} of its ${replicas} replicas in sync, and takes no write with fewer than ${minInSync} (min.insync.replicas). Bring its brokers back.`;
  }
}

export function* compareTopics({ limits }: Config, input: Topic, topics: Topics): Generator<Check> {
  const written = ROLES.flatMap((role) => (topics[role] ? [[role, topics[role]] as const] : []));
  const tighter = written.flatMap(([role, topic]) => [...smallerBatches(input, role, topic)]);
  if (topics.output) tighter.push(...stricterOutput(input, topics.output));
  if (limits.batchBytes < input.maxBatchBytes)
    tighter.push(
      `the input takes batches of ${input.maxBatchBytes} bytes, and one that inflates past ${limits.batchBytes} would pause its partition. Raise limits.batchBytes.`,
    );

  for (const message of unavailable(topics)) yield outage(`replicas ${input.name}`, message);
  for (const message of tighter) yield warning(`limits ${input.name}`, message);
  if (tighter.length === 0)
    yield ok(`limits ${input.name}`, `records of up to ${input.maxBatchBytes} bytes fit`);
  for (const role of WRITTEN) {
    const topic = topics[role];
    for (const message of topic ? otherSettings(input, role, topic) : [])
      yield warning(`settings ${input.name}`, message);
  }
}
