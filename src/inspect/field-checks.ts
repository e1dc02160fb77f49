/** Doctor's look at the fields of each input's newest records. A sample proves no field right, so it only ever warns. */
import { CannotRun } from "../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../config/schema.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import { KafkaError } from "../kafka/errors.ts";
import { describeTopics, type Topic } from "../kafka/topics.ts";
import { type Check, warning } from "../preflight/check.ts";
import { RegistryError } from "../registry/client.ts";
import { connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { isPattern, planRoutes } from "../routing/plan.ts";
import { schemaSupply } from "../routing/schemas.ts";
import { CONVINCING } from "../rules/coverage/evidence.ts";
import { uncheckedHint, unmatchedHint } from "../rules/coverage/hints.ts";
import { Presence } from "../rules/coverage/presence.ts";
import { Sample } from "../rules/coverage/sample.ts";
import { buildJudge } from "../rules/judge.ts";
import { createLog } from "../telemetry/log.ts";
import { newestRecords, type TopicSource } from "./newest-records.ts";

const MOST_OF_A_TOPIC = { records: 500, bytes: 8 << 20 };

async function* checkTopic(
  source: TopicSource,
  topic: Topic,
  route: RouteConfig,
  presence: Presence,
): AsyncGenerator<Check> {
  const rules = rulesOf(source.config, route);
  const judge = buildJudge(rules, { schemas: source.schemas.formatOf });
  const sample = new Sample(rules, source.schemas.formatOf);
  let [records, bytes] = [0, 0];
  for await (const record of newestRecords(source, topic, route)) {
    const verdict = judge(record);
    presence.add(verdict);
    if (verdict.row) sample.offer(record);
    bytes += record.end - record.start;
    if (++records >= MOST_OF_A_TOPIC.records || bytes >= MOST_OF_A_TOPIC.bytes) break;
  }
  for (const found of sample.unchecked(CONVINCING))
    yield warning(`fields ${topic.name}`, uncheckedHint(found));
}

async function* checkRoute(
  source: TopicSource,
  route: RouteConfig,
  inputs: readonly string[],
): AsyncGenerator<Check> {
  // Where a pattern matches several topics, a field that only one of them has is no mistake.
  const presence = new Presence(route.fields);
  for (const topic of (await describeTopics(source.cluster, [...inputs])).values())
    if (typeof topic === "object") yield* checkTopic(source, topic, { ...route, key: undefined }, presence);
  for (const field of presence.absent())
    yield warning(`fields ${route.input}`, unmatchedHint(field, "sampled"));
}

async function* orWarning(name: string, checks: AsyncGenerator<Check>): AsyncGenerator<Check> {
  try {
    yield* checks;
  } catch (error) {
    if (![CannotRun, KafkaError, BadBatch, RegistryError, Obstacle].some((kind) => error instanceof kind))
      throw error;
    yield warning(name, `the fields were not looked at: ${(error as Error).message}`);
  }
}

export function checkFields(config: Config, signal: AbortSignal): AsyncGenerator<Check> {
  async function* everyRoute(): AsyncGenerator<Check> {
    const cluster = await connectOnce(config, signal);
    const source = { cluster, config, schemas: schemaSupply(config, createLog("silent"), signal) };
    const existing = config.routes.some(isPattern) ? [...(await cluster.layouts([])).keys()] : [];
    const plans = planRoutes(config, existing);
    for (const route of config.routes) {
      const inputs = plans.filter((plan) => plan.config === route).map(({ input }) => input);
      if (inputs.length > 0) yield* orWarning(`fields ${route.input}`, checkRoute(source, route, inputs));
    }
  }
  return orWarning("fields", everyRoute());
}
