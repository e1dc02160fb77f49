/** One input topic, with the rules and the topics of its route. */
import { CannotRun } from "../config/cannot-run.ts";
import { type RouteConfig, rulesOf } from "../config/schema.ts";
import { fillIn } from "../config/topic-names.ts";
import { de, en } from "../identifiers/wording/sentence.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE } from "../kafka/errors.ts";
import { mayRead } from "../kafka/rights.ts";
import type { Topic } from "../kafka/topics.ts";
import { isPattern, planRoutes } from "../routing/plan.ts";
import { inField, type Sender, senderBy } from "../routing/sender.ts";
import { obstacleFor } from "../routing/topic-admin.ts";
import { shorten } from "../rules/describe.ts";
import { buildJudge, type Judge } from "../rules/judge.ts";
import type { RuleOptions, SchemasByTopic } from "../rules/options.ts";
import { NO_REFERENCE } from "../rules/reference.ts";
import type { Verdict } from "../rules/verdict.ts";
import type { Case } from "./case.ts";
import type { Client } from "./client.ts";

/** What a record says of itself that helps a person to place it. */
export type About = Pick<Case, "sender" | "context">;

export class Source {
  readonly input: Topic;
  /** Its `input` is the topic's name, never a pattern. */
  readonly route: RouteConfig;
  readonly output: string;
  readonly dlq: string;
  /** Of the gate, or of the copy that stands in its place. */
  readonly group: string;
  readonly rules: RuleOptions;
  readonly schemas: SchemasByTopic;
  /** It knows the lists, but no waiver: a waiver changes how a case stands, and never what was found. */
  readonly judge: Judge;
  private readonly sender: Sender | undefined;
  private readonly context: readonly (readonly [name: string, field: Sender])[];

  constructor({ context }: Client, route: RouteConfig, input: Topic, group = context.config.kafka.group) {
    this.input = input;
    this.route = { ...route, input: input.name };
    this.output = fillIn(route.output, input.name);
    this.dlq = fillIn(route.dlq, input.name);
    this.group = group;
    this.rules = rulesOf(context.config, route);
    this.sender = senderBy(route.source);
    this.context = route.context.map((name) => [name, inField(name)]);
    this.schemas = (id, side) => context.schemas.formatOf(id, side, input.name);
    const reference = { ...NO_REFERENCE, lists: context.reference().lists };
    this.judge = buildJudge(this.rules, {
      schemas: this.schemas,
      reference: () => reference,
      extra: [...(this.sender?.names ?? []), ...this.context.flatMap(([, { names }]) => names)],
    });
  }

  get name(): string {
    return this.input.name;
  }

  get hasAbout(): boolean {
    return this.sender !== undefined || this.context.length > 0;
  }

  /** As JSON. Null where the route has neither `source` nor `context`. */
  about(record: WireRecord, verdict: Verdict): string | null {
    if (!this.hasAbout) return null;
    const filled = this.context
      .map(([name, field]) => [name, shorten(field.of(record, verdict))])
      .filter(([, value]) => value !== "");
    const about: About = {
      sender: shorten(this.sender?.of(record, verdict) ?? "") || undefined,
      context: filled.length > 0 ? Object.fromEntries(filled) : undefined,
    };
    return JSON.stringify(about);
  }
}

async function plansOf(client: Client, routes: readonly RouteConfig[]) {
  const existing = routes.some(isPattern) ? [...(await client.cluster.layouts([])).keys()] : [];
  return planRoutes({ ...client.context.config, routes: [...routes] }, existing);
}

/** The inputs of the config's routes. It is an error if there is none, or if one that is named does not exist. */
export async function findSources(client: Client): Promise<Source[]> {
  const { routes } = client.context.config;
  const sources: Source[] = [];
  for (const { config, input } of await plansOf(client, routes))
    sources.push(new Source(client, config, await client.topic("input", input)));
  if (sources.length > 0) return sources;
  throw new CannotRun(
    `no topic matches ${routes.map(({ input }) => `"${input}"`).join(" or ")}. Check the pattern, and the right to Describe those topics.`,
  );
}

/** The inputs that `--input` has left out of `allRoutes`, and that write to an output of the chosen ones. */
export async function findNeighbours(
  client: Client,
  chosen: readonly Source[],
  allRoutes: readonly RouteConfig[],
): Promise<Source[]> {
  const neighbours: Source[] = [];
  for (const { config, input, output } of await plansOf(client, allRoutes)) {
    if (chosen.some(({ name }) => name === input) || !chosen.some((source) => source.output === output))
      continue;
    const topic = await client.topic("input", input);
    if (!(await mayRead(client.cluster, input)))
      throw new CannotRun(
        `cannot read "${input}", which also writes to "${output}": not authorised. Grant Read on it.`,
      );
    neighbours.push(new Source(client, config, topic));
  }
  return neighbours;
}

/** Those whose dead-letter topic exists. Among several, a route may only observe, or not have run yet. */
export async function sourcesWithLetters(client: Client): Promise<Source[]> {
  const all = await findSources(client);
  const sources: Source[] = [];
  for (const source of all) {
    if ((await client.describe(source.dlq)) !== CODE.UNKNOWN_TOPIC_OR_PARTITION) sources.push(source);
    else if (all.length > 1)
      client.reporter.notice({
        en: en`passed over "${source.name}", whose dead-letter topic "${source.dlq}" does not exist.`,
        de: de`"${source.name}" wurde übergangen, denn das Topic "${source.dlq}" für seine Dead Letter gibt es nicht.`,
      });
  }
  if (sources.length === 0) throw obstacleFor("dlq", all[0]?.dlq ?? "", undefined);
  return sources;
}
