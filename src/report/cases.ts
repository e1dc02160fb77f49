/** Cases and tasks, for a terminal. */
import { type Case, placeText } from "../cases/model/case.ts";
import { suggestionOf } from "../cases/model/findings.ts";
import type { Tasks } from "../cases/model/task.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { printable } from "../messages/printable.ts";
import { type CaseCounts, caseCountLines, noneOpenText } from "./case-counts.ts";
import { remarksOn, standingText } from "./case-words.ts";
import { findingLine } from "./findings.ts";
import { table } from "./text.ts";

export type Described = Pick<
  Case,
  "topic" | "partition" | "offset" | "key" | "findings" | "sender" | "context"
>;

/** The sender and the context. It is empty where there is neither. */
export function factsLine({ sender, context = {} }: Described, language: Language): string {
  const facts = [
    ...(sender === undefined ? [] : [[MESSAGES[language].report.columns.sender, sender]]),
    ...Object.entries(context),
  ];
  return facts.map(([name, value]) => `${name} "${value}"`).join(", ");
}

/** A heading that ends in `outcome`, and below it the sender, the context, the findings and `notes`. */
export function describedText(
  found: Described,
  outcome: string,
  notes: readonly string[],
  language: Language,
): string {
  const { columns, noKey } = MESSAGES[language].report;
  const { key, findings } = found;
  const heading = `${placeText(found)}  ${key === null ? noKey : `${columns.key} "${key}"`}  ${outcome}`;
  const below = [
    factsLine(found, language),
    ...findings.flatMap((finding) => {
      const suggestion = suggestionOf(finding);
      const isNews = suggestion !== undefined && !finding.message.includes(suggestion);
      return [
        findingLine("", finding, language).trimEnd(),
        isNews ? `    ${columns.suggestion}: "${suggestion}"` : "",
      ];
    }),
    ...notes,
  ];
  return [heading, ...below.flatMap((line) => (line ? `    ${line}` : []))]
    .map((line) => `${printable(line)}\n`)
    .join("");
}

/** A case or a dead letter. */
export const caseText = (found: Case, language: Language): string =>
  describedText(found, standingText(found, language), remarksOn(found, language), language);

/** What a list of the largest tasks leaves out, if anything. */
export function moreTasksText({ largest, count, unsure }: Tasks, language: Language): string | undefined {
  const m = MESSAGES[language];
  const more = count - largest.length;
  if (unsure === undefined) return more > 0 ? m.cases.andMore(more) : undefined;
  const doubt = (largest.at(-1)?.cases ?? 0) < unsure ? m.cases.eachAtMost(unsure) : "";
  return m.cases.andOverMore(more, doubt);
}

/** The open cases by cause, or that there are none, and what else has to be said about them. */
export function openCaseLines(
  caseCounts: CaseCounts,
  tasks: Tasks | undefined,
  language: Language,
  causes: readonly string[] = [],
): string[] {
  const m = MESSAGES[language];
  const { open = 0 } = caseCounts;
  if (open === 0) return ["", noneOpenText(caseCounts, language), ...caseCountLines(caseCounts, language)];
  const words = m.report;
  const rows = (tasks?.largest ?? []).map(({ cases, finding }) => [
    cases,
    finding?.type ?? words.none,
    finding?.code ?? words.unknownCause,
    typeof finding?.value === "string" ? printable(`"${finding.value}"`) : "",
  ]);
  const more = tasks && moreTasksText(tasks, language);
  return [
    "",
    m.cases.openByCause(open),
    ...causes,
    ...(causes.length > 0 && tasks ? ["", m.cases.byValue] : []),
    ...(rows.length > 0
      ? table([words.cases, words.columns.type, words.columns.code, words.columns.value], rows, language)
      : []),
    ...(more ? [`${more} ${m.cases.reportHasAll}`] : []),
    ...caseCountLines(caseCounts, language),
  ];
}
