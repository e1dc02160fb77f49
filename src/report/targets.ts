/** Checks the files of `--report` and `--write-waivers` before the work, so that an hour's replay does not end in a typo. */
import { accessSync, constants, existsSync, fstatSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname } from "node:path";
import type { Language } from "../identifiers/wording/index.ts";
import { printable } from "../messages/printable.ts";
import { ReportError } from "./report-error.ts";
import { filesFitting, fitsPattern, SENDER } from "./senders.ts";

export interface ReportOptions {
  readonly report?: readonly string[];
  readonly writeWaivers?: string;
  readonly lang: Language;
}

const KINDS = [".html", ".xlsx", ".csv", ".jsonl"];

/** A path, or the descriptor of standard input. */
export type InputFile = string | 0;

/** The same for every name of a file, links included. Undefined where there is no such file. */
function identityOf(file: InputFile): string | undefined {
  try {
    const { dev, ino } = file === 0 ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

export function checkTarget(flag: string, file: string, inputs: readonly InputFile[]): void {
  const identity = identityOf(file);
  const input = identity && inputs.find((other) => identityOf(other) === identity);
  if (input !== undefined) {
    const otherName = input === 0 ? " as its standard input" : input === file ? "" : ` as "${input}"`;
    throw new ReportError(
      `${flag}: "${file}" would be overwritten, but it is an input of this command${otherName}. Name another file.`,
    );
  }
  if (identity && statSync(file).isDirectory())
    throw new ReportError(`cannot write "${file}": it is a folder.`);
  try {
    accessSync(dirname(file), constants.W_OK);
  } catch {
    throw new ReportError(`cannot write "${file}": its folder is missing or read-only.`);
  }
}

/** The senders are not known yet, so no input may have a name that one of their files could get. */
function checkPattern(pattern: string, inputs: readonly InputFile[]): void {
  const identities = new Set(inputs.map(identityOf));
  const input = filesFitting(pattern).find((file) => identityOf(file) && identities.has(identityOf(file)));
  if (input !== undefined)
    throw new ReportError(
      `--report: a sender's file could overwrite "${input}", which is an input of this command. Name another folder, or begin the name with a word of its own.`,
    );
}

function checkReport(report: string, inputs: readonly InputFile[]): void {
  if (dirname(report).includes(SENDER) || report.split(SENDER).length > 2)
    throw new ReportError(`--report: ${SENDER} may stand once, and only in the file's own name.`);
  checkTarget("--report", report, inputs);
  if (!KINDS.includes(extname(report).toLowerCase()))
    throw new ReportError(`--report: the file's name must end in one of ${KINDS.join(", ")}.`);
  if (report.includes(SENDER)) checkPattern(report, inputs);
}

const folderOf = (file: string) => realpathSync.native(dirname(file));

/** Whether `file` could be written for `report` too. */
function clashes(report: string, file: string): boolean {
  if (identityOf(report) !== undefined && identityOf(report) === identityOf(file)) return true;
  if (folderOf(report) !== folderOf(file)) return false;
  const name = basename(file);
  return report.includes(SENDER)
    ? fitsPattern(report, name)
    : basename(report).toLowerCase() === name.toLowerCase();
}

function checkWaivers(file: string, reports: readonly string[], inputs: readonly InputFile[]): void {
  checkTarget("--write-waivers", file, inputs);
  if (!/\.csv$/i.test(file)) throw new ReportError("--write-waivers: the file's name must end in .csv.");
  // What it waives is no fault today, and so would be missing from the new one.
  if (existsSync(file))
    throw new ReportError(
      `--write-waivers: "${file}" exists, and its waivers would be lost. Name a new file.`,
    );
  const report = reports.find((one) => clashes(one, file));
  if (report !== undefined)
    throw new ReportError(`--report and --write-waivers both name "${report}". Give each a file of its own.`);
}

let awaited: readonly string[] = [];

/** A closed pipe ends a command without a word, which will not do while someone waits for a file. */
function onClosedOutput(): void {
  const files = awaited.map((file) => `"${printable(file)}"`).join(" or ");
  process.stderr.write(
    `makogate: standard output took no more, so the command stopped and did not write ${files}. Send its output to a file or to /dev/null.\n`,
  );
}

/** From here on, whoever writes the files says what becomes of them. */
export function targetsAreDue(): void {
  process.stdout.off("error", onClosedOutput);
}

/** `inputs` are the files that the command reads, or that its config names. */
export function checkTargets(
  { report: reports = [], writeWaivers }: ReportOptions,
  inputs: readonly InputFile[],
): void {
  for (const [at, report] of reports.entries()) {
    checkReport(report, inputs);
    const other = reports.slice(0, at).find((one) => clashes(one, report) || clashes(report, one));
    if (other !== undefined)
      throw new ReportError(
        `--report: "${other}" and "${report}" could be the same file. Give each a name of its own.`,
      );
  }
  if (writeWaivers !== undefined) checkWaivers(writeWaivers, reports, inputs);
  awaited = [reports, writeWaivers ?? []].flat();
  if (awaited.length > 0) process.stdout.prependOnceListener("error", onClosedOutput);
}
