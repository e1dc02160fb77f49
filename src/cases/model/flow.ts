/** What happened in a span of days to the cases of one field or sender, and how many records a sender had. */
import type { BacklogDay } from "./case.ts";
import type { Day } from "./timeline.ts";

/** So many senders of an input, and so many fields, are counted by name. */
export const MOST_NAMES = 200;
/** Stands for all further ones. No sender's label begins with a blank. */
export const OTHERS = " others";

/** Days in Germany, as `2026-03-31`. Both are included, and one that is unset leaves that end open. */
export interface Span {
  readonly first?: string | undefined;
  readonly last?: string | undefined;
}

/** Of the cases that are open or waived. An empty name stands for no field, or no sender. */
export interface Flow {
  readonly name: string;
  readonly carriedIn: number;
  readonly opened: number;
  readonly closed: number;
  readonly openAtEnd: number;
  /** The mean of those that were closed in the span. Null where there is none with both its times. */
  readonly msToClose: number | null;
}

export interface SenderTraffic extends Readonly<Day> {
  readonly name: string;
}

/** The days of the span. It begins and ends with its own first and last day, even if nothing happened on those. */
export function backlogWithin(backlog: readonly BacklogDay[], { first, last }: Span): BacklogDay[] {
  const inside = backlog.filter(({ day }) => day >= (first ?? day) && day <= (last ?? day));
  const quiet = [...new Set([first, last])].flatMap((day) =>
    day === undefined || inside.some((one) => one.day === day)
      ? []
      : { day, opened: 0, closed: 0, open: backlog.findLast((one) => one.day <= day)?.open ?? 0 },
  );
  return [...inside, ...quiet].sort((a, b) => a.day.localeCompare(b.day));
}
