/** What is checked once, before the first record moves. Each failure is one sentence and exit 2. */
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import { schemaIdAt } from "../formats/framing.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { committedOffsets } from "../kafka/group.ts";
import { keyOf, type Position, partitionsOf } from "../kafka/partition.ts";
import { scan } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import type { Surveyed } from "./survey.ts";

const SAMPLE = 100;

export function unreachable({ kafka }: Config, cause: Error): CannotRun {
  return new CannotRun(
    `cannot reach Kafka at ${kafka.brokers.join(", ")} (${cause.message}). Check the address, and that the broker is up.`,
  );
}

/** Up to `most` committed records, from `positions` or else from the start of each partition. */
async function sample(
  cluster: Cluster,
  config: Config,
  topic: Topic,
  most: number,
  positions: readonly Position[] = [],
): Promise<WireRecord[]> {
  const partitions = partitionsOf(topic.name, topic.partitions);
  const offsetsAt = async (edge: "start" | "end") =>
    new Map((await listOffsets(cluster, partitions, edge)).map((at) => [keyOf(at), at.offset]));
  const [starts, ends] = [await offsetsAt("start"), await offsetsAt("end")];
  const given = new Map(positions.map((at) => [keyOf(at), at.offset]));
  const ranges = partitions.map((partition) => {
    const key = keyOf(partition);
    return {
      ...partition,
      offset: Math.max(starts.get(key) ?? 0, given.get(key) ?? 0),
      end: ends.get(key) ?? 0,
    };
  });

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

  if (!config.registry && format === "avro")
    throw new CannotRun(
      `the route from "${input.name}" has format: avro, but no schema registry is set. Give --registry URL.`,
    );
  if (!config.registry && format === "auto") {
    const records = await sample(cluster, config, input, SAMPLE, [...committed, ...beginning]).catch(
      unlessBadBatch([]),
    );
    const values = records.flatMap(({ value }) => (value ? [value] : []));
    if (
      values.filter((value) => schemaIdAt(value, 0, value.length) !== undefined).length >
      values.length / 2
    ) {
      throw new CannotRun(
        `most records in "${input.name}" name a schema, but no schema registry is set. Give --registry URL, or set format: json to dead-letter them.`,
      );
    }
  }
  return beginning;
}
