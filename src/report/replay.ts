/** What `replay` prints after its cases. */

import type { Tasks } from "../cases/model/task.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import type { CaseCounts } from "./case-counts.ts";
import { openCaseLines } from "./cases.ts";
import { causeLines, summaryLines, type Totals } from "./findings.ts";

export interface ReplaySummary {
  readonly totals: Totals;
  readonly caseCounts: CaseCounts;
  /** Of the valid records. Set only with `--repair`. */
  readonly repaired?: number | undefined;
  readonly copied?:
    | {
        readonly output: string;
        readonly dlq: string;
        readonly forwarded: number;
        readonly deadLettered: number;
      }
    | undefined;
}

export function replayText(
  { totals, caseCounts, repaired, copied }: ReplaySummary,
  causes: readonly string[],
  tasks: Tasks | undefined,
  language: Language,
): string {
  const m = MESSAGES[language];
  const notes = [
    repaired !== undefined && m.check.validAfterRepair(repaired),
    copied && m.check.copied(copied.forwarded, copied.output, copied.deadLettered, copied.dlq),
  ];
  const lines = [
    ...summaryLines(totals, false, language),
    ...notes.flatMap((note) => note || []),
    ...causeLines(totals, language),
    ...openCaseLines(caseCounts, tasks, language, causes),
  ];
  return `${lines.join("\n")}\n`;
}

/** The last line of `replay --json`. */
export function replayJson({ totals, caseCounts, repaired = 0, copied }: ReplaySummary): object {
  const { valid, faulty, identifiers, findings } = totals;
  const { open = 0, waived, corrected, dismissed, predicted, unread } = caseCounts;
  const others = Object.entries({ waived, corrected, dismissed, predicted, unread });
  return {
    totals: {
      records: valid + faulty,
      valid,
      faulty,
      repaired,
      cases: open,
      ...Object.fromEntries(others.filter(([, count]) => count)),
      newlyFaulty: caseCounts["newly-faulty"],
      newlyValid: caseCounts["newly-valid"],
      identifiers: Object.fromEntries(identifiers),
      findings,
      copied: copied && { forwarded: copied.forwarded, deadLettered: copied.deadLettered },
    },
  };
}
