/** One input topic, with the rules and the topics of its route. */
import { CannotRun } from "../../config/cannot-run.ts";
import { type RouteConfig, rulesOf } from "../../config/schema.ts";
import { fillIn } from "../../config/topic-names.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { CODE } from "../../kafka/errors.ts";
import { mayRead } from "../../kafka/rights.ts";
import type { Topic } from "../../kafka/topics.ts";
import { sentence } from "../../messages/messages.ts";
import { rulesHash, rulesLabel } from "../../routing/headers.ts";
import { isPattern, planRoutes, type Topics } from "../../routing/plan.ts";
import { Route } from "../../routing/route.ts";
import { inField, type Sender, senderBy } from "../../routing/sender.ts";
import type { Ahead } from "../../rules/ahead.ts";
import { shorten } from "../../rules/describe.ts";
import { buildJudge, type InputRecord } from "../../rules/judge.ts";
import { Objects } from "../../rules/objects.ts";
import type { RuleOptions, SchemasByTopic } from "../../rules/options.ts";
import { NO_REFERENCE, repairsFor, type StandingRepairs } from "../../rules/reference.ts";
import { repair } from "../../rules/repair.ts";
import type { Verdict } from "../../rules/verdict.ts";
import { isError, isRepairable, storedFindings } from "../model/findings.ts";
import type { FaultyRecord } from "../model/record.ts";
import type { Client } from "./client.ts";

export class RouteInput {
  readonly topic: Topic;
  /** Its `input` is the topic's name, never a pattern. */
  readonly route: RouteConfig;
  readonly output: string;
  readonly dlq: string;
  /** Of the gate, or of the copy that stands in its place. */
  readonly group: string;
  readonly rules: RuleOptions;
  readonly schemas: SchemasByTopic;
  /** It knows the lists, but no waiver: a waiver changes how a case stands, and never what was found. */
  readonly judge: Ahead<InputRecord>;
  readonly objects: Objects;
  /** What a gate with today's config and decisions puts on its letters. */
  readonly label: () => string;
  readonly isCopy: boolean;
  readonly sender: Sender | undefined;
  private hashes: readonly string[] | undefined;
  private readonly client: Client;
  private readonly context: readonly (readonly [name: string, field: Sender])[];

  constructor(client: Client, route: RouteConfig, topic: Topic, copyGroup?: string) {
    const { context } = client;
    this.client = client;
    this.topic = topic;
    this.route = { ...route, input: topic.name };
    this.output = fillIn(route.output, topic.name);
    this.dlq = fillIn(route.dlq, topic.name);
    this.group = copyGroup ?? context.config.kafka.group;
    this.isCopy = copyGroup !== undefined;
    this.rules = rulesOf(context.config, route);
    this.label = rulesLabel(this.rules, context.reference);
    this.sender = senderBy(route.source);
    this.context = route.context.map((name) => [name, inField(name)]);
    this.schemas = (id, side) => context.schemas.formatOf(id, side, topic.name);
    this.objects = new Objects(this.rules, this.schemas);
    const reference = { ...NO_REFERENCE, lists: context.reference().lists };
    this.judge = buildJudge(this.rules, {
      schemas: this.schemas,
      reference: () => reference,
      extra: [...(this.sender?.names ?? []), ...this.context.flatMap(([, { names }]) => names)],
    });
  }

  get name(): string {
    return this.topic.name;
  }

  /** Those that its gate makes today. */
  get standingRepairs(): StandingRepairs | undefined {
    return repairsFor(this.client.reference, this.name, this.route.repair);
  }

  get hasAbout(): boolean {
    return this.sender !== undefined || this.context.length > 0;
  }

  /** What a record says of itself that helps a person to place it. */
  about(record: WireRecord, verdict: Verdict): FaultyRecord["about"] {
    if (!this.hasAbout) return undefined;
    const filled = this.context
      .map(([name, field]) => [name, shorten(field.of(record, verdict))])
      .filter(([, value]) => value !== "");
    return {
      sender: shorten(this.sender?.of(record, verdict) ?? "") || undefined,
      context: filled.length > 0 ? Object.fromEntries(filled) : undefined,
    };
  }

