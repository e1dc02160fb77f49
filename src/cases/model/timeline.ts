import { germanDay } from "../../rules/german-time.ts";

/** Records with no time, or one in the wrong unit, have no day. */
export const hasDay = (time: number): boolean => time > 0 && time < 1e14;

export interface Day {
  records: number;
  faulty: number;
}

/** Records by their day in Germany. */
export class Timeline {
  readonly days: Map<string, Day>;
  private hour = Number.NaN;
  private current: Day = { records: 0, faulty: 0 };

  constructor(days: Iterable<readonly [string, Day]> = []) {
    this.days = new Map(days);
  }

  add(timestamp: number, valid: boolean): void {
    if (!hasDay(timestamp)) return;
    const hour = Math.floor(timestamp / 3_600_000);
    if (hour !== this.hour) {
      const day = germanDay(timestamp);
      this.hour = hour;
      this.current = this.days.get(day) ?? { records: 0, faulty: 0 };
      this.days.set(day, this.current);
    }
    this.current.records++;
    if (!valid) this.current.faulty++;
  }
}
