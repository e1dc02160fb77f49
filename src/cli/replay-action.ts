/** `makogate replay`, from its flags to what it prints. */
import type { BacklogDay, Case, CaseStatus } from "../cases/case.ts";
import type { Cases } from "../cases/cases.ts";
import { Client } from "../cases/client.ts";
import { CASE_STATUSES } from "../cases/statuses.ts";
import type { Tasks } from "../cases/tasks.ts";
import { Timeline } from "../cases/timeline.ts";
import { type AuditOptions, audit } from "../cleanup/audit.ts";
import { type Comparison, compare } from "../cleanup/compare.ts";
import type { Copied } from "../cleanup/copy.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { loadConfig } from "../config/load.ts";
import { isTopicName } from "../config/topic-names.ts";
import { caseText } from "../report/cases.ts";
import { Output } from "../report/output.ts";
import { replayJson, replayText } from "../report/replay.ts";
import { caseJson, type ReportOptions, type Waivable, writeReports } from "../report/report.ts";
import { type Standing, standingOf } from "../report/standing.ts";
import { checkTargets } from "../report/targets.ts";
import { tasksIn } from "../report/tasks.ts";
import { jsonLine } from "../report/text.ts";
import { hintsFor } from "../rules/coverage/hints.ts";
import { keyName } from "../rules/scope.ts";
import { type CaseFlags, casesOf, filesUsed, printAll, storeOptions } from "./case-flags.ts";
import { type RepairFlags, repairOptions } from "./options.ts";
import { boundOf, type RangeFlags } from "./range-flags.ts";

type ReplayFlags = CaseFlags &
  RangeFlags &
  ReportOptions &
  RepairFlags & { status?: CaseStatus | "all"; compare?: string };

function optionsOf(flags: ReplayFlags): AuditOptions {
  const { output, dlq, start, from, to, repair } = flags;
  if ((output === undefined) !== (dlq === undefined))
    throw new CannotRun("a cleaned copy needs both --output and --dlq.");
  for (const name of [output, dlq])
    if (name !== undefined && !isTopicName(name)) throw new CannotRun(`"${name}" is no topic's name.`);
  if (flags.store !== undefined && (from ?? to ?? output ?? repair) !== undefined)
    throw new CannotRun(
      "a store holds the whole history as it is. Leave --store out with --from, --to, --repair or --output.",
    );
  if (flags.compare !== undefined && (flags.store ?? flags.status ?? output ?? repair) !== undefined)
    throw new CannotRun(
      "--compare only predicts. Leave --store, --status, --repair and --output out with it.",
    );
  return {
    ...storeOptions(flags),
    bounds: { from: boundOf("from", from), to: boundOf("to", to) },
    repairs: repairOptions(flags),
    copyTo: output && dlq ? { output, dlq, start: start === undefined ? undefined : "earliest" } : undefined,
  };
}

function* waivable(cases: Cases): Generator<Waivable> {
  for (const { type, value, code, topic, key } of cases.unwaived())
    yield [type, value, code, topic, key && keyName(key)];
}

/** The cases to list, and what to say about them. */
interface Listing {
  readonly cases: Cases;
  readonly listed: Iterable<Case>;
  /** Whether text, too, lists them. */
  readonly isAskedFor: boolean;
  readonly tasks: () => Tasks;
  readonly standing: Standing;
  readonly copied?: Copied | undefined;
  readonly backlog?: () => BacklogDay[];
}

function scopeOf(cases: Cases, { from, to, repair, output }: ReplayFlags): Standing["scope"] {
  if (cases.hasUncheckedReferences) return "references";
  if (repair && output === undefined) return "repairs";
  return cases.isBlind ? "readable" : (from ?? to) === undefined ? undefined : "range";
}

function auditListing(cases: Cases, copied: Copied | undefined, flags: ReplayFlags): Listing {
  const { status, lang } = flags;
  return {
    cases,
    copied,
    listed: casesOf(() => cases.cases(status === "all" ? CASE_STATUSES : [status ?? "open"], lang)),
    isAskedFor: status !== undefined,
    tasks: () => cases.tasks(),
    standing: { ...cases.standing(), unread: cases.unread, scope: scopeOf(cases, flags) },
    backlog: () => cases.backlog(),
  };
}

function comparisonListing({ cases, changed }: Comparison): Listing {
  const counts = { "newly-faulty": 0, "newly-valid": 0, ...standingOf(changed) };
  const standing = { ...counts, unread: cases.unread, scope: "comparison" } as const;
  return { cases, listed: changed, isAskedFor: true, tasks: () => tasksIn(changed), standing };
}

async function show(listing: Listing, flags: ReplayFlags, output: Output): Promise<boolean> {
  const { cases, listed, standing, copied } = listing;
  const { lang, json } = flags;
  const counts = cases.counts();
  const totals = { ...counts, identifiers: new Map(counts.identifiers) };
  const summary = { totals, standing, copied, repaired: flags.repair ? counts.repaired : undefined };

  if (json) {
    await printAll(output, listed, (found) => jsonLine(caseJson(found)));
    await output.result(jsonLine(replayJson(summary)));
  } else {
    if (listing.isAskedFor) await printAll(output, listed, (found) => `${caseText(found, lang)}\n`);
    await output.result(replayText(summary, listing.tasks(), lang));
  }
  for (const source of cases.sources)
    for (const hint of hintsFor(cases.gapsOf(source)))
      output.notice(cases.sources.length > 1 ? `${source.name}: ${hint}` : hint);

  if (flags.report !== undefined || flags.writeWaivers !== undefined) {
    const report = {
      ...{ totals, standing, cases: listed, waivable: waivable(cases) },
      subjects: cases.sources.map(({ name }) => name),
      contextNames: cases.contextNames,
      hasReferences: cases.hints.areKept,
      timeline: new Timeline(counts.days),
      backlog: listing.backlog?.(),
    };
    for (const line of await writeReports(report, flags)) output.notice(line);
  }
  return !standing.open;
}

/** True where no case is open. */
export async function replayCommand(flags: ReplayFlags): Promise<boolean> {
  // These three are the copy's own, and say nothing about the live route.
  const live = { ...flags, output: undefined, dlq: undefined, start: undefined };
  const config = loadConfig(live, process.env);
  const options = optionsOf(flags);
  const oldFlags = { ...live, config: flags.compare, brokers: config.kafka.brokers.join() };
  const old = flags.compare === undefined ? undefined : loadConfig(oldFlags, process.env);
  checkTargets(flags, [...filesUsed(config, flags), ...(old ? filesUsed(old, oldFlags) : [])]);
  const output = new Output(flags.lang);
  return Client.with(config, output, (client) =>
    old
      ? compare(client, old, { bounds: options.bounds, language: flags.lang }, (comparison) =>
          show(comparisonListing(comparison), flags, output),
        )
      : audit(client, options, (cases, copied) => show(auditListing(cases, copied, flags), flags, output)),
  );
}
