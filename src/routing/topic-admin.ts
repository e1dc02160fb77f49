/** Looks at the topics of a group's routes, and creates those that a new route lacks. */
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { CODE, KafkaError, refusal } from "../kafka/errors.ts";
import { createTopic, describeTopics, type Topic, withConfig } from "../kafka/topics.ts";
import type { Log } from "../telemetry/log.ts";
import { Obstacle } from "./obstacle.ts";
import { groupOf, isPattern, type Plan, planRoutes, ROLES, type Role, type Topics } from "./plan.ts";

export interface RouteTopics {
  readonly plan: Plan;
  /** Those that exist and may be looked at. */
  readonly topics: Topics;
  readonly obstacle: Obstacle | undefined;
  /** In a dry run, those of `topics` that would have been created. */
  readonly planned: readonly string[];
}

const NINETY_DAYS_MS = `${90 * 24 * 60 * 60 * 1000}`;
const NAMES = { input: "input", output: "output", dlq: "dead-letter", findings: "findings" };
const INHERITED = [
  "cleanup.policy",
  "retention.ms",
  "retention.bytes",
  "delete.retention.ms",
  "min.compaction.lag.ms",
];

function configFor(role: Role, input: Topic): Topic["config"] {
  const copied = ["max.message.bytes", ...(role === "output" ? INHERITED : [])];
  return {
    ...Object.fromEntries(Object.entries(input.config).filter(([name]) => copied.includes(name))),
    // A forwarded record keeps its timestamp, however old it is and whatever the broker's default.
    ...(role === "output" && { "message.timestamp.type": "CreateTime" }),
    ...(role !== "output" && {
      "cleanup.policy": "delete",
      "retention.ms": NINETY_DAYS_MS,
      "retention.bytes": "-1",
    }),
  };
}

export function obstacleFor(
  role: Role | "input",
  name: string,
  found: Topic | number | undefined,
): Obstacle | undefined {
  const topic = `the ${NAMES[role]} topic "${name}"`;
  if (typeof found === "object") {
    if (role !== "dlq" || !found.compacted) return undefined;
    return new Obstacle(
      "compacted-dlq",
      `${topic} is compacted, which would lose dead letters. Set its cleanup.policy to delete.`,
    );
  }
  if (found === CODE.TOPIC_AUTHORIZATION_FAILED) {
    return new Obstacle(
      "not-authorised",
      `cannot look at ${topic}: not authorised. Grant ${role === "input" ? "Read" : "Write"} and DescribeConfigs on it.`,
    );
  }
  if (found === undefined || found === CODE.UNKNOWN_TOPIC_OR_PARTITION || found === CODE.INVALID_TOPIC) {
    return new Obstacle("missing-topic", `${topic} does not exist. Create it, or check its name.`);
  }
  throw refusal("Metadata", found, name);
}

/** Changes whenever something does that a session takes for granted. */
export function fingerprint(routes: readonly RouteTopics[]): string {
  const essence = ({ name, partitions, maxBatchBytes, compacted, timestampBounds }: Topic) => [
    name,
    partitions,
    maxBatchBytes,
    compacted,
    timestampBounds,
  ];
  return JSON.stringify(
    routes.map(({ topics, obstacle }) => [Object.values(topics).map(essence), obstacle?.message]),
  );
}

export class TopicAdmin {
  private readonly config: Config;
  private readonly group: string;
  private readonly dryRun: boolean;
  private readonly planned = new Set<string>();
  private readonly log: Log;
  /** A topic that vanishes from under a running route is not quietly made again: its records went with it. */
  private readonly established = new Set<string>();

  constructor(config: Config, group: string, log: Log, { dryRun = false } = {}) {
    this.config = config;
    this.group = group;
    this.dryRun = dryRun;
    this.log = log;
  }

  async ensureTopics(cluster: Cluster): Promise<RouteTopics[]> {
    const { routes } = this.config;
    const existing = routes.some(isPattern) ? [...(await cluster.layouts([])).keys()] : [];
    const plans = planRoutes(routes, existing).filter(
      (plan) => groupOf(this.config, plan.config) === this.group,
    );
    const names = new Set(
      plans.flatMap((plan) => [plan.input, ...ROLES.flatMap((role) => plan[role] ?? [])]),
    );
    const found = await describeTopics(cluster, [...names]);

    // One route's output may be another's input, whichever of them comes first.
    const failures = new Map<Plan, Obstacle | undefined>();
    for (let again = true; again; ) {
      const next = plans.filter((plan) => !failures.has(plan) && typeof found.get(plan.input) === "object");
      for (const plan of next) failures.set(plan, await this.createMissing(cluster, plan, found));
      again = next.length > 0;
    }
    return plans.map((plan) => this.assess(plan, found, failures.get(plan)));
  }

  private assess(plan: Plan, found: Map<string, Topic | number>, failure: Obstacle | undefined): RouteTopics {
    const topics: Partial<Record<Role | "input", Topic>> = {};
    let obstacle = failure;
    for (const role of ["input", ...ROLES] as const) {
      const name = plan[role];
      if (name === undefined) continue;
      const topic = found.get(name);
      if (typeof topic === "object") topics[role] = topic;
      obstacle ??= obstacleFor(role, name, topic);
    }
    if (!obstacle && !this.dryRun) this.established.add(plan.input);
    return { plan, topics, obstacle, planned: [...this.planned] };
  }

  private async createMissing(
    cluster: Cluster,
    plan: Plan,
    found: Map<string, Topic | number>,
  ): Promise<Obstacle | undefined> {
    if (this.established.has(plan.input) || !(plan.config.createTopics ?? this.config.createTopics))
      return undefined;
    const input = found.get(plan.input) as Topic;

    for (const role of ROLES) {
      const name = plan[role];
      if (name === undefined || found.get(name) !== CODE.UNKNOWN_TOPIC_OR_PARTITION) continue;
      try {
        await createTopic(cluster, { ...input, name }, configFor(role, input), this.dryRun);
      } catch (error) {
        if (!isVerdictOn(name, error)) throw error;
        return new Obstacle(
          "missing-topic",
          `cannot create the ${NAMES[role]} topic "${name}" (${error.message}). Create it yourself, or grant Create on it.`,
        );
      }
      if (this.dryRun) {
        this.planned.add(name);
        found.set(name, withConfig({ ...input, name }, configFor(role, input)));
        continue;
      }
      this.log.info({ topic: name, partitions: input.partitions }, `created the ${NAMES[role]} topic`);
      for (const [created, topic] of await describeTopics(cluster, [name])) found.set(created, topic);
    }
    return undefined;
  }
}

/** The broker said no to this topic, as opposed to not getting round to it. */
function isVerdictOn(topic: string, error: unknown): error is Error {
  return error instanceof KafkaError && error.topic === topic && error.code !== CODE.REQUEST_TIMED_OUT;
}
