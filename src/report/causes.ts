/** Causes in words and as JSON. They hold no key, value or context. */
import type { Cause } from "../cases/model/cause.ts";
import { hasDay } from "../cases/model/timeline.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { printable } from "../messages/printable.ts";
import { timeText } from "./dates.ts";

/** A list of more records than this is no longer read one by one. */
export const LONG_LIST = 20;
export const CAUSES_SHOWN = 10;

export function repairableText({ cases, repairable }: Cause, language: Language): string {
  const words = MESSAGES[language].cases;
  return repairable === 0 ? "" : repairable === cases ? words.allRepairable : words.repairable(repairable);
}

/** `20,000 · malo_id · number-format · ISU · since 2027-01-02 03:33:10 · all repairable · stammdaten` */
function causeText(cause: Cause, language: Language): string {
  const { cases, path, code, sender, firstSeen, topic } = cause;
  const since = hasDay(firstSeen) && `${MESSAGES[language].report.since} ${timeText(firstSeen, language)}`;
  const parts = [
    cases.toLocaleString(language),
    path,
    code,
    sender,
    since,
    repairableText(cause, language),
    topic,
  ];
  return printable(parts.filter(Boolean).join(" · "));
}

export function causeLines(causes: readonly Cause[], most: number, language: Language): string[] {
  const more = causes.length - most;
  return [
    ...causes.slice(0, most).map((cause) => causeText(cause, language)),
    ...(more > 0 ? [MESSAGES[language].cases.moreCauses(more)] : []),
  ];
}

export const causeJson = (cause: Cause): object => ({
  ...cause,
  firstSeen: new Date(cause.firstSeen).toJSON(),
  lastSeen: new Date(cause.lastSeen).toJSON(),
});
