/** What `dlq list`, `dlq redrive` and `dlq dismiss` print. */
import type { Case } from "../cases/case.ts";
import { LETTER_STATUSES } from "../cases/statuses.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { de, en, plural, type Sentence } from "../identifiers/wording/sentence.ts";
import type { Repair } from "../rules/repair.ts";
import { CAPTIONS, type Captions } from "./captions.ts";
import { type Described, describedText } from "./cases.ts";
import { caveatLines, countsText, type Standing } from "./standing.ts";

export type RedriveResult = keyof Captions["results"];

/** What a redrive did with one letter. Its `findings` are those that still hold it back. */
export interface Redriven extends Described {
  readonly result: RedriveResult;
  readonly reason?: Sentence | undefined;
  readonly warning?: Sentence | undefined;
  readonly repairs: readonly Repair[];
}

const NOTHING_WRITTEN = { en: " Nothing was written.", de: " Es wurde nichts geschrieben." };

/** After a list, a blank line sets it off. */
const summary = (listed: number, lines: readonly string[]) =>
  `${listed > 0 ? "\n" : ""}${lines.join("\n")}\n`;

const sum = (counts: readonly (number | undefined)[]) =>
  counts.reduce((all: number, count = 0) => all + count, 0);

/** A line of `dlq list --json`. The time is the original record's. */
export function letterJson({ firstSeen: timestamp, lastSeen: _, ...rest }: Case): object {
  return { ...rest, timestamp };
}

/** `standing` counts the letters that were listed. */
export function listSummary(standing: Standing, language: Language): string {
  const { filtered = 0, dismissed } = standing;
  const shown = LETTER_STATUSES.filter((status) => status !== "dismissed" || dismissed);
  const counts = countsText(shown, standing, CAPTIONS[language].statuses, language);
  const more = {
    en: en`, and ${filtered} more that the filters leave out`,
    de: de`; die Filter lassen ${filtered} weitere aus`,
  };
  return summary(sum(shown.map((status) => standing[status])), [
    counts + (filtered > 0 ? more[language] : ""),
    ...caveatLines(standing, language),
  ]);
}

export function redrivenText(letter: Redriven, language: Language): string {
  const { results, severities } = CAPTIONS[language];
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
type Scope = Pick<Standing, "filtered" | "unread"> & { readonly dryRun?: boolean };

function closing(
  count: number,
  done: string,
  { filtered = 0, unread = 0, dryRun }: Scope,
  language: Language,
): string {
  const none =
    filtered > 0
      ? { en: "No open dead letter matches the filters", de: "Kein offener Dead Letter passt zu den Filtern" }
      : unread > 0
        ? {
            en: "What could be read holds no open dead letter",
            de: "Was lesbar war, enthält keinen offenen Dead Letter",
          }
        : { en: "No dead letter is open", de: "Kein Dead Letter ist offen" };
  const more = {
    en: en` The filters leave out ${filtered} more.`,
    de: de` Die Filter lassen ${filtered} weitere aus.`,
  };
  return summary(count, [
    `${count > 0 ? done : none[language]}.${filtered > 0 ? more[language] : ""}${dryRun ? NOTHING_WRITTEN[language] : ""}`,
    ...caveatLines({ unread }, language),
  ]);
}

export function redriveSummary(
  counts: Readonly<Partial<Record<RedriveResult, number>>>,
  scope: Scope,
  language: Language,
): string {
  const shown = [scope.dryRun ? "ready" : "sent", "faulty", "superseded", "refused"] as const;
  const done = countsText(shown, counts, CAPTIONS[language].results, language);
  return closing(sum(Object.values(counts)), done, scope, language);
}

export function dismissSummary(count: number, scope: Scope, language: Language): string {
  const done = scope.dryRun
    ? { en: en`${count} would be dismissed`, de: de`${plural(count, "würde", "würden")} verworfen` }
    : { en: en`${count} dismissed`, de: de`${count} verworfen` };
  return closing(count, done[language], scope, language);
}
