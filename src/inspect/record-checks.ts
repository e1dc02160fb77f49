/**
 * Doctor's look at each input's newest records: what the gate would make of them, and which fields go unchecked.
 * A sample proves no field right, so of the fields it only ever warns.
 */
import { CannotRun } from "../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../config/schema.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import { KafkaError } from "../kafka/errors.ts";
import { describeTopics, type Topic } from "../kafka/topics.ts";
import { Census } from "../preflight/census.ts";
import { type Check, failed, ok, warning } from "../preflight/check.ts";
import { newestRecords, type TopicSource } from "../preflight/newest-records.ts";
import { RegistryError } from "../registry/client.ts";
import { connectOnce } from "../routing/connection.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { isPattern, planRoutes } from "../routing/plan.ts";
import { schemaSupply } from "../routing/schemas.ts";
import { refusesUndecodable, TO_DEAD_LETTER } from "../routing/undecodable.ts";
import { CONVINCING } from "../rules/coverage/evidence.ts";
import { uncheckedHint, unmatchedHint } from "../rules/coverage/hints.ts";
import { Presence } from "../rules/coverage/presence.ts";
import { Sample } from "../rules/coverage/sample.ts";
import { buildJudge } from "../rules/judge.ts";
import type { Reference } from "../rules/reference.ts";
import { createLog } from "../telemetry/log.ts";

interface Source extends TopicSource {
  readonly reference: Reference;
}

function checkCounts(topic: string, route: RouteConfig, census: Census): Check {
  const name = `records ${topic}`;
  const { records, cause, faulty, withIdentifiers } = census;
  if (records === 0)
    return warning(
      name,
      "the topic holds no committed record, so nothing was judged. Run doctor again once it does.",
    );
  const counts = `of the newest ${records}: ${census}`;
  if (census.isNearlyAllUndecodable && refusesUndecodable(route))
    return failed(name, `${counts}. ${cause} ${TO_DEAD_LETTER}`);
  if (cause) return warning(name, `${counts}. ${cause}`);
  if (faulty + withIdentifiers === 0)
    return warning(
      name,
      `${counts}, but no identifier was found in any. makogate discover shows which fields hold some.`,
    );
  return ok(name, counts);
}

async function* checkTopic(
  source: Source,
  topic: Topic,
  route: RouteConfig,
  presence: Presence,
): AsyncGenerator<Check> {
  const rules = rulesOf(source.config, route);
  const judge = buildJudge(rules, { schemas: source.schemas.formatOf, reference: () => source.reference });
  const sample = new Sample(rules, source.schemas.formatOf);
  const census = new Census(source.config);
  for await (const record of newestRecords(source, topic, route)) {
    const verdict = judge(record);
    presence.add(verdict);
    if (verdict.row) sample.offer(record);
    census.add(record, verdict);
    if (census.isFull) break;
  }
  yield checkCounts(topic.name, route, census);
  for (const found of sample.unchecked(CONVINCING))
    yield warning(`fields ${topic.name}`, uncheckedHint(found));
}

async function* checkRoute(
  source: Source,
  route: RouteConfig,
  inputs: readonly string[],
): AsyncGenerator<Check> {
  // Where a pattern matches several topics, a field that only one of them has is no mistake.
  const presence = new Presence(route.fields);
  for (const topic of (await describeTopics(source.cluster, [...inputs])).values())
    if (typeof topic === "object") yield* checkTopic(source, topic, route, presence);
  for (const field of presence.absent())
    yield warning(`fields ${route.input}`, unmatchedHint(field, "sampled"));
}

async function* orFailure(name: string, checks: AsyncGenerator<Check>): AsyncGenerator<Check> {
  try {
    yield* checks;
  } catch (error) {
    if (![CannotRun, KafkaError, BadBatch, RegistryError, Obstacle].some((kind) => error instanceof kind))
      throw error;
    yield failed(name, `the newest records cannot be judged: ${(error as Error).message}`);
  }
}

export function checkRecords(
  config: Config,
  reference: Reference,
  signal: AbortSignal,
): AsyncGenerator<Check> {
  async function* everyRoute(): AsyncGenerator<Check> {
    const cluster = await connectOnce(config, signal);
    const source = { cluster, config, reference, schemas: schemaSupply(config, createLog("silent"), signal) };
    const existing = config.routes.some(isPattern) ? [...(await cluster.layouts([])).keys()] : [];
    const plans = planRoutes(config, existing);
    for (const route of config.routes) {
      const inputs = plans.filter((plan) => plan.config === route).map(({ input }) => input);
      if (inputs.length > 0) yield* orFailure(`records ${route.input}`, checkRoute(source, route, inputs));
    }
  }
  return orFailure("records", everyRoute());
}
