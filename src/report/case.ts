/** What a report is made of. */
import type { Language } from "../identifiers/wording/index.ts";
import { describeFindings, type ReportedFinding, shorten } from "../rules/describe.ts";
import { germanDay } from "../rules/german-time.ts";
import { type Verdict, valueIn } from "../rules/verdict.ts";

export type Status = "open" | "superseded" | "redriven";

/** Something to put right: an object whose latest record is faulty, a dead letter, or a faulty record in a file. */
export interface Case {
  readonly status: Status;
  /** Where its latest record is. In a file, `topic` is the file and `offset` the line. */
  readonly topic: string;
  readonly partition: number | null;
  readonly offset: number;
  readonly key: string | null;
  readonly findings: readonly ReportedFinding[];
  /** In epoch milliseconds. */
  readonly firstSeen?: number;
  readonly lastSeen?: number;
  readonly heldBack?: number;
  /** What readers of the output have: nothing, an older state (stale since `firstSeen`), or this wrong one. */
  readonly consequence?: "missing" | "stale" | "forwarded";
}

export interface Task {
  readonly type: string | null;
  readonly code: string;
  readonly value: string | null;
  readonly message: string;
  cases: number;
}

const MOST_FINDINGS = 50;

export const keyText = (key: Buffer | null): string | null => key && shorten(key.toString("utf8", 0, 1000));

export const findingsFor = (verdict: Verdict, language: Language): ReportedFinding[] =>
  describeFindings(verdict, MOST_FINDINGS, language);

/** The exact type, value and code of each error that a waiver can name. */
export function waivable({ findings }: Verdict): [type: string, value: string, code: string][] {
  return findings.flatMap(({ id, severity, problem }) =>
    id && severity === "error" ? [[id.type, valueIn(id), problem.code]] : [],
  );
}

/** Open cases by cause, the largest first: one bad MP-ID on 12,000 locations is one task. */
export function tasksIn(cases: readonly Case[]): Task[] {
  const tasks = new Map<string, Task>();
  for (const { findings, status } of cases) {
    const counted = new Set<Task>();
    for (const { type, code, value, message, severity } of findings) {
      if (status !== "open" || severity !== "error") continue;
      const name = `${type} ${code} ${value}`;
      const task = tasks.get(name) ?? { type, code, value, message, cases: 0 };
      tasks.set(name, task);
      if (!counted.has(task)) task.cases++;
      counted.add(task);
    }
  }
  return [...tasks.values()].sort((a, b) => b.cases - a.cases);
}

export interface Day {
  records: number;
  faulty: number;
}

/** Records by their day in Germany. */
export class Timeline {
  readonly days = new Map<string, Day>();
  private hour = Number.NaN;
  private current: Day = { records: 0, faulty: 0 };

  add(timestamp: number, valid: boolean): void {
    // Records with no time, or one in the wrong unit, have no day.
    if (!(timestamp > 0 && timestamp < 1e14)) return;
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
