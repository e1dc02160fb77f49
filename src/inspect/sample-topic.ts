import { CannotRun } from "../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { scan, wholeTopic } from "../kafka/scan.ts";
import { describeTopics, type Topic } from "../kafka/topics.ts";
import { connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { namesSchema, schemaSupply } from "../routing/schemas.ts";
import { obstacleFor } from "../routing/topic-admin.ts";
import { Profile } from "../rules/coverage/profile.ts";
import { buildJudge } from "../rules/judge.ts";
import { createLog } from "../telemetry/log.ts";

/** The newest records, which show what producers write today. Markers and gaps take offsets too, so it may look further back. */
async function newest(
  cluster: Cluster,
  topic: Topic,
  most: number,
  batchBytes: number,
): Promise<WireRecord[]> {
  const whole = await wholeTopic(cluster, topic);
  for (let reach = Math.ceil(most / topic.partitions); ; reach *= 4) {
    const ranges = whole.map((range) => ({ ...range, offset: Math.max(range.offset, range.end - reach) }));
    const records: WireRecord[] = [];
    for await (const { record } of scan(cluster, ranges, batchBytes)) records.push(record);
    if (records.length >= most || whole.every(({ offset, end }) => end - offset <= reach))
      return records.slice(-most);
  }
}

/** It joins no group and writes nothing. */
export async function profileTopic(config: Config, route: RouteConfig, most: number): Promise<Profile> {
  const done = new AbortController();
  try {
    const cluster = await connectOnce(config, done.signal);
    const topic = (await describeTopics(cluster, [route.input])).get(route.input);
    if (typeof topic !== "object") throw obstacleFor("input", route.input, topic);
    const records = await newest(cluster, topic, most, config.limits.batchBytes);

    const schemas = schemaSupply(config, createLog("silent"), done.signal);
    if (config.registry || records.filter(namesSchema).length > records.length / 2)
      await schemas.load({ config: route, input: route.input }, records);
    const judge = buildJudge(rulesOf(config, route), { schemas: schemas.formatOf, extra: "all" });
    const profile = new Profile();
    for (const record of records) profile.add(judge(record));
    return profile;
  } catch (error) {
    throw error instanceof Obstacle ? new CannotRun(error.message) : error;
  } finally {
    done.abort();
  }
}
