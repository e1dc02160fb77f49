/** `makogate replay`, from its flags to what it prints. */

import type { Case, CaseStatus } from "../cases/model/case.ts";
import type { Cause } from "../cases/model/cause.ts";
import { faultOf, isError } from "../cases/model/findings.ts";
import { findingsOf } from "../cases/model/record.ts";
import type { Tasks } from "../cases/model/task.ts";
import { Timeline } from "../cases/model/timeline.ts";
import { type CaseService, Client } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { loadConfig } from "../config/load.ts";
import { isTopicName } from "../config/topic-names.ts";
import { type AuditOptions, audit, isEmpty } from "../replay/audit.ts";
import { type Comparison, compare } from "../replay/compare.ts";
import type { Copied } from "../replay/copy.ts";
import { type Developments, developmentsOf, hasBacklog, uncheckedBy } from "../replay/developments.ts";
import type { Bounds } from "../replay/range.ts";
import { type CaseCounts, caseCountsOf } from "../report/case-counts.ts";
import { caseText } from "../report/cases.ts";
import { CAUSES_SHOWN, causeJson, causeLines } from "../report/causes.ts";
import { Output } from "../report/output.ts";
import { replayJson, replayText } from "../report/replay.ts";
import { caseJson, type ReportOptions, showsBacklog, type Waivable, writeReports } from "../report/report.ts";
import { checkTargets } from "../report/targets.ts";
import { tasksIn } from "../report/tasks.ts";
import { jsonLine } from "../report/text.ts";
import { hintsFor, hintWithoutData } from "../rules/coverage/hints.ts";
import { keyName } from "../rules/scope.ts";
import { type CaseFlags, filesUsed, printAll, storeOptions, walkable } from "./case-flags.ts";
import { EXIT } from "./exit.ts";
import { type RepairFlags, repairOptions } from "./options.ts";
import { boundsOf, type RangeFlags } from "./range-flags.ts";

type ReplayFlags = CaseFlags &
  RangeFlags &
  ReportOptions &
  RepairFlags & { status?: CaseStatus | "all"; compare?: string; summary?: boolean };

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
  if (flags.summary && (flags.status ?? flags.compare ?? flags.writeWaivers) !== undefined)
    throw new CannotRun(
      "--summary names no case. Leave --status, --compare and --write-waivers out with it.",
    );
  return {
    ...storeOptions(flags),
    bounds: boundsOf(flags),
    repairs: repairOptions(flags),
    copyTo: output && dlq ? { output, dlq, start: start === undefined ? undefined : "earliest" } : undefined,
  };
}

/** The faults of the open cases that no waiver covers yet. */
function* waivable({ cases }: CaseService): Generator<Waivable> {
  for (const record of cases.query({ status: "open" }).byPlace())
    for (const [at, finding] of findingsOf(record).entries()) {
      const fault = isError(finding) && !record.state.waived?.[at] ? faultOf(finding) : undefined;
      if (fault) yield [fault.type, fault.value, fault.code, record.topic, record.key && keyName(record.key)];
    }
}

/** The cases to list, and what to say about them. */
interface Listing {
  readonly service: CaseService;
  readonly listed: Iterable<Case>;
  /** Whether text, too, lists them. */
  readonly isAskedFor: boolean;
  readonly tasks: () => Tasks;
  readonly causes?: () => Cause[];
  readonly caseCounts: CaseCounts;
  readonly copied?: Copied | undefined;
  readonly developments?: () => Promise<Developments>;
}

function scopeOf(service: CaseService, { from, to, repair, output }: ReplayFlags): CaseCounts["scope"] {
  if (isEmpty(service)) return "nothing";
  if (service.hasUncheckedReferences) return "references";
  if (repair && output === undefined) return "repairs";
  return service.topics.some(({ isBarred }) => isBarred)
    ? "readable"
    : (from ?? to) === undefined
      ? undefined
      : "range";
}

function auditListing(service: CaseService, copied: Copied | undefined, flags: ReplayFlags): Listing {
  const { status = "open", lang } = flags;
  const { cases } = service;
  return {
    service,
    copied,
    listed: walkable(() =>
      cases.cases(cases.query({ status: status === "all" ? undefined : status }).byPlace(), lang),
    ),
    isAskedFor: flags.status !== undefined,
    tasks: () => cases.openTasks(),
    causes: () => cases.causes({ status: "open" }),
    caseCounts: { ...cases.countsByStatus(), unread: service.unread, scope: scopeOf(service, flags) },
  };
}

function comparisonListing({ service, changed }: Comparison): Listing {
  const counts = { "newly-faulty": 0, "newly-valid": 0, ...caseCountsOf(changed) };
  const caseCounts = { ...counts, unread: service.unread, scope: "comparison" } as const;
  return { service, listed: changed, isAskedFor: true, tasks: () => tasksIn(changed), caseCounts };
}

async function show(listing: Listing, period: Bounds, flags: ReplayFlags, output: Output): Promise<number> {
  const { service, listed, caseCounts, copied } = listing;
  const { cases } = service;
  const { lang, json } = flags;
  const counts = cases.totals();
  const totals = { ...counts, identifiers: new Map(counts.identifiers) };
  const summary = { totals, caseCounts, copied, repaired: flags.repair ? counts.repaired : undefined };

  const isSummary = flags.summary === true;
  const causes = (!json || isSummary || flags.report) && listing.causes ? listing.causes() : [];

  if (json) {
    if (isSummary) await printAll(output, causes, (cause) => jsonLine(causeJson(cause)));
    else await printAll(output, listed, (found) => jsonLine(caseJson(found)));
    await output.result(jsonLine(replayJson(summary)));
  } else {
    if (listing.isAskedFor) await printAll(output, listed, (found) => `${caseText(found, lang)}\n`);
    await output.result(
      replayText(
        summary,
        causeLines(causes, isSummary ? causes.length : CAUSES_SHOWN, lang),
        isSummary ? undefined : listing.tasks(),
        lang,
      ),
    );
  }
  for (const topic of cases.topics)
    for (const hint of new Set(hintsFor(cases.uncheckedIn(topic), isSummary ? hintWithoutData : undefined)))
      output.notice(cases.topics.length > 1 ? `${topic}: ${hint}` : hint);

  if (flags.report !== undefined || flags.writeWaivers !== undefined) {
    const developments = showsBacklog(flags) ? await listing.developments?.() : undefined;
    const report = {
      ...{ totals, caseCounts, causes, isSummary, cases: listed, waivable: waivable(service) },
      subjects: cases.topics,
      contextNames: service.contextNames,
      hasReferences: cases.references !== undefined,
      timeline: new Timeline(counts.days),
      period,
      ...developments,
      unchecked: [...uncheckedBy(service), ...(developments?.unchecked ?? [])],
    };
    for (const line of await writeReports(report, flags)) output.notice(line);
  }
  if (caseCounts.open) return EXIT.faults;
  return caseCounts.scope === "references" || caseCounts.scope === "nothing" ? EXIT.cannotRun : EXIT.clean;
}

/** Gives the exit code, which says that all is well only where everything could be checked. */
export async function replayCommand(flags: ReplayFlags): Promise<number> {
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
          show(comparisonListing(comparison), options.bounds, flags, output),
        )
      : audit(
          client,
          { ...options, mayBeEmpty: showsBacklog(flags) && hasBacklog(options) },
          (service, copied) =>
            show(
              {
                ...auditListing(service, copied, flags),
                developments: () => developmentsOf(client, service, options),
              },
              options.bounds,
              flags,
              output,
            ),
        ),
  );
}
