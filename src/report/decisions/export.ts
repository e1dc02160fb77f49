/** `makogate decisions export FILE` */

import type { Logged } from "../../decisions/history.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { ReportError } from "../report-error.ts";
import { Spool } from "../spool.ts";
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

/** Returns how many decisions it wrote. The log is read to its end first, so that Kafka cannot fail in the middle of a file. */
export async function exportLog(
  file: string,
  log: AsyncIterable<Logged[]>,
  language: Language,
): Promise<number> {
  const spool = new Spool(file);
  const all = spool.list<Logged>();
  let count = 0;
  try {
    for await (const logged of log) {
      count += logged.length;
      for (const one of logged) all.push(one);
    }
    if (/\.jsonl$/i.test(file)) await writeWhole(file, jsonLines(all));
    else await writeTable(file, decisionTable(all, language), language);
    return count;
  } finally {
    spool.close();
  }
}
