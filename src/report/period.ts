/** A period and its figures in words. */
import { type Flow, OTHERS, type Span } from "../cases/model/flow.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { germanDay } from "../rules/german-time.ts";
import { dayText, timeText } from "./dates.ts";

type Edge = { readonly offset: number } | { readonly time: number };

/** `to` is the first offset or instant that is left out. */
export interface Period {
  readonly from: Edge | undefined;
  readonly to: Edge | undefined;
}

export type Flows = Readonly<Record<"field" | "sender", readonly Flow[]>>;

function between(from: string | undefined, to: string | undefined, language: Language): string {
  const { period } = MESSAGES[language];
  return period.between(from || period.theStart, to || period.theEnd);
}

export const spanText = ({ first, last }: Span, language: Language): string =>
  between(dayText(first, language), dayText(last, language), language);

/** Undefined where neither end is given. An end at midnight is named by its day alone. */
export function periodText(period: Period | undefined, language: Language): string | undefined {
  function text(edge: Edge, back: 0 | 1): string {
    if ("offset" in edge) return MESSAGES[language].period.offset(`${edge.offset - back}`);
    const isMidnight = germanDay(edge.time) !== germanDay(edge.time - 1);
    return isMidnight ? dayText(germanDay(edge.time - back), language) : timeText(edge.time - back, language);
  }
  const { from, to } = period ?? {};
  return (from ?? to) && between(from && text(from, 0), to && text(to, 1), language);
}

export function flowName(name: string, by: keyof Flows, language: Language): string {
  const { period, report } = MESSAGES[language];
  return name === OTHERS ? period.others : name || (by === "field" ? period.noField : report.noSender);
}

export const HOUR_MS = 3_600_000;

/** In minutes, hours or days. */
export function durationText(ms: number | null | undefined, language: Language): string {
  if (ms === null || ms === undefined) return "–";
  const hours = ms / HOUR_MS;
  const [unit, count] =
    hours < 1 ? ["minute", hours * 60] : hours < 48 ? ["hour", hours] : ["day", hours / 24];
  return count.toLocaleString(language, {
    style: "unit",
    unit,
    unitDisplay: "long",
    maximumFractionDigits: 1,
  });
}
