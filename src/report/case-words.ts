/** The parts of a case in words, the same in the terminal, the page and the sheet. */
import type { Case } from "../cases/model/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { dayOf, dayText } from "./dates.ts";

export function consequenceText({ consequence, firstSeen }: Case, language: Language): string {
  if (!consequence) return "";
  const { consequences, since } = MESSAGES[language].report;
  const day = consequence === "stale" ? dayOf(firstSeen) : undefined;
  return `${consequences[consequence]}${day ? ` ${since} ${dayText(day, language)}` : ""}`;
}

export const referrersText = ({ referrers }: Pick<Case, "referrers">, language: Language): string =>
  referrers === undefined ? "" : MESSAGES[language].cases.referrers(referrers);

/** `waived`, `last day 2026-03-31`, `predicted` */
export function statusWords({ status, until, ready, predicted, change }: Case, language: Language): string[] {
  const { statuses, columns, changes } = MESSAGES[language].report;
  return [
    !change && statuses[status],
    until && `${columns.until} ${dayText(until, language)}`,
    ready && columns.ready,
    predicted && columns.predicted,
    change && changes[change],
  ].flatMap((word) => word || []);
}

/** `open, stale downstream since 2026-04-01` */
export const standingText = (found: Case, language: Language): string =>
  [...statusWords(found, language), consequenceText(found, language), referrersText(found, language)]
    .filter(Boolean)
    .join(", ");

/** A field may be named `constructor`. */
export const contextOf = ({ context }: Case, name: string): string | undefined =>
  context && Object.hasOwn(context, name) ? context[name] : undefined;

/** What a case has to say beside its findings, or in their place. */
export function remarksOn({ gap, caution, findings }: Case, language: Language): string[] {
  const { cases, report } = MESSAGES[language];
  const reasons: Partial<Record<string, string>> = cases.gapReasons;
  const first = gap
    ? [
        cases.gap(
          `${gap.from}`,
          gap.to === null ? undefined : `${gap.to - 1}`,
          reasons[gap.reason] ?? gap.reason,
        ),
      ]
    : findings.length === 0
      ? [report.noFinding]
      : [];
  return caution ? [...first, cases.cautions[caution]] : first;
}
