/** `makogate discover`: the profile of a file's first records, or of a topic's newest. */
import { CannotRun } from "../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../config/schema.ts";
import { FileError } from "../files/record.ts";
import { describeTopics } from "../kafka/topics.ts";
import { newestRecords } from "../preflight/newest-records.ts";
import { printable } from "../report/text.ts";
import { connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { namesSchema, schemaSupply } from "../routing/schemas.ts";
import { obstacleFor } from "../routing/topic-admin.ts";
import { Profile } from "../rules/coverage/profile.ts";
import { buildJudge } from "../rules/judge.ts";
import { createLog } from "../telemetry/log.ts";
import { fileJudge, recordsIn } from "./inputs.ts";

export async function profileFile(
  file: string,
  config: Config,
  route: RouteConfig,
  most: number,
): Promise<Profile> {
  const rules = rulesOf(config, route);
  const judge = fileJudge(rules, "any", { extra: "all" });
  const profile = new Profile();
  try {
    for await (const records of recordsIn(file, rules)) {
      for (const record of records.filter(({ incidental }) => !incidental).slice(0, most - profile.records))
        profile.add(judge(record));
      if (profile.records >= most) break;
    }
  } catch (error) {
    throw error instanceof FileError
      ? new CannotRun(`${printable(file)}: cannot be read: ${error.message}.`)
      : error;
  }
  return profile;
}

export async function profileTopic(config: Config, route: RouteConfig, most: number): Promise<Profile> {
  const done = new AbortController();
  try {
    const cluster = await connectOnce(config, done.signal);
    const topic = (await describeTopics(cluster, [route.input])).get(route.input);
    if (typeof topic !== "object") throw obstacleFor("input", route.input, topic);
    const schemas = schemaSupply(config, createLog("silent"), done.signal);
    const judge = buildJudge(rulesOf(config, route), { schemas: schemas.formatOf, extra: "all" });
    const profile = new Profile();
    let framed = 0;
    for await (const record of newestRecords({ cluster, config, schemas }, topic, route)) {
      profile.add(judge(record));
      framed += Number(namesSchema(record));
      if (profile.records >= most) break;
    }
    // With no registry this fails, and says so.
    if (framed > profile.records / 2) await schemas.load({ config: route, input: route.input }, []);
    return profile;
  } catch (error) {
    throw error instanceof Obstacle ? new CannotRun(error.message) : error;
  } finally {
    done.abort();
  }
}
