/** One route's topics, rights and settings, and then its starting point and schemas. */
import { mayRead } from "../kafka/rights.ts";
import { WRITTEN } from "../routing/plan.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { type Check, failed, ok } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { checkMemory } from "./memory.ts";
import { checkSchemas } from "./schemas.ts";
import { checkStart } from "./start.ts";
import { compareTopics } from "./topics.ts";

async function* checkRights(
  { cluster, writer }: RouteCheckContext,
  { plan }: RouteTopics,
): AsyncGenerator<Check> {
  const name = `rights ${plan.input}`;
  const denied: string[] = [];
  for (const topic of [plan.input, ...(plan.memory ? [plan.memory] : [])]) {
    if (!(await mayRead(cluster, topic)))
      denied.push(`cannot read topic "${topic}": not authorised. Grant Read on it.`);
  }
  for (const topic of WRITTEN.flatMap((role) => plan[role] ?? [])) {
    if (writer && !(await writer.mayWrite(topic)))
      denied.push(`cannot write to topic "${topic}": not authorised. Grant Write on it.`);
  }
  if (denied.length > 0) yield* denied.map((message) => failed(name, message));
  else yield ok(name, writer ? "may read and write" : "may read");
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
  yield* compareTopics(context.config, topics.input, topics);
  if (!context.mayUseGroup || planned.includes(plan.input)) return;
  const { input, memory } = topics;
  const starts = yield* checkStart(context, input, route);
  const isPlanned = memory !== undefined && planned.includes(memory.name);
  if (memory && (isPlanned || memory.inSync !== 0))
    yield await checkMemory(context, input, memory, { isPlanned, starts });
  yield* checkSchemas(context, input, route, starts);
}
