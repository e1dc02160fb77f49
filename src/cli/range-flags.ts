/** The values of `--from` and `--to`. */

import { CannotRun } from "../config/cannot-run.ts";
import type { Bound, Bounds } from "../replay/range.ts";
import { fromGermanClock, germanDay, parseInstant } from "../rules/german-time.ts";

export interface RangeFlags {
  readonly from?: string;
  readonly to?: string;
}

const UNITS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000 };

/**
 * `--from` or `--to` as an instant: a date, or a time ago such as `7d`. `--to` includes what it names, a day
 * whole, so its instant is the first that is left out.
 */
function instantOf(flag: "from" | "to", text: string): number {
  const [, count, unit = ""] = /^(\d+)([mhd])$/.exec(text) ?? [];
  const instant = count ? Date.now() - Number(count) * (UNITS[unit] ?? 0) : parseInstant(text);
  if (instant === undefined)
    throw new CannotRun(
      `--${flag}: "${text}" is no date such as 2026-03-31 or 31.03.2026, and no time ago such as 7d.`,
    );
  if (flag === "from") return Math.max(0, instant);
  return count || text.includes(":")
    ? Math.max(0, instant + 1)
    : fromGermanClock(Date.parse(germanDay(instant)) + (UNITS.d ?? 0));
}

export const instantsOf = ({ from, to }: RangeFlags) => ({
  from: from === undefined ? undefined : instantOf("from", from),
  to: to === undefined ? undefined : instantOf("to", to),
});

/** The same, where a whole number is an offset. */
function boundOf(flag: "from" | "to", text: string | undefined): Bound | undefined {
  if (text === undefined) return undefined;
  return /^\d+$/.test(text)
    ? { text, offset: Number(text) + Number(flag === "to") }
    : { text, time: instantOf(flag, text) };
}

export const boundsOf = ({ from, to }: RangeFlags): Bounds => ({
  from: boundOf("from", from),
  to: boundOf("to", to),
});
