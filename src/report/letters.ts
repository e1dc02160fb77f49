/** What `dlq list`, `dlq redrive` and `dlq dismiss` print. */
import type { Case } from "../cases/model/case.ts";
import { LETTER_STATUSES } from "../cases/model/statuses.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { MESSAGES, type Messages } from "../messages/messages.ts";
import type { Repair } from "../rules/repair.ts";
import { type CaseCounts, caveatLines, countsText } from "./case-counts.ts";
import { type Described, describedText } from "./cases.ts";

export type RedriveResult = keyof Messages["report"]["results"];

/** What a redrive did with one letter. Its `findings` are those that still hold it back. */
export interface Redriven extends Described {
  readonly result: RedriveResult;
  readonly reason?: Sentence | undefined;
  readonly warning?: Sentence | undefined;
  readonly repairs: readonly Repair[];
}

/** After a list, a blank line sets it off. */
const summary = (listed: number, lines: readonly string[]) =>
  `${listed > 0 ? "\n" : ""}${lines.join("\n")}\n`;

const sum = (counts: readonly (number | undefined)[]) =>
  counts.reduce((all: number, count = 0) => all + count, 0);

/** A line of `dlq list --json`. The time is the original record's. */
export function letterJson(letter: Case): object {
  const { status, topic, partition, offset, key, findings, consequence, ready, sender, context, caution } =
    letter;
  return {
    status,
    topic,
    partition,
    offset,
    key,
    findings,
    consequence,
    ready,
    sender,
    context,
    caution,
    id: letter.id,
    assignee: letter.assignee,
    timestamp: letter.lastSeen,
  };
}

/** `caseCounts` counts the letters that were listed. */
export function listSummary(caseCounts: CaseCounts, language: Language): string {
  const m = MESSAGES[language];
  const { filtered = 0, dismissed } = caseCounts;
  const shown = LETTER_STATUSES.filter((status) => status !== "dismissed" || dismissed);
  const counts = countsText(shown, caseCounts, m.report.statuses, language);
  const more = m.letters.andFilteredOut(filtered);
  return summary(sum(shown.map((status) => caseCounts[status])), [
    counts + (filtered > 0 ? more : ""),
    ...caveatLines(caseCounts, language),
  ]);
}

export function redrivenText(letter: Redriven, language: Language): string {
  const { results, severities } = MESSAGES[language].report;
  const { result, reason, warning, repairs } = letter;
  const changes =
    result === "faulty" ? [] : repairs.map(({ path, from, to }) => `${path} "${from}" → "${to}"`);
  const isSent = result === "sent" || result === "ready";
  const details = [reason?.[language], (isSent || !reason) && changes.join(", ")];
  const outcome = [results[result], ...details].filter(Boolean).join(": ");
  return describedText(
    letter,
    outcome,
    warning ? [`${severities.warning}: ${warning[language]}`] : [],
    language,
  );
}

export function redrivenJson(letter: Redriven, language: Language): object {
  const { result, topic, partition, offset, key, repairs, findings, sender, context } = letter;
  const [reason, warning] = [letter.reason?.[language], letter.warning?.[language]];
  return { result, topic, partition, offset, key, reason, repairs, findings, warning, sender, context };
}

/** `filtered` counts open letters only. */
type Scope = Pick<CaseCounts, "filtered" | "unread"> & { readonly dryRun?: boolean };

function closing(
  count: number,
  done: string,
  { filtered = 0, unread = 0, dryRun }: Scope,
  language: Language,
): string {
  const m = MESSAGES[language];
  const none =
    filtered > 0 ? m.letters.noneMatches : unread > 0 ? m.letters.noneReadable : m.letters.noneOpen;
  const more = filtered > 0 ? ` ${m.cases.filteredOut(filtered)}` : "";
  return summary(count, [
    `${count > 0 ? done : none}.${more}${dryRun ? m.letters.nothingWritten : ""}`,
    ...caveatLines({ unread }, language),
  ]);
}

export function redriveSummary(
  counts: Readonly<Partial<Record<RedriveResult, number>>>,
  scope: Scope,
  language: Language,
): string {
  const shown = [scope.dryRun ? "ready" : "sent", "faulty", "superseded", "refused"] as const;
  const done = countsText(shown, counts, MESSAGES[language].report.results, language);
  return closing(sum(Object.values(counts)), done, scope, language);
}

export function dismissSummary(count: number, scope: Scope, language: Language): string {
  const m = MESSAGES[language];
  const done = scope.dryRun ? m.letters.wouldDismiss(count) : m.letters.dismissed(count);
  return closing(count, done, scope, language);
}
