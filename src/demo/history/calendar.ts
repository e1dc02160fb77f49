/** Times on working days, counted back from now. */
import { fromGermanClock, germanDay } from "../../rules/german-time.ts";
import type { Random } from "../random.ts";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const [SUNDAY, SATURDAY] = [0, 6];

export interface Calendar {
  /** Some time from 7 to 17 o'clock, so many working days ago: 1 is the last one before today. */
  ago(workingDays: number): number;
  /** 23 o'clock on the last working day before today: later than all office hours, and never yet to come. */
  readonly lastNight: number;
  /** The day that is so many days from today, as `2026-03-31`. */
  dayIn(days: number): string;
}

export function calendarOf(random: Random, now: number): Calendar {
  const today = Date.parse(germanDay(now));
  function at(workingDays: number, hour: number): number {
    let day = today;
    for (let left = workingDays; left > 0; ) {
      day -= DAY;
      if (![SUNDAY, SATURDAY].includes(new Date(day).getUTCDay())) left--;
    }
    return fromGermanClock(day + Math.floor(hour * HOUR));
  }
  return {
    ago: (workingDays) => at(workingDays, 7 + 10 * random()),
    lastNight: at(1, 23),
    dayIn: (days) => new Date(today + days * DAY).toISOString().slice(0, 10),
  };
}
