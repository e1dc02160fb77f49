/** The `dlq` commands, from their flags to what they print. */
import { setFlagsFromString } from "node:v8";
import type { LetterStatus } from "../cases/case.ts";
import type { Listed } from "../cases/cases.ts";
import { Client } from "../cases/client.ts";
import { matches } from "../cases/filter.ts";
import { dismiss } from "../cleanup/dismiss.ts";
import { readFixes } from "../cleanup/fixes.ts";
import { withLetters } from "../cleanup/letters.ts";
import { redrive } from "../cleanup/redrive/redrive.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { loadConfig } from "../config/load.ts";
import { deciderOf } from "../decisions/who.ts";
import { de, en } from "../identifiers/wording/sentence.ts";
import { caseText } from "../report/cases.ts";
import {
  dismissSummary,
  letterJson,
  listSummary,
  redrivenJson,
  redrivenText,
  redriveSummary,
} from "../report/letters.ts";
import { Output } from "../report/output.ts";
import { caseJson, type ReportOptions, writeReports } from "../report/report.ts";
import { checkTargets } from "../report/targets.ts";
import { jsonLine } from "../report/text.ts";
import {
  allRoutesOf,
  type CaseFlags,
  casesOf,
  type FilterFlags,
  filesUsed,
  filterOf,
  printAll,
  storeOptions,
} from "./case-flags.ts";
import { type RepairFlags, repairOptions } from "./options.ts";

type DlqFlags = CaseFlags & FilterFlags;
type ListFlags = DlqFlags & ReportOptions & { status?: LetterStatus };
type DecidingFlags = DlqFlags & { dryRun?: boolean; by?: string; reason?: string };
type RedriveFlags = DecidingFlags & RepairFlags & { fixes?: string; force?: boolean };

/** True where none of those listed is open. */
export async function listCommand(flags: ListFlags): Promise<boolean> {
  const { lang, json } = flags;
  const config = loadConfig(flags, process.env);
  const [filter, options] = [filterOf(flags), storeOptions(flags)];
  checkTargets(flags, filesUsed(config, flags));
  const output = new Output(lang);
  const isWanted = ({ found, key }: Listed) =>
    found.status === (flags.status ?? found.status) && matches(filter, found, key);

  return Client.with(config, output, (client) =>
    withLetters(client, options, async (cases) => {
      const standing = {
        open: 0,
        superseded: 0,
        redriven: 0,
        dismissed: 0,
        ready: 0,
        filtered: 0,
        unread: cases.unread,
      };
      await printAll(output, cases.letters(lang), (listed) => {
        const { found } = listed;
        standing[isWanted(listed) ? (found.status as LetterStatus) : "filtered"]++;
        if (!isWanted(listed)) return "";
        if (found.ready) standing.ready++;
        return json ? jsonLine(letterJson(found)) : caseText(found, lang);
      });
      if (!json) await output.result(listSummary(standing, lang));
      const report = {
        subjects: [...new Set(cases.sources.map(({ dlq }) => dlq))],
        cases: casesOf(() => cases.letters(lang), isWanted),
        contextNames: cases.contextNames,
        standing,
      };
      for (const line of await writeReports(report, flags)) output.notice(line);
      return standing.open === 0;
    }),
  );
}

/** True where none of the chosen letters is left open. */
export async function redriveCommand(flags: RedriveFlags): Promise<boolean> {
  // On a large machine V8 lets the heap grow to four times what is in use, and sending makes much garbage.
  setFlagsFromString("--heap-growing-percent=30");
  const { lang, json, dryRun = false, force = false } = flags;
  const config = loadConfig(flags, process.env);
  const fixes = flags.fixes === undefined ? new Map() : await readFixes(flags.fixes, config.limits);
  const options = {
    ...storeOptions(flags),
    ...{ fixes, force, dryRun, filter: filterOf(flags), repairs: repairOptions(flags) },
    allRoutes: allRoutesOf(flags, config),
    author: { by: () => deciderOf(flags.by), reason: flags.reason?.trim() || undefined },
  };
  const output = new Output(lang);

  return Client.with(config, output, (client) =>
    redrive(client, options, async ({ letters, counts, filtered, unread, unusedFixes }) => {
      const [unused] = unusedFixes;
      const place = `${flags.fixes}:${fixes.get(unused)?.[0]?.line}`;
      if (unused !== undefined)
        output.notice({
          en: en`${unusedFixes.size} fix(es) are for no open dead letter; the first is at ${place}.`,
          de: de`Korrekturen ohne offenen Dead Letter: ${unusedFixes.size}, die erste in ${place}.`,
        });
      await printAll(output, letters(lang), (letter) =>
        json ? jsonLine(redrivenJson(letter, lang)) : redrivenText(letter, lang),
      );
      if (!json) await output.result(redriveSummary(counts, { dryRun, filtered, unread }, lang));
      return !counts.faulty && !counts.refused;
    }),
  );
}

export async function dismissCommand(places: readonly string[], flags: DecidingFlags): Promise<void> {
  const { lang: language, json, dryRun = false, reason = "" } = flags;
  const config = loadConfig(flags, process.env);
  const filter = filterOf(flags);
  if (reason.trim() === "") throw new CannotRun("say with --reason why the cases are given up.");
  if (places.length === 0 && Object.values(filter).every((value) => value === undefined))
    throw new CannotRun(
      "name the cases as topic:partition:offset, or choose them with a filter such as --key or --code.",
    );
  const options = {
    store: storeOptions(flags).store,
    filter,
    places,
    by: deciderOf(flags.by),
    reason,
    dryRun,
    language,
  };
  const output = new Output(language);

  const { count, ...scope } = await Client.with(config, output, (client) =>
    dismiss(client, options, (found) =>
      output.result(json ? jsonLine(caseJson(found)) : caseText(found, language)),
    ),
  );
  if (!json) await output.result(dismissSummary(count, { ...scope, dryRun }, language));
}
