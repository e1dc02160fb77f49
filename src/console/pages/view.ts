/** What every part of a page may ask for: the reader's language, and the request. */
import { createContext, useContext } from "hono/jsx";
import type { Language } from "../../identifiers/wording/index.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { MESSAGES, type Messages } from "../../messages/messages.ts";
import { printable } from "../../messages/printable.ts";
import { dayOf, dayText, timeText } from "../../report/dates.ts";
import type { Call } from "../visit.ts";

export interface Words {
  readonly language: Language;
  readonly m: Messages;
  say(sentence: Sentence): string;
  number(count: number): string;
  /** From a day such as `2026-03-31`, or from a time. */
  day(when: string | number | undefined): string;
  time(when: number): string;
}

function wordsIn(language: Language): Words {
  const numbers = new Intl.NumberFormat(language);
  return {
    language,
    m: MESSAGES[language],
    say: (sentence) => printable(sentence[language]),
    number: (count) => numbers.format(count),
    day: (when) => dayText(typeof when === "number" ? dayOf(when) : when, language),
    time: (when) => (dayOf(when) ? timeText(when, language) : ""),
  };
}

export const WORDS: Readonly<Record<Language, Words>> = { en: wordsIn("en"), de: wordsIn("de") };

export const CallContext = createContext<Call | undefined>(undefined);

export const useCall = (): Call => useContext(CallContext) as Call;
export const useVisit = () => useCall().var.visit;
export const useWords = (): Words => WORDS[useCall().var.language];

/** The path and the query of the page. */
export function ownAddress(c: Call): string {
  const { pathname, search } = new URL(c.req.url);
  return pathname + search;
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
