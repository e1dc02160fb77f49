import { isRevocable, type LogFilter, type Logged, logged } from "../cases/model/decided.ts";
import type { CaseFilter } from "../cases/model/filter.ts";
import { CaseService, Client, checkExemption, type Report, readableInputs } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import type { Flags } from "../config/flags.ts";
import { filesOf, given, loadConfig } from "../config/load.ts";
import type { Config } from "../config/schema.ts";
import { isTopicName } from "../config/topic-names.ts";
import type { Decision, Draft } from "../decisions/decision.ts";
import { deciderOf } from "../decisions/who.ts";
import { decisionsTopicOf } from "../decisions/write.ts";
import { examine } from "../identifiers/examine.ts";
import type { RepairCode } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { sentence } from "../messages/messages.ts";
import { checkLogTarget, exportLog } from "../report/decisions/export.ts";
import { decisionJson, decisionText } from "../report/decisions/text.ts";
import { Output } from "../report/output.ts";
import { jsonLine } from "../report/text.ts";
import { planRoutes } from "../routing/plan.ts";
import { germanDay, parseInstant } from "../rules/german-time.ts";
import { printAll, walkable } from "./case-flags.ts";
import { instantsOf, type RangeFlags } from "./range-flags.ts";

type FilterFlags = Flags & RangeFlags & Omit<LogFilter, keyof RangeFlags>;

interface DeciderFlags extends Flags {
  readonly reason: string;
  readonly by?: string;
  readonly json?: boolean;
}

interface ExemptionFlags extends DeciderFlags {
  readonly until: string;
  readonly topic?: string;
  readonly key?: string;
  readonly path?: string;
  readonly acceptConflicts?: boolean;
}

type ValueFlags = ExemptionFlags & { readonly type: FieldType };

/** Only a config file can name the topic, so the lack of one is told as that. */
function configFor(flags: Flags): Config {
  if (!given("config", flags, process.env)) decisionsTopicOf({ decisions: undefined });
  // A variable that picks one route for other commands must not hide the rest.
  const config = loadConfig(flags, { ...process.env, MAKOGATE_INPUT: undefined });
  decisionsTopicOf(config);
  return config;
}

/** Only a correction has to know the objects that it is for. */
function withDecisions<T>(
  config: Config,
  { keepsLog = false, withCases = false },
  use: (service: CaseService, hasTopic: boolean) => Promise<T>,
): Promise<T> {
  return Client.with(
    keepsLog ? { ...config, lists: {}, waivers: undefined } : config,
    new Output(),
    async (client) => {
      let hasTopic = false;
      async function prepare(service: CaseService): Promise<void> {
        hasTopic = await service.readDecisions();
        if (service.inputs.length > 0) await service.catchUp();
      }
      const options = { file: undefined, hasConfig: true, keepsLog };
      return CaseService.with(
        client,
        withCases ? await readableInputs(client) : [],
        options,
        prepare,
        (service) => use(service, hasTopic),
      );
    },
  );
}

/** Oldest first. */
function withLog<T>(
  config: Config,
  filter: LogFilter,
  use: (log: Iterable<Logged>) => Promise<T>,
): Promise<T> {
  return withDecisions(config, { keepsLog: true }, ({ cases }, hasTopic) => {
    if (!hasTopic)
      throw new CannotRun(
        `the decisions topic "${decisionsTopicOf(config)}" does not exist. The gate or the first decision creates it. If there has been either, check its name.`,
      );
    return use(walkable(() => cases.store.decisions.matching(filter, "oldest")));
  });
}

function filterOf({ action, status, by, topic, key, value, ...range }: FilterFlags): LogFilter {
  return { action, status, by, topic, value, key, ...instantsOf(range) };
}

const shown = (one: Logged, json: boolean | undefined) =>
  json ? jsonLine(decisionJson(one)) : decisionText(one);

export async function listCommand(flags: FilterFlags & { json?: boolean }): Promise<void> {
  const [config, filter, output] = [configFor(flags), filterOf(flags), new Output()];
  let count = 0;
  await withLog(config, filter, (log) =>
    printAll(output, log, (one) => {
      count++;
      return shown(one, flags.json);
    }),
  );
  const isFiltered = Object.values(filter).some((set) => set !== undefined);
  if (!flags.json)
    await output.result(`${count.toLocaleString("en")} decision(s)${isFiltered ? " match" : ""}.\n`);
}

export async function exportCommand(file: string, flags: FilterFlags & { lang: Language }): Promise<void> {
  const [config, filter] = [configFor(flags), filterOf(flags)];
  checkLogTarget(file, filesOf(config, flags, process.env));
  const count = await withLog(config, filter, (log) => exportLog(file, log, flags.lang));
  new Output().notice(`wrote ${count.toLocaleString("en")} decision(s) to "${file}".`);
}

function deciderIn({ by, reason }: DeciderFlags): Pick<Decision, "by" | "reason"> {
  if (reason.trim() === "") throw new CannotRun("--reason must say why.");
  return { by: deciderOf(by), reason: reason.trim() };
}

