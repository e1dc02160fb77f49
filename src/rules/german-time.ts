/**
 * Dates as the market writes them. With no offset given, a time is German time, as the time zone database has it.
 * The forms are matched here, since a date library takes one pattern at a time, and each part of these is optional.
 */
import { tzOffset } from "@date-fns/tz/tzOffset";
import { LRUCache } from "lru-cache";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** A look-up costs more than judging a whole record, and the same few dates come again and again. */
const offsetByHour = new LRUCache<number, number>({
  max: 1000,
  memoMethod: (hour) => Math.round(tzOffset("Europe/Berlin", new Date(hour * HOUR)) * MINUTE),
});

const offsetAt = (instant: number) => offsetByHour.memo(Math.floor(instant / HOUR));

/** The instant at which a German clock shows what `wall` shows in UTC. */
export const fromGermanClock = (wall: number): number => wall - offsetAt(wall - HOUR);

/** The date whose UTC fields are what a German clock shows. */
export const onGermanClock = (instant: number): Date => new Date(instant + offsetAt(instant));

/** `2026-03-31` */
export const germanDay = (instant: number): string => onGermanClock(instant).toISOString().slice(0, 10);

export function isGermanFirstOfMonth(instant: number): boolean {
  const wall = onGermanClock(instant);
  return wall.getUTCDate() === 1 && wall.getTime() % DAY === 0;
}

const TIME = String.raw`(?:[T ,]+(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))?(?: Uhr)? ?(?<zone>Z|[+-]\d\d(?::?\d\d)?)?)?$`;
const FORMS = [
  String.raw`^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`,
  String.raw`^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4}|\d\d)`,
].map((date) => new RegExp(date + TIME));

/** From `2026-04-01`, `01.04.2026 00:00` or `2026-03-31T22:00:00Z`. Undefined for anything else. */
export function parseInstant(text: string): number | undefined {
  const parts = FORMS.map((form) => form.exec(text.trim())?.groups).find(Boolean);
  if (!parts) return undefined;
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = [
    "year",
    "month",
    "day",
    "hour",
    "minute",
    "second",
  ].map((name) => Number(parts[name] ?? 0));
  const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day || hour > 24 || minute > 59)
    return undefined;

  const wall = date.getTime() + hour * HOUR + minute * MINUTE + Math.round(second * 1000);
  if (!parts.zone) return fromGermanClock(wall);
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(parts.zone) ?? [];
  return wall - (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** From a count since 1970, whose size shows its unit: days, seconds, or milli-, micro- or nanoseconds. */
export function epochInstant(count: number): number | undefined {
  if (!(count >= 0 && count < 1e20)) return undefined;
  if (count < 1e5) return fromGermanClock(count * DAY);
  return Math.round(count < 1e11 ? count * 1000 : count < 1e14 ? count : count / (count < 1e17 ? 1e3 : 1e6));
}
