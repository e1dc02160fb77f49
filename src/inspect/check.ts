/** `makogate check`: the gate's verdicts on files. */
import { stat } from "node:fs/promises";
import { countLines, FileError, type FileRecord } from "../files/record.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { type Case, findingsFor, waivable } from "../report/case.ts";
import { findingLine, summaryLines } from "../report/findings.ts";
import type { Output } from "../report/output.ts";
import { checkTargets, type ReportFlags, writeReports } from "../report/report.ts";
import { jsonLine, shellWord } from "../report/text.ts";
import { describeFinding, describeId } from "../rules/describe.ts";
import type { RuleOptions } from "../rules/options.ts";
import type { Reference } from "../rules/reference.ts";
import type { Finding, Verdict } from "../rules/verdict.ts";
import { Tally } from "../telemetry/tally.ts";
import { expand, fileJudge, recordsIn, STANDARD_INPUT } from "./inputs.ts";
import { Profile } from "./profile.ts";

export interface CheckOptions {
  readonly rules: RuleOptions;
  readonly reference: Reference;
  /** What the lines of a plain list hold. */
  readonly listType: FieldType;
  readonly json: boolean;
  readonly language: Language;
  readonly reports: ReportFlags;
}

/** How much of a file is kept, until its first identifier, to say which fields look like one. */
const SAMPLE_BYTES = 2 << 20;

/** The line of each finding. They mostly come in the order of the record, so the lines are counted once. */
function lineFinder(record: FileRecord): (finding: Finding) => number {
  let [byte, line] = [0, record.line];
  return ({ field, id, problem }) => {
    const place = field ?? id?.field;
    const at = place
      ? place.bytes === record.value
        ? place.start
        : 0
      : "byte" in problem
        ? problem.byte - 1
        : 0;
    if (!record.verbatim || at <= 0) return record.line;
    line += at >= byte ? countLines(record.value, byte, at) : -countLines(record.value, at, byte);
    byte = at;
    return line;
  };
}

function report(
  file: string,
  number: number,
  record: FileRecord,
  verdict: Verdict,
  { json, language }: CheckOptions,
): string {
  if (!json && verdict.findings.length === 0) return "";
  const { line, sheet, listed } = record;
  const lineOf = lineFinder(record);
  const findings = verdict.findings
    .map((finding) => ({
      ...describeFinding(finding, verdict, language),
      line: lineOf(finding),
    }))
    .sort((a, b) => a.line - b.line);
  if (json) {
    const ids = verdict.ids.map((id) => describeId(id, verdict));
    return jsonLine({ file, sheet, record: number, line, valid: verdict.valid, ids, findings });
  }
  return findings
    .map((finding) =>
      findingLine(`${file}:${finding.line}`, listed ? { ...finding, path: null } : finding, sheet),
    )
    .join("");
}

function whyNothingWasFound(sample: readonly FileRecord[], { rules }: CheckOptions): string {
  if (sample.length === 0) return "it holds no record, so nothing was checked.";
  const judge = fileJudge(rules, "any", { extra: "all" });
  const profile = new Profile();
  for (const record of sample) profile.add(judge(record));
  const candidates = profile.candidates();
  if (candidates.length === 0)
    return "no identifier field was found, so nothing was checked. Name one with --field NAME=TYPE.";
  const flags = candidates.map(({ path, type }) => `--field ${shellWord(`${path}=${type}`)}`).join(" ");
  const names = candidates.map(({ path }) => `"${path}"`).join(", ");
  return `no identifier field was found, so nothing was checked. ${names} look${candidates.length > 1 ? "" : "s"} like identifiers. Add: ${flags}`;
}

/** `complete` is false where a file could not be read, or held nothing to check. */
export async function check(
  paths: readonly string[],
  options: CheckOptions,
  output: Output,
): Promise<{ complete: boolean; faulty: number }> {
  const judge = fileJudge(options.rules, options.listType, { reference: () => options.reference });
  checkTargets(options.reports);
  const tally = new Tally();
  const found = { cases: [] as Case[], waivable: [] as string[][] };
  let complete = true;
  let checkedFiles = 0;
  const fail = (file: string, why: string) => {
    output.notice(`${file}: ${why}`);
    complete = false;
  };

  async function checkFile(file: string): Promise<void> {
    const size = file === STANDARD_INPUT ? undefined : (await stat(file).catch(() => undefined))?.size;
    const sample: FileRecord[] = [];
    let [number, sampleBytes, unreadable, hasIds] = [0, 0, 0, false];

    for await (const records of recordsIn(file, options.rules, (read) => output.progress(file, read, size))) {
      let text = "";
      for (const record of records) {
        const verdict = judge(record);
        if (record.incidental && verdict.ids.length === 0 && verdict.row) continue;
        tally.add(verdict, false);
        text += report(file, ++number, record, verdict, options);

        if (!verdict.valid && options.reports.report) {
          const topic = record.sheet === undefined ? file : `${file} (${record.sheet})`;
          found.cases.push({
            status: "open",
            topic,
            partition: null,
            offset: record.line,
            key: null,
            findings: findingsFor(verdict, options.language),
          });
        }
        if (options.reports.writeWaivers) for (const fault of waivable(verdict)) found.waivable.push(fault);

        hasIds ||= verdict.ids.length > 0 || verdict.findings.some(({ absent }) => absent);
        if (!verdict.row && !verdict.deletion) unreadable++;
        if (!hasIds && sampleBytes < SAMPLE_BYTES)
          sampleBytes += sample[sample.push(record) - 1]?.value.length ?? 0;
      }
      await output.result(text);
    }
    if (hasIds || (number > 0 && unreadable === number)) checkedFiles++;
    else fail(file, whyNothingWasFound(sample, options));
  }

  for (const path of paths) {
    const { files, skipped } = await expand(path);
    if (files.length === 0) fail(path, "the folder holds no data file.");
    else if (skipped.length > 0)
      output.notice(
        `${path}: passed over ${skipped.length} file(s) of other kinds, such as ${skipped[0]}. Name them to have them checked.`,
      );
    for (const file of files) {
      await checkFile(file).catch((error: unknown) => {
        if (!(error instanceof FileError)) throw error;
        fail(file, `cannot be read: ${error.message}.`);
      });
    }
  }
  if (!options.json && checkedFiles > 0) await output.result(`${summaryLines(tally).join("\n")}\n`);
  for (const line of await writeReports(
    { subject: paths.join(", "), totals: tally, ...found },
    options.reports,
  ))
    output.notice(line);
  output.close();
  return { complete, faulty: tally.faulty };
}