const show = (decisions: readonly Decision[], { json }: DeciderFlags) =>
  printAll(new Output(), decisions, (decision) => shown(logged(decision), json));

function scopeIn(config: Config, flags: ExemptionFlags) {
  const { topic, key, path } = flags;
  const until = parseInstant(flags.until);
  if (until === undefined)
    throw new CannotRun(`--until: "${flags.until}" is no day such as 2027-03-31 or 31.03.2027.`);
  if (
    topic !== undefined &&
    !(isTopicName(topic) && planRoutes(config, [topic]).some(({ input }) => input === topic))
  )
    throw new CannotRun(`--topic: no route of the config reads "${topic}". Name an input topic.`);
  // An unset shell variable must not widen a decision to every key.
  if (key === "") throw new CannotRun("--key must not be empty. Leave it out to decide for every key.");
  if (path?.trim() === "")
    throw new CannotRun("--path must not be empty. Leave it out to decide for every field.");
  return { ...deciderIn(flags), topic, key, path, until: germanDay(until) };
}

async function exempt(
  config: Config,
  flags: ExemptionFlags,
  draft: Draft<"waive" | "correct" | "repair">,
): Promise<void> {
  const { acceptConflicts = false } = flags;
  const withCases = draft.action === "correct" && !acceptConflicts;
  checkExemption(draft);
  const decisions = await withDecisions(config, { withCases }, (service) =>
    service.exempt(draft, acceptConflicts),
  );
  await show(decisions, flags);
  new Output().notice(
    `${decisions.length > 0 ? "recorded" : "it is in force already"}. Gates apply it to new records within 10 s. To send the records that now pass, run makogate dlq redrive with this config.`,
  );
}

export async function waiveCommand(value: string, flags: ValueFlags & { code?: string }): Promise<void> {
  const config = configFor(flags);
  const code = flags.code ?? examine(value, flags.type).problem?.code;
  if (code === undefined)
    throw new CannotRun(
      `by itself, this value is a valid ${flags.type}. Name the finding that it has in its record with --code, such as not-listed.`,
    );
  await exempt(config, flags, { action: "waive", ...scopeIn(config, flags), type: flags.type, value, code });
}

export async function correctCommand(value: string, to: string, flags: ValueFlags): Promise<void> {
  const config = configFor(flags);
  await exempt(config, flags, { action: "correct", ...scopeIn(config, flags), type: flags.type, value, to });
}

/** An alert names only a field's own name, and a decision needs its whole path. */
function warnOfStrayPath(config: Config, filter: CaseFilter): Promise<void> {
  const output = new Output();
  async function warn({ cases }: CaseService): Promise<void> {
    const open = { ...filter, status: "open" } as const;
    if (cases.query(open).count() > 0) return;
    const paths = cases
      .causes({ ...open, path: undefined })
      .flatMap(({ path, repairable }) => (repairable > 0 && path) || []);
    if (paths.length > 0) output.notice(sentence((m) => m.actions.strayPath([...new Set(paths)].join(", "))));
  }
  return Client.with(config, { notice() {}, progress() {}, close() {} }, async (client) => {
    const inputs = (await readableInputs(client)).filter(({ name }) => name === filter.topic);
    await CaseService.with(
      client,
      inputs,
      { file: undefined, hasConfig: true, needsNoSchemas: true },
      (service) => service.catchUp(0),
      warn,
    );
  });
}

export async function repairCommand(
  flags: ExemptionFlags & { topic: string; code?: RepairCode },
): Promise<void> {
  const { topic, code } = flags;
  const config = configFor(flags);
  const scope = scopeIn(config, flags);
  if (planRoutes(config, [topic]).some(({ input, output }) => input === topic && output === undefined))
    throw new CannotRun(
      `the route of "${topic}" only observes, so it writes no record that it could repair. Set its mode to enforce or mark first.`,
    );
  await exempt(config, flags, { action: "repair", ...scope, topic, key: undefined, code });
  if (flags.path !== undefined) await warnOfStrayPath(config, { topic, code, path: flags.path });
}

export async function revokeCommand(ids: readonly string[], flags: DeciderFlags): Promise<void> {
  const request = {
    action: "revoke" as const,
    cases: { seen: 0, ids: [], filter: {} },
    ...deciderIn(flags),
    decision: [...ids],
  };
  const made: Decision[] = [];
  await withDecisions(configFor(flags), {}, async (service) => {
    for (const id of ids) {
      const decision = service.cases.store.decisions.get(id);
      if (!decision || !isRevocable(decision))
        throw new CannotRun(
          `no waiver, correction, repair or dismissal has the ID ${JSON.stringify(id)}, so nothing was revoked. makogate decisions --status in-force lists those that can be.`,
        );
    }
    const report = (reports: readonly Report[]) =>
      void made.push(...reports.flatMap(({ decisions = [] }) => decisions));
    await service.perform(request, await service.targetsOf(request), { seen: 0, report });
  });
  await show(made, flags);
  const already = new Set(ids).size - made.length;
  if (already > 0) new Output().notice(`${already} of them had been revoked already.`);
}
