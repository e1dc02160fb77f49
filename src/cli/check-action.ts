/** `makogate check`, from its flags to what it prints. */

import { type Case, findingsFor, waivable } from "../cases/case.ts";
import type { Flags } from "../config/flags.ts";
import { filesOf, loadOneRoute } from "../config/load.ts";
import { rulesOf } from "../config/schema.ts";
import { type FileRecord, lineFinder } from "../files/record.ts";
import type { FieldType, IdType } from "../identifiers/types.ts";
import { checkFiles, type JudgedRecord, type Remark } from "../inspect/check.ts";
import { expand, STANDARD_INPUT } from "../inspect/inputs.ts";
import { ReferenceKeeper } from "../reference/keeper.ts";
import { unusedInFiles } from "../reference/unused.ts";
import { findingLine, summaryLines } from "../report/findings.ts";
import { Output } from "../report/output.ts";
import { type ReportOptions, type Waivable, writeReports } from "../report/report.ts";
import { Spool } from "../report/spool.ts";
import { checkTargets, type InputFile } from "../report/targets.ts";
import { jsonLine, shellWord } from "../report/text.ts";
import { hintsFor } from "../rules/coverage/hints.ts";
import type { Setting } from "../rules/coverage/profile.ts";
import { describeFinding, describeId } from "../rules/describe.ts";
import type { Finding } from "../rules/verdict.ts";
import { EXIT } from "./exit.ts";

export interface CheckFlags extends Flags, ReportOptions {
  field?: Record<string, { type: FieldType | "ignore" }>;
  list?: Partial<Record<IdType, string>>;
  waivers?: string;
  type: FieldType;
  json?: boolean;
}

const INCOMPLETE = {
  en: "Not everything was checked: a file could not be read, or held no identifier.",
  de: "Nicht alles wurde geprüft: Eine Datei war nicht lesbar oder enthielt keinen Identifikator.",
};

/** Where in the record's bytes a finding lies, or 0. */
function byteOf({ field, id, problem }: Finding, { value }: FileRecord): number {
  const place = field ?? id?.field;
  if (place) return place.bytes === value ? place.start : 0;
  return "byte" in problem ? problem.byte - 1 : 0;
}

function recordText({ file, number, record, verdict }: JudgedRecord, { json, lang }: CheckFlags): string {
  if (!json && verdict.findings.length === 0) return "";
  const { line, sheet, listed } = record;
  const lineOf = lineFinder(record);
  const findings = verdict.findings
    .map((finding) => ({ ...describeFinding(finding, verdict, lang), line: lineOf(byteOf(finding, record)) }))
    .sort((a, b) => a.line - b.line);
  if (json) {
    const ids = verdict.ids.map((id) => describeId(id, verdict));
    return jsonLine({ file, sheet, record: number, line, valid: verdict.valid, ids, findings });
  }
  return findings
    .map((finding) =>
      findingLine(`${file}:${finding.line}`, listed ? { ...finding, path: null } : finding, lang, sheet),
    )
    .join("");
}

function caseOf({ file, record: { sheet, line }, verdict }: JudgedRecord, { lang }: CheckFlags): Case {
  const topic = sheet === undefined ? file : `${file} (${sheet})`;
  const findings = findingsFor(verdict, lang);
  return { status: "open", topic, partition: null, offset: line, key: null, findings };
}

const flagAdvice = (settings: readonly Setting[]) =>
  `Add: ${settings.map(([path, type]) => `--field ${shellWord(`${path}=${type}`)}`).join(" ")}`;

function remarkText(remark: Remark): string {
  switch (remark.kind) {
    case "other-files":
      return `passed over ${remark.files.length} file(s) of other kinds, such as ${remark.files[0]}. Name them to have them checked.`;
    case "no-file":
      return "the folder holds no data file.";
    case "unreadable":
      return `cannot be read: ${remark.reason}.`;
    case "no-record":
      return "it holds no record, so nothing was checked.";
    case "no-identifier": {
      const { candidates } = remark;
      const names = candidates.map(({ path }) => `"${path}"`).join(", ");
      const advice =
        candidates.length === 0
          ? "Name one with --field NAME=TYPE."
          : `${names} look${candidates.length > 1 ? "" : "s"} like identifiers. ${flagAdvice(candidates.flatMap(({ settings }) => settings))}`;
      return `no identifier field was found, so nothing was checked. ${advice}`;
    }
  }
}

async function filesAt(paths: readonly string[]): Promise<InputFile[]> {
  const found = await Promise.all(paths.map(expand));
  return found.flatMap(({ files }) => files.map((file) => (file === STANDARD_INPUT ? 0 : file)));
}

/** Returns the exit code. */
export async function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const { config, route } = loadOneRoute(flags, process.env, "file");
  const named = [...Object.values(flags.list ?? {}), flags.waivers ?? []].flat();
  if (flags.report !== undefined || flags.writeWaivers !== undefined)
    checkTargets(flags, [...(await filesAt(paths)), ...named, ...filesOf(config, flags, process.env)]);
  const keeper = await ReferenceKeeper.load({
    ...config,
    lists: { ...config.lists, ...flags.list },
    waivers: flags.waivers ?? config.waivers,
  });
  const rules = rulesOf(config, { ...route, fields: { ...route.fields, ...flags.field } });

  const output = new Output(flags.lang);
  const warning = keeper.warning("person");
  if (warning) output.notice(warning);
  for (const notice of unusedInFiles(keeper.current, config.decisions)) output.notice(notice);
  const spool = new Spool(flags.report ?? flags.writeWaivers ?? "");
  const found = { cases: spool.list<Case>(), waivable: spool.list<Waivable>() };
  let text = "";
  const { totals, checkedFiles, complete, gaps } = await checkFiles(
    paths,
    { rules, reference: keeper.current, listType: flags.type },
    {
      onRecord(judged) {
        text += recordText(judged, flags);
        if (flags.report && !judged.verdict.valid) found.cases.push(caseOf(judged, flags));
        if (flags.writeWaivers) for (const fault of waivable(judged.verdict)) found.waivable.push(fault);
      },
      async afterBatch() {
        await output.result(text);
        text = "";
      },
      onProgress: (file, read, size) => output.progress(file, read, size),
      onRemark: (path, remark) => output.notice(`${path}: ${remarkText(remark)}`),
    },
  );

  if (!flags.json && checkedFiles > 0)
    await output.result(`${summaryLines(totals, true, flags.lang).join("\n")}\n`);
  for (const hint of hintsFor(gaps, flagAdvice)) output.notice(hint);
  const report = { subjects: paths, totals, ...found, notes: complete ? [] : [INCOMPLETE] };
  for (const line of await writeReports(report, flags)) output.notice(line);
  spool.close();
  output.close();
  return !complete ? EXIT.cannotRun : totals.faulty > 0 ? EXIT.faults : EXIT.clean;
}
