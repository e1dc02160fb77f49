import { CannotRun } from "../config/cannot-run.ts";
import type { Flags } from "../config/flags.ts";
import { filesOf, given, loadConfig } from "../config/load.ts";
import type { Config } from "../config/schema.ts";
import { isTopicName } from "../config/topic-names.ts";
import type { Action, Decision, Draft } from "../decisions/decision.ts";
import { type Filter, history, type Logged, loggedOn } from "../decisions/history.ts";
import type { DecisionLedger } from "../decisions/ledger.ts";
import { readLedger } from "../decisions/snapshot.ts";
import { replacingIn, revocationsOf } from "../decisions/standing.ts";
import { deciderOf } from "../decisions/who.ts";
import { decisionsTopicOf, recordDecisions } from "../decisions/write.ts";
import { examine } from "../identifiers/examine.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { checkLogTarget, exportLog } from "../report/decisions/export.ts";
import { decisionJson, decisionText } from "../report/decisions/text.ts";
import { Output } from "../report/output.ts";
import { jsonLine } from "../report/text.ts";
import { connectOnce } from "../routing/connection.ts";
import { planRoutes } from "../routing/plan.ts";
import { germanDay, parseInstant } from "../rules/german-time.ts";
import { keyNameIn } from "../rules/scope.ts";
import { instantOf, type RangeFlags } from "./range-flags.ts";

type FilterFlags = Flags & RangeFlags & Omit<Filter, keyof RangeFlags>;

interface DeciderFlags extends Flags {
  readonly reason: string;
  readonly by?: string;
  readonly json?: boolean;
}

interface StandingFlags extends DeciderFlags {
  readonly type: FieldType;
  readonly until: string;
  readonly topic?: string;
  readonly key?: string;
}

/** Only a config file can name the topic, so the lack of one is told as that. */
function configFor(flags: Flags): { config: Config; topic: string } {
  if (!given("config", flags, process.env)) decisionsTopicOf({ decisions: undefined });
  // A variable that picks one route for other commands must not hide the rest.
  const config = loadConfig(flags, { ...process.env, MAKOGATE_INPUT: undefined });
  return { config, topic: decisionsTopicOf(config) };
}

async function connected<T>(config: Config, work: (cluster: Cluster) => Promise<T>): Promise<T> {
  const cluster = await connectOnce(config);
  return work(cluster).finally(cluster.close);
}

function filterOf({ action, status, by, topic, key, value, from, to }: FilterFlags): Filter {
  return {
    action,
    status,
    by,
    topic,
    value,
    key: key === undefined ? undefined : keyNameIn(key),
    from: from === undefined ? undefined : instantOf("from", from),
    to: to === undefined ? undefined : instantOf("to", to),
  };
}

const shown = (logged: readonly Logged[], json: boolean | undefined) =>
  logged.map((one) => (json ? jsonLine(decisionJson(one)) : decisionText(one))).join("");

export async function listCommand(flags: FilterFlags & { json?: boolean }): Promise<void> {
  const { config, topic } = configFor(flags);
  const filter = filterOf(flags);
  const output = new Output();
  let count = 0;
  await connected(config, async (cluster) => {
    for await (const logged of history(cluster, topic, config.limits, filter, (text) =>
      output.notice(text),
    )) {
      count += logged.length;
      await output.result(shown(logged, flags.json));
    }
  });
  const isFiltered = Object.values(filter).some((set) => set !== undefined);
  if (!flags.json)
    await output.result(`${count.toLocaleString("en")} decision(s)${isFiltered ? " match" : ""}.\n`);
}

export async function exportCommand(file: string, flags: FilterFlags & { lang: Language }): Promise<void> {
  const { config, topic } = configFor(flags);
  const filter = filterOf(flags);
  checkLogTarget(file, filesOf(config, flags, process.env));
  const output = new Output();
  const count = await connected(config, (cluster) =>
    exportLog(
      file,
      history(cluster, topic, config.limits, filter, (text) => output.notice(text)),
      flags.lang,
    ),
  );
  output.notice(`wrote ${count.toLocaleString("en")} decision(s) to "${file}".`);
}

function deciderIn({ by, reason }: DeciderFlags): Pick<Decision, "by" | "reason"> {
  if (reason.trim() === "") throw new CannotRun("--reason must say why.");
  return { by: deciderOf(by), reason: reason.trim() };
}

/** Records and shows what `make` decides, given the earlier decisions of these actions. */
async function record(
  config: Config,
  flags: DeciderFlags,
  actions: readonly Action[],
  make: (ledger: DecisionLedger) => readonly Decision[],
): Promise<readonly Decision[]> {
  const decisions = await connected(config, async (cluster) => {
    const { ledger } = await readLedger(cluster, decisionsTopicOf(config), config.limits, [
      ...actions,
      "revoke",
    ]);
    const made = make(ledger);
    if (made.length > 0) await recordDecisions(cluster, config, made);
    return made;
  });
  const today = germanDay(Date.now());
  await new Output().result(
    shown(
      decisions.map((decision) => loggedOn(today, decision)),
      flags.json,
    ),
  );
  return decisions;
}

function standingIn(config: Config, value: string, flags: StandingFlags) {
  const { type, topic, key } = flags;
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
  return { ...deciderIn(flags), type, value, topic, key, until: germanDay(until) };
}

async function recordStanding(
  config: Config,
  flags: DeciderFlags,
  draft: Draft<"waive" | "correct">,
): Promise<void> {
  await record(config, flags, [draft.action], (ledger) => replacingIn(ledger)(draft));
  new Output().notice(
    "recorded. Gates apply it to new records within 10 s. To send the dead letters that now pass, run makogate dlq redrive with this config.",
  );
}

export async function waiveCommand(value: string, flags: StandingFlags & { code?: string }): Promise<void> {
  const { config } = configFor(flags);
  const code = flags.code ?? examine(value, flags.type).problem?.code;
  if (code === undefined)
    throw new CannotRun(
      `by itself, this value is a valid ${flags.type}. Name the finding that it has in its record with --code, such as not-listed.`,
    );
  await recordStanding(config, flags, { action: "waive", ...standingIn(config, value, flags), code });
}

export async function correctCommand(
  value: string,
  to: string,
  flags: StandingFlags & { path?: string },
): Promise<void> {
  const { config } = configFor(flags);
  await recordStanding(config, flags, {
    action: "correct",
    ...standingIn(config, value, flags),
    to,
    path: flags.path,
  });
}

export async function revokeCommand(ids: readonly string[], flags: DeciderFlags): Promise<void> {
  const { config } = configFor(flags);
  const who = deciderIn(flags);
  const made = await record(config, flags, ["waive", "correct", "dismiss"], (ledger) =>
    revocationsOf(ledger, ids, who),
  );
  const already = new Set(ids).size - made.length;
  if (already > 0) new Output().notice(`${already} of them had been revoked already.`);
}
