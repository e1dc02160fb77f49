/** How the cases stand, in sentences that claim no more than is known. */
import type { Case, Status } from "../cases/model/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES, type Messages } from "../messages/messages.ts";

type Count = Status | NonNullable<Case["change"]> | "predicted" | "ready";

/** Cases by status and by mark. What is left out is 0. */
export type CaseCounts = Readonly<Partial<Record<Count, number>>> & {
  /** Offsets behind an open transaction. */
  readonly unread?: number;
  /** Cases or letters that the filters leave out. */
  readonly filtered?: number;
  /** What was looked at, where that is not all that Kafka holds, as it is. */
  readonly scope?: keyof Messages["cases"]["noneOpen"] | undefined;
};

/** `visit` lets a caller use the same walk. */
export function caseCountsOf(
  cases: Iterable<Case>,
  visit?: (found: Case) => void,
): CaseCounts & { all: number; open: number } {
  const counts: Partial<Record<Count, number>> = {};
  let all = 0;
  for (const found of cases) {
    const { status, change, predicted, ready } = found;
    visit?.(found);
    all++;
    for (const name of [status, change, predicted && "predicted", ready && "ready"] as const)
      if (name) counts[name] = (counts[name] ?? 0) + 1;
  }
  return { all, open: 0, ...counts };
}

/** `3 open, 0 superseded` */
export const countsText = <Name extends string>(
  names: readonly Name[],
  counts: Readonly<Partial<Record<Name, number>>>,
  words: Readonly<Record<Name, string>>,
  language: Language,
): string => names.map((name) => `${(counts[name] ?? 0).toLocaleString(language)} ${words[name]}`).join(", ");

/** What has to be said beside any count. */
export const caveatLines = (caseCounts: CaseCounts, language: Language): string[] =>
  (["ready", "predicted", "unread"] as const).flatMap((name) =>
    caseCounts[name] ? MESSAGES[language].cases.caveats[name](caseCounts[name]) : [],
  );

export function noneOpenText(
  { unread, filtered, scope = "everything" }: CaseCounts,
  language: Language,
): string {
  return MESSAGES[language].cases.noneOpen[unread ? "readable" : filtered ? "filters" : scope];
}

/** The cases that are not open, those that a config changes, and the caveats. */
export function caseCountLines(caseCounts: CaseCounts, language: Language): string[] {
  const m = MESSAGES[language];
  const { statuses, changes } = m.report;
  const settled = (["waived", "corrected", "dismissed"] as const).filter((status) => caseCounts[status]);
  const others = countsText(settled, caseCounts, statuses, language);
  const changed = countsText(["newly-faulty", "newly-valid"], caseCounts, changes, language);
  const { filtered = 0 } = caseCounts;
  const lines = [
    others && m.cases.notOpen(others),
    (caseCounts["newly-faulty"] ?? caseCounts["newly-valid"]) !== undefined &&
      m.cases.comparedWithOld(changed),
    filtered > 0 && m.cases.filteredOut(filtered),
  ];
  return [...lines.flatMap((line) => line || []), ...caveatLines(caseCounts, language)];
}