  /** Notes what today's rules make of it. */
  judgeInto(faulty: FaultyRecord, record: WireRecord, verdict = this.judge(record)): void {
    const findings = storedFindings(verdict);
    faulty.judged = JSON.stringify(findings) === faulty.reported ? undefined : findings;
    faulty.isUnjudged = undefined;
    faulty.about = this.about(record, verdict);
    const others = findings.filter((one) => !isRepairable(one));
    const resists = () => {
      const after = repair(record, verdict, this.judge, { safe: true, key: false })?.verdict.findings;
      return !after || after.filter(isError).length > others.filter(isError).length;
    };
    faulty.resistsRepair = (others.length < findings.length && resists()) || undefined;
  }

  /** Whether a gate with this label can have had the rules of a command that has only the defaults. */
  hasRulesOf(label: string | undefined): boolean {
    if (label === this.label()) return true;
    // Version 0.1 had no `envelope` to hash.
    const all = [this.rules, { ...this.rules, envelope: undefined }];
    this.hashes ??= all.map((rules) => rulesHash(rules, this.client.reference));
    return this.hashes.includes(label?.split("+")[1] ?? "");
  }

  /** It judges as the gate would today, with waivers. */
  routeTo(topics: Topics, mode = this.route.mode): Route {
    const plan = { config: { ...this.route, mode }, input: this.name, output: this.output };
    return new Route(plan, { ...topics, input: this.topic }, this.client.context);
  }
}

async function plansOf(client: Client, routes: readonly RouteConfig[]) {
  const existing = routes.some(isPattern) ? [...(await client.cluster.layouts([])).keys()] : [];
  return planRoutes({ ...client.context.config, routes: [...routes] }, existing);
}

/** The inputs of the config's routes. It is an error if there is none, or if one that is named does not exist. */
export async function findInputs(client: Client): Promise<RouteInput[]> {
  const { routes } = client.context.config;
  const inputs: RouteInput[] = [];
  for (const { config, input } of await plansOf(client, routes))
    inputs.push(new RouteInput(client, config, await client.topic("input", input)));
  if (inputs.length > 0) return inputs;
  throw new CannotRun(
    `no topic matches ${routes.map(({ input }) => `"${input}"`).join(" or ")}. Check the pattern, and the right to Describe those topics.`,
  );
}

/** For a command that can do without some: those that exist and may be read. It says which may not. */
export async function readableInputs(client: Client): Promise<RouteInput[]> {
  const inputs: RouteInput[] = [];
  for (const { config, input } of await plansOf(client, client.context.config.routes)) {
    const topic = await client.describe(input);
    if (typeof topic === "object" && (await mayRead(client.cluster, input)))
      inputs.push(new RouteInput(client, config, topic));
    else if (topic !== CODE.UNKNOWN_TOPIC_OR_PARTITION)
      client.reporter.notice(sentence((m) => m.sync.conflictsUnchecked(input)));
  }
  return inputs;
}

/** The inputs that `--input` has left out of `allRoutes`, and that write to an output of the chosen ones. */
export async function findNeighbours(
  client: Client,
  chosen: readonly RouteInput[],
  allRoutes: readonly RouteConfig[],
  which: "all" | "if-readable" = "all",
): Promise<RouteInput[]> {
  const neighbours: RouteInput[] = [];
  for (const { config, input, output } of await plansOf(client, allRoutes)) {
    if (chosen.some(({ name }) => name === input) || !chosen.some((one) => one.output === output)) continue;
    if (
      which === "if-readable" &&
      !(typeof (await client.describe(input)) === "object" && (await mayRead(client.cluster, input)))
    )
      continue;
    const topic = await client.topic("input", input);
    if (!(await mayRead(client.cluster, input)))
      throw new CannotRun(
        `cannot read "${input}", which also writes to "${output}": not authorised. Grant Read on it.`,
      );
    neighbours.push(new RouteInput(client, config, topic));
  }
  return neighbours;
}

/** Those whose dead-letter topic exists. Among several, a route may only observe, or not have run yet. */
export async function inputsWithLetters(client: Client): Promise<RouteInput[]> {
  const all = await findInputs(client);
  const inputs: RouteInput[] = [];
  for (const one of all) {
    if ((await client.describe(one.dlq)) !== CODE.UNKNOWN_TOPIC_OR_PARTITION) inputs.push(one);
    else if (all.length > 1) client.reporter.notice(sentence((m) => m.sync.hasNoLetters(one.name, one.dlq)));
  }
  if (inputs.length === 0)
    throw new CannotRun(
      `the dead-letter topic "${all[0]?.dlq}" does not exist. "makogate run" creates it, unless it only observes. To see the faults without a gate, use "makogate replay".`,
    );
  return inputs;
}
