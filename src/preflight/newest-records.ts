import type { Config, RouteConfig } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { type ScannedSlice, scanSlices, wholeTopic } from "../kafka/scan.ts";
import type { Topic } from "../kafka/topics.ts";
import type { SchemaSupply } from "../routing/schemas.ts";

export interface TopicSource {
  readonly cluster: Cluster;
  readonly config: Config;
  readonly schemas: SchemaSupply;
}

const FIRST_REACH = 16;

/**
 * A topic's records in stretches that reach ever further back from its end, since the newest show what producers
 * write today. Their schemas are at hand. It joins no group, writes nothing, and goes on until the caller stops.
 */
export async function* newestSlices(
  { cluster, config, schemas }: TopicSource,
  topic: Topic,
  route: RouteConfig,
): AsyncGenerator<ScannedSlice> {
  // With no output, no schema is registered anywhere.
  const plan = { config: route, input: topic.name };
  let unread = await wholeTopic(cluster, topic);
  for (let reach = FIRST_REACH; unread.some(({ offset, end }) => offset < end); reach *= 2) {
    const stretches = unread.map((range) => ({
      ...range,
      offset: Math.max(range.offset, range.end - reach),
    }));
    unread = unread.map((range) => ({ ...range, end: Math.max(range.offset, range.end - reach) }));
    for await (const slice of scanSlices(cluster, stretches, config.limits.batchBytes)) {
      const { records } = slice;
      if (schemas.ready(plan, records) < records.length) await schemas.load(plan, records);
      yield slice;
    }
  }
}

/** The same, one by one. */
export async function* newestRecords(...read: Parameters<typeof newestSlices>): AsyncGenerator<WireRecord> {
  for await (const { records } of newestSlices(...read)) yield* records;
}
