/** One route's topics, rights, size limits, starting point and schemas. */
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { committedOffsets } from "../kafka/group.ts";
import { type Position, partitionsOf } from "../kafka/partition.ts";
import { mayRead } from "../kafka/rights.ts";
import { scan, wholeTopic } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import type { Writer } from "../kafka/writer.ts";
import { type RegistryClient, RegistryError } from "../registry/client.ts";
import { ROLES } from "../routing/plan.ts";
import { FRAMED_WITHOUT_REGISTRY, valueSchema } from "../routing/schemas.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { mayBeFramed, mustBeFramed } from "../rules/options.ts";
import { type Check, failed, ok, warning } from "./check.ts";

export interface RouteCheckContext {
  readonly cluster: Cluster;
  readonly config: Config;
  readonly group: string;
  /** Undefined where there is no registry, or it does not answer. */
  readonly registry: RegistryClient | undefined;
  /** Undefined where no transaction was to be had, and `mayUseGroup` false where the group is barred. */
  readonly writer: Writer | undefined;
  readonly mayUseGroup: boolean;
  /** What to do where the output holds records that the group has no offsets for. */
  readonly startAdvice: string;
  /** Told the offsets to begin at, where they are not the earliest. */
  readonly beginAt: (positions: readonly Position[]) => void;
}

const SAMPLE = 100;
const MOST_SCHEMAS = 10;

/** Up to `most` committed records, from `positions` or the start. Undefined where they cannot be read. */
async function sample(
  { cluster, config }: RouteCheckContext,
  topic: Topic,
  most: number,
  positions: readonly Position[] = [],
): Promise<WireRecord[] | undefined> {
  const given = new Map(positions.map(({ partition, offset }) => [partition, offset]));
  const ranges = (await wholeTopic(cluster, topic)).map((range) => ({
    ...range,
    offset: Math.max(range.offset, given.get(range.partition) ?? 0),
  }));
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

async function* checkRights(
  { cluster, writer }: RouteCheckContext,
  { plan }: RouteTopics,
): AsyncGenerator<Check> {
  const name = `rights ${plan.input}`;
  const denied: string[] = [];
  if (!(await mayRead(cluster, plan.input)))
    denied.push(`cannot read topic "${plan.input}": not authorised. Grant Read on it.`);
  for (const topic of ROLES.flatMap((role) => plan[role] ?? [])) {
    if (writer && !(await writer.mayWrite(topic)))
      denied.push(`cannot write to topic "${topic}": not authorised. Grant Write on it.`);
  }
  if (denied.length > 0) yield* denied.map((message) => failed(name, message));
  else yield ok(name, writer ? "may read and write" : "may read");
}

function* checkLimits(input: Topic, { topics }: RouteTopics): Generator<Check> {
  const name = `limits ${input.name}`;
  const { output, dlq } = topics;
  const warnings = [
    ...[output, dlq].flatMap((topic) =>
      topic && topic.maxBatchBytes < input.maxBatchBytes
        ? `"${topic.name}" takes ${topic.maxBatchBytes} bytes and the input ${input.maxBatchBytes}, so a large record would ${topic === dlq ? "lose its value there" : "be dead-lettered"}. Raise its max.message.bytes.`
        : [],
    ),
    ...(output?.compacted && !input.compacted
      ? [
          `"${output.name}" is compacted and the input is not, so a record with no key would be dead-lettered. Give every record a key.`,
        ]
      : []),
    ...(output?.config["message.timestamp.type"] === "LogAppendTime"
      ? [`"${output.name}" replaces timestamps. Set its message.timestamp.type to CreateTime.`]
      : []),
  ];
  if (warnings.length > 0) yield* warnings.map((message) => warning(name, message));
  else yield ok(name, `records of up to ${input.maxBatchBytes} bytes fit`);
}

/** Returns where reading will begin. */
async function* checkStart(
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

async function* checkSchemas(
  context: RouteCheckContext,
  input: Topic,
  { plan }: RouteTopics,
  from: readonly Position[],
): AsyncGenerator<Check> {
  const { config, registry } = context;
  const { format } = plan.config;
  const name = `schemas ${input.name}`;
  if (!mayBeFramed(format)) return;
  const records = ((await sample(context, input, SAMPLE, from)) ?? []).filter(({ value }) => value !== null);
  // A route that has run before may have just one stray record waiting.
  const strays = from.some(({ offset }) => offset > 0) ? FRAMED_WITHOUT_REGISTRY : 0;
  const ids = records.flatMap((record) => valueSchema(record) ?? []);

  if (!config.registry && mustBeFramed(format)) {
    return yield failed(
      name,
      `the route from "${input.name}" has format: ${format}, but no schema registry is set. Give --registry URL.`,
    );
  }
  if (!config.registry && ids.length > Math.max(records.length / 2, strays)) {
    return yield failed(
      name,
      `most records in "${input.name}" name a schema, but no schema registry is set. Give --registry URL, or set format: json to dead-letter them.`,
    );
  }
  const subject = `${plan.output}-value`;
  for (const id of registry ? [...new Set(ids)].slice(0, MOST_SCHEMAS) : []) {
    try {
      const schema = await registry?.schema(id);
      if (!schema)
        yield warning(
          name,
          "a record names a schema that the registry does not have, and would be dead-lettered. Check that registry.url is the producers' registry.",
        );
      else if (
        !plan.output ||
        config.registry?.copySubjects ||
        (await registry?.isRegistered(subject, schema))
      )
        yield ok(name, `schema ${id} is there`);
      else
        yield warning(
          name,
          `schema ${id} is not under the subject "${subject}", where Connect sinks look for it. Set registry.copySubjects: true.`,
        );
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error;
      return yield { name, status: "outage", message: `${error.message}. Check the registry's rights.` };
    }
  }
}

export async function* checkRoute(context: RouteCheckContext, route: RouteTopics): AsyncGenerator<Check> {
  const { plan, topics, obstacle, planned } = route;
  const name = `topics ${plan.input}`;
  if (obstacle || !topics.input) return yield failed(name, obstacle?.message ?? "");
  const states = Object.values(topics).map(
    (topic) => `${topic.name} ${planned.includes(topic.name) ? "will be created" : "exists"}`,
  );
  yield ok(name, states.join(", "));
  yield* checkRights(context, route);
  yield* checkLimits(topics.input, route);
  if (!context.mayUseGroup || planned.includes(plan.input)) return;
  yield* checkSchemas(context, topics.input, route, yield* checkStart(context, topics.input, route));
}
