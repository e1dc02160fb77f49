/** What is checked once, before the first record moves. Each failure is one sentence and exit 2. */
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";

import { type Cluster, Connector } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { committedOffsets } from "../kafka/group.ts";
import { type Position, partitionsOf } from "../kafka/partition.ts";
import { scan, wholeTopic } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { mustBeFramed } from "../rules/options.ts";
import { namesSchema } from "./schemas.ts";
import type { Surveyed } from "./survey.ts";

const SAMPLE = 100;

export function unreachable({ kafka }: Config, cause: Error): CannotRun {
  return new CannotRun(
    `cannot reach Kafka at ${kafka.brokers.join(", ")} (${cause.message}). Check the address, and that the broker is up.`,
  );
}

/** For a command that does one thing and ends. The cluster closes when `signal` aborts. */
export function connectOnce(config: Config, signal?: AbortSignal): Promise<Cluster> {
  return new Connector({ ...config.kafka, warn() {} }).connect(signal).catch((error: Error) => {
    throw unreachable(config, error);
  });
}

/** Up to `most` committed records, from `positions` or else from the start of each partition. */
async function sample(
  cluster: Cluster,
  config: Config,
  topic: Topic,
  most: number,
  positions: readonly Position[] = [],
): Promise<WireRecord[]> {
  const given = new Map(positions.map(({ partition, offset }) => [partition, offset]));
  const ranges = (await wholeTopic(cluster, topic)).map((range) => ({
    ...range,
    offset: Math.max(range.offset, given.get(range.partition) ?? 0),
  }));

  const records: WireRecord[] = [];
  for await (const { record } of scan(cluster, ranges, config.limits.batchBytes))
    if (records.push(record) >= most) break;
  return records;
}

/** A batch that cannot be read is no reason not to start: it will pause its own partition. */
const unlessBadBatch =
  <T>(fallback: T) =>
  (error: unknown) => {
    if (error instanceof BadBatch) return fallback;
    throw error;
  };

/** Returns the offsets to begin at where they are not the earliest. */
export async function checkRoute(
  cluster: Cluster,
  config: Config,
  group: string,
  { plan, topics, obstacle }: Surveyed,
): Promise<Position[]> {
  const { input, output } = topics;
  if (obstacle || !input) throw new CannotRun(obstacle?.message);
  const { start, format } = plan.config;
  const partitions = partitionsOf(input.name, input.partitions);

  // The output first: another instance may be starting too, and it commits records and offsets together.
  const outputHoldsRecords =
    output &&
    !start &&
    (await sample(cluster, config, output, 1).then(({ length }) => length > 0, unlessBadBatch(true)));
  const committed = await committedOffsets(cluster, group, partitions);
  if (outputHoldsRecords && committed.length === 0) {
    throw new CannotRun(
      `"${output.name}" already holds records, but the group "${group}" has no offsets for "${input.name}": they may have expired, and history would go out twice. Give --start earliest or --start latest.`,
    );
  }
  const beginning =
    start === "latest" && committed.length === 0 ? await listOffsets(cluster, partitions, "end") : [];

  if (!config.registry && mustBeFramed(format))
    throw new CannotRun(
      `the route from "${input.name}" has format: ${format}, but no schema registry is set. Give --registry URL.`,
    );
  if (!config.registry && format === "auto") {
    const records = await sample(cluster, config, input, SAMPLE, [...committed, ...beginning]).catch(
      unlessBadBatch([]),
    );
    const values = records.filter(({ value }) => value !== null);
    if (values.filter(namesSchema).length > values.length / 2) {
      throw new CannotRun(
        `most records in "${input.name}" name a schema, but no schema registry is set. Give --registry URL, or set format: json to dead-letter them.`,
      );
    }
  }
  return beginning;
}
