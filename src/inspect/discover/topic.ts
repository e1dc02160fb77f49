/** `makogate discover` on a topic: its fields, and then, as if those were in the config, the settings across records. */
import { CannotRun } from "../../config/cannot-run.ts";
import type { RouteInFile } from "../../config/draft.ts";
import type { Config, RouteConfig } from "../../config/schema.ts";
import { BadBatch } from "../../kafka/codec/bad-batch.ts";
import { CODE, hasCode } from "../../kafka/errors.ts";
import { connectOnce } from "../../routing/connection.ts";
import { Obstacle } from "../../routing/obstacle.ts";
import { isPattern, planRoutes } from "../../routing/plan.ts";
import { schemaSupply } from "../../routing/schemas.ts";
import type { Profile } from "../../rules/coverage/profile.ts";
import { createLog } from "../../telemetry/log.ts";
import { type Discovery, isProposed } from "./fields.ts";
import { weighOwn, weighRemember } from "./own-ids.ts";
import type { Proposal } from "./proposal.ts";
import { weighReferences } from "./references.ts";
import { type Sampled, Sampler } from "./sampler.ts";

export interface TopicOptions extends RouteInFile {
  readonly records: number;
  /** Of the config file, whichever of them the flags have chosen. */
  readonly allRoutes: readonly RouteConfig[];
}

function withFields(route: RouteConfig, profile: Profile): RouteConfig {
  const settings = profile.candidates().flatMap((found) => (isProposed(found) ? found.settings : []));
  const added = Object.fromEntries(settings.toReversed().map(([path, type]) => [path, { type }]));
  return { ...route, fields: { ...route.fields, ...added } };
}

function withOwn(route: RouteConfig, proposals: readonly Proposal[]): RouteConfig {
  const own = proposals.flatMap((one) =>
    one.setting === "own" && one.proposed
      ? [[one.entry, { type: one.type, ...route.fields[one.entry], own: true }] as const]
      : [],
  );
  return own.length === 0 ? route : { ...route, fields: { ...route.fields, ...Object.fromEntries(own) } };
}

const withheld = (proposal: Proposal): Proposal =>
  proposal.proposed
    ? {
        ...proposal,
        proposed: false,
        why: `${proposal.why}, but the setting would hold for other topics too. Give this one a route and fields of its own`,
      }
    : proposal;

/** None where the chosen input takes the place of the file's only one. */
async function otherInputs(
  sampler: Sampler,
  chosen: string,
  routes: readonly RouteConfig[],
): Promise<Sampled[]> {
  const existing = routes.some(isPattern) ? [...(await sampler.cluster.layouts([])).keys()] : [];
  const plans = planRoutes({ ...sampler.config, routes: [...routes] }, existing);
  const others: Sampled[] = [];
  for (const { input, config } of plans.some(({ input }) => input === chosen) ? plans : [])
    if (input !== chosen) others.push(await sampler.objects(await sampler.topic(input), config));
  return others;
}

async function discover(sampler: Sampler, given: RouteConfig, options: TopicOptions): Promise<Discovery> {
  const topic = await sampler.topic(given.input);
  const profile = await sampler.fields(topic, given);
  const inForce = (weighed: Proposal[]) => (options.isShared ? weighed.map(withheld) : weighed);

  const before = await sampler.objects(topic, withFields(given, profile));
  const own = inForce(weighOwn(before.sample, topic));
  const route = withOwn(before.route, own);
  const chosen = route === before.route ? before : await sampler.objects(topic, route);
  const proposals = [...own, ...(options.setsRemember ? [] : inForce(weighRemember(chosen.sample, topic)))];
  try {
    const others = () => otherInputs(sampler, topic.name, options.allRoutes);
    proposals.push(...(await weighReferences(sampler, chosen, others)));
    const homeOf = (type: string) =>
      Object.entries(sampler.config.references).find(([other]) => other === type)?.[1] ??
      proposals.flatMap((one) =>
        one.setting === "references" && one.proposed && one.type === type ? one : [],
      )[0]?.input;
    // Where the objects are known to be in another input, the field is a reference, and needs no word.
    const isMoot = ({ setting, proposed, type }: Proposal) =>
      setting === "own" && !proposed && (homeOf(type) ?? topic.name) !== topic.name;
    return { profile, proposals: proposals.filter((one) => !isMoot(one)) };
  } catch (error) {
    // Whoever may read only this input still gets its fields.
    const isBarred = hasCode(error, CODE.TOPIC_AUTHORIZATION_FAILED);
    if (!isBarred && ![Obstacle, BadBatch, CannotRun].some((kind) => error instanceof kind)) throw error;
    const notice = `references were not looked for, since not all inputs can be read: ${(error as Error).message}`;
    return { profile, proposals, notice };
  }
}

export async function discoverTopic(
  config: Config,
  route: RouteConfig,
  options: TopicOptions,
): Promise<Discovery> {
  const done = new AbortController();
  try {
    const cluster = await connectOnce(config, done.signal);
    const schemas = schemaSupply(config, createLog("silent"), done.signal);
    return await discover(new Sampler(cluster, config, schemas, options.records), route, options);
  } catch (error) {
    throw error instanceof Obstacle ? new CannotRun(error.message) : error;
  } finally {
    done.abort();
  }
}
