/** `makogate dlq list` and `makogate dlq redrive`, from their flags to what they print. */

import { type Case, findingsFor, type Status } from "../cases/case.ts";
import { caseOf, readDeadLetters } from "../cleanup/dead-letters.ts";
import { originalOf, readFixes } from "../cleanup/fixes.ts";
import { redrive } from "../cleanup/redrive.ts";
import { RouteClient } from "../cleanup/route-client.ts";
import type { Flags } from "../config/flags.ts";
import { filesOf, loadOneRoute } from "../config/load.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { findingLine } from "../report/findings.ts";
import { Output } from "../report/output.ts";
import { type ReportOptions, writeReports } from "../report/report.ts";
import { checkTargets } from "../report/targets.ts";
import { jsonLine, printable } from "../report/text.ts";
import { type RepairFlags, repairOptions } from "./options.ts";
import { instantOf, type RangeFlags } from "./range-flags.ts";

type ListFlags = Flags &
  RangeFlags &
  ReportOptions & { status?: Status; type?: string; code?: string; json?: boolean };
type RedriveFlags = Flags &
  RepairFlags & { fixes?: string; dryRun?: boolean; force?: boolean; lang: Language; json?: boolean };

function caseLines({ topic, partition, offset, key, findings }: Case, outcome: string): string {
  const heading = printable(
    `${topic}:${partition}:${offset}  ${key === null ? "no key" : `key "${key}"`}  ${outcome}`,
  );
  return `${heading}\n${findings.map((finding) => `    ${findingLine("", finding)}`).join("")}`;
}

function counted(words: readonly string[], all: readonly string[]): string {
  return words
    .map((word) => `${all.filter((other) => other === word).length.toLocaleString("en")} ${word}`)
    .join(", ");
}

/** True where none of those listed is open. */
export async function listCommand(flags: ListFlags): Promise<boolean> {
  const { config, route } = loadOneRoute(flags, process.env);
  const [from, to] = [
    flags.from === undefined ? -1 : instantOf("from", flags.from),
    flags.to === undefined ? Number.POSITIVE_INFINITY : instantOf("to", flags.to),
  ];
  checkTargets(flags, filesOf(config, flags, process.env));
  const output = new Output();
  const { letters, dlq } = await RouteClient.with(config, route, output, readDeadLetters);

  const cases = letters
    .filter(
      ({ status, record }) =>
        status === (flags.status ?? status) && record.timestamp >= from && record.timestamp < to,
    )
    .filter(({ findings }) =>
      findings.some(({ type, code }) => type === (flags.type ?? type) && code === (flags.code ?? code)),
    )
    .map((letter) => caseOf(letter, flags.lang));
  for (const found of cases) {
    const { firstSeen: timestamp, lastSeen: _, ...rest } = found;
    await output.result(flags.json ? jsonLine({ ...rest, timestamp }) : caseLines(found, found.status));
  }
  const statuses = cases.map(({ status }) => status);
  const filtered =
    cases.length < letters.length
      ? `, and ${(letters.length - cases.length).toLocaleString("en")} more that the filters leave out`
      : "";
  if (!flags.json)
    await output.result(
      `${cases.length > 0 ? "\n" : ""}${counted(["open", "superseded", "redriven"], statuses)}${filtered}\n`,
    );
  for (const line of await writeReports({ subject: dlq.name, cases }, flags)) output.notice(line);
  return !statuses.includes("open");
}

/** True where no letter is left open. */
export async function redriveCommand(flags: RedriveFlags): Promise<boolean> {
  const { config, route } = loadOneRoute(flags, process.env);
  const fixes = flags.fixes === undefined ? new Map() : await readFixes(flags.fixes, config.limits);
  const options = {
    repairs: repairOptions(flags),
    fixes,
    force: flags.force === true,
    dryRun: flags.dryRun === true,
  };
  const output = new Output();
  const { steps } = await RouteClient.with(config, route, output, (client) => redrive(client, options));

  const open = new Set(steps.map(({ letter }) => originalOf(letter)));
  const unused = [...fixes].filter(([place]) => !open.has(place));
  if (unused.length > 0)
    output.notice(
      `${unused.length} fix(es) are for no open dead letter; the first is at ${flags.fixes}:${unused[0]?.[1][0].line}.`,
    );

  for (const { letter, repaired, result, reason } of steps) {
    const { topic, partition, offset, key } = caseOf(letter, flags.lang);
    const findings = result === "faulty" ? findingsFor(repaired.despite ?? repaired.verdict, flags.lang) : [];
    const changes = repaired.repairs.map(({ path, from, to }) => `${path} "${from}" → "${to}"`).join(", ");
    const outcome = [result, reason ?? (result === "faulty" ? "" : changes)].filter(Boolean).join(": ");
    await output.result(
      flags.json
        ? jsonLine({ result, topic, partition, offset, key, reason, repairs: repaired.repairs, findings })
        : caseLines({ status: "open", topic, partition, offset, key, findings }, outcome),
    );
  }
  const results = steps.map(({ result }) => result);
  const summary = counted([options.dryRun ? "ready" : "sent", "faulty", "superseded", "refused"], results);
  if (!flags.json)
    await output.result(
      `${steps.length > 0 ? `\n${summary}` : "No dead letter is open"}${options.dryRun ? ". Nothing was written." : "."}\n`,
    );
  return !results.includes("faulty") && !results.includes("refused");
}
