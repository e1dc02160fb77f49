/** What a report is made from. */

import type { BacklogDay, Case } from "../cases/model/case.ts";
import type { Cause } from "../cases/model/cause.ts";
import type { Timeline } from "../cases/model/timeline.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { MESSAGES } from "../messages/messages.ts";
import { type CaseCounts, caseCountLines } from "./case-counts.ts";
import type { Totals } from "./findings.ts";
import type { Flows, Period } from "./period.ts";

export interface Contents {
  /** The topics or the files. */
  readonly subjects: readonly string[];
  /** May be millions, so they are walked, several times if need be, and never collected. */
  readonly cases: Iterable<Case>;
  /** The names in the cases' `context`, in the order of their columns. */
  readonly contextNames?: readonly string[] | undefined;
  /** Whether the cases count the records that refer to them. */
  readonly hasReferences?: boolean | undefined;
  /** Also counts the cases that are not listed, and says what was not read. */
  readonly caseCounts?: CaseCounts | undefined;
  /** Whatever else a reader has to know, such as that a file could not be read. */
  readonly notes?: readonly Sentence[];
  /** Those of the open cases. */
  readonly causes?: readonly Cause[] | undefined;
  /** It is to hold no key, value or context. */
  readonly isSummary?: boolean | undefined;
  /** What `--from` and `--to` have chosen. */
  readonly period?: Period | undefined;
  /** What could not be checked. */
  readonly unchecked?: readonly Sentence[];
  readonly flows?: Flows;
  /** What the backlog counts, or why there is none. */
  readonly backlogNote?: Sentence;
  readonly totals?: Totals;
  readonly timeline?: Timeline;
  readonly backlog?: readonly BacklogDay[] | undefined;
}

/** The contents of one file. */
export interface Edition extends Contents {
  readonly caseCounts: CaseCounts;
  readonly language: Language;
  /** In epoch milliseconds. */
  readonly madeAt: number;
  /** Whose cases these are, where the report is split. Null for those with no sender. */
  readonly sender?: string | null;
}

export const noteLines = ({
  caseCounts,
  notes = [],
  backlogNote,
  isSummary,
  language,
}: Edition): string[] => [
  ...(isSummary ? [MESSAGES[language].period.isSummary] : []),
  ...caseCountLines(caseCounts, language),
  ...[...notes, ...(backlogNote ? [backlogNote] : [])].map((note) => note[language]),
];
