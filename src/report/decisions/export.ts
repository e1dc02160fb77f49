/** `makogate decisions export FILE` */

import type { Logged } from "../../cases/model/decided.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { ReportError } from "../report-error.ts";
import { writeTable } from "../table-file.ts";
import { checkTarget, type InputFile } from "../targets.ts";
import { jsonLine } from "../text.ts";
import { writeWhole } from "../whole-file.ts";
import { decisionTable } from "./table.ts";
import { decisionJson } from "./text.ts";

export function checkLogTarget(file: string, inputs: readonly InputFile[]): void {
  if (!/\.(xlsx|csv|jsonl)$/i.test(file))
    throw new ReportError("export: the file's name must end in .xlsx, .csv or .jsonl.");
  checkTarget("export", file, inputs);
}

function* jsonLines(log: Iterable<Logged>): Generator<string> {
  for (const logged of log) yield jsonLine(decisionJson(logged));
}

/** Returns how many decisions it wrote. */
export async function exportLog(file: string, log: Iterable<Logged>, language: Language): Promise<number> {
  if (/\.jsonl$/i.test(file)) await writeWhole(file, jsonLines(log));
  else await writeTable(file, decisionTable(log, language), language);
  let count = 0;
  for (const _ of log) count++;
  return count;
}
