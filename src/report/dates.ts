/** Days and times as a report writes them, in German time. */
import { hasDay } from "../cases/model/timeline.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { germanDay, onGermanClock } from "../rules/german-time.ts";

export const dayOf = (time: number | undefined): string | undefined =>
  time !== undefined && hasDay(time) ? germanDay(time) : undefined;

/** In German, `2026-03-31` is `31.03.2026`, and `2026-03` is `03.2026`. */
export const dayText = (day: string | undefined, language: Language): string =>
  (language === "de" ? day?.split("-").reverse().join(".") : day) ?? "";

export function timeText(time: number, language: Language): string {
  const wall = onGermanClock(time).toISOString();
  return `${dayText(wall.slice(0, 10), language)} ${wall.slice(11, 19)}`;
}
