/** One route's topics, rights and size limits, and then its starting point and schemas. */
import { mayRead } from "../kafka/rights.ts";
import type { Topic } from "../kafka/topics.ts";
import { ROLES } from "../routing/plan.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { type Check, failed, ok, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { checkSchemas } from "./schemas.ts";
import { checkStart } from "./start.ts";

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
