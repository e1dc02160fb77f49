/** Checks the files of `--report` and `--write-waivers` before the work, so that an hour's replay does not end in a typo. */
import { accessSync, constants, existsSync, fstatSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { ReportError, type ReportOptions } from "./report.ts";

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

function checkTarget(flag: string, file: string, inputs: readonly InputFile[]): void {
  const identity = identityOf(file);
  const input = identity && inputs.find((other) => identityOf(other) === identity);
  if (input !== undefined) {
    const otherName = input === 0 ? " as its standard input" : input === file ? "" : ` as "${input}"`;
    throw new ReportError(
      `${flag}: "${file}" would be overwritten, but it is an input of this command${otherName}. Name another file.`,
    );
  }
  try {
    accessSync(dirname(file), constants.W_OK);
  } catch {
    throw new ReportError(`cannot write "${file}": its folder is missing or read-only.`);
  }
}

const realPathOf = (file: string) => join(realpathSync.native(dirname(file)), basename(file));

/** `inputs` are the files that the command reads, or that its config names. */
export function checkTargets({ report, writeWaivers }: ReportOptions, inputs: readonly InputFile[]): void {
  if (report !== undefined) {
    checkTarget("--report", report, inputs);
    if (!KINDS.includes(extname(report).toLowerCase()))
      throw new ReportError(`--report: the file's name must end in one of ${KINDS.join(", ")}.`);
  }
  if (writeWaivers === undefined) return;
  checkTarget("--write-waivers", writeWaivers, inputs);
  if (!/\.csv$/i.test(writeWaivers))
    throw new ReportError("--write-waivers: the file's name must end in .csv.");
  // What it waives is no fault today, and so would be missing from the new one.
  if (existsSync(writeWaivers))
    throw new ReportError(
      `--write-waivers: "${writeWaivers}" exists, and its waivers would be lost. Name a new file.`,
    );
  if (report !== undefined && realPathOf(report) === realPathOf(writeWaivers))
    throw new ReportError(`--report and --write-waivers both name "${report}". Give each a file of its own.`);
}
