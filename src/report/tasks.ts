/** Open cases by cause: one bad MP-ID on 12,000 locations is one task. */
import type { Case } from "../cases/case.ts";
import type { FieldType } from "../identifiers/types.ts";

export interface Task {
  readonly type: FieldType | null;
  /** Null, like the message, for the cases with no error on record. */
  readonly code: string | null;
  readonly value: string | null;
  readonly message: string | null;
  cases: number;
}

export interface Tasks {
  /** The largest first. Their counts are exact. */
  readonly largest: readonly Task[];
  /** How many there are, or with `unsure`, a number that they exceed. */
  readonly count: number;
  /** Set where there were too many to count all: one with up to this many cases may be missing from `largest`. */
  readonly unsure?: number;
}

const SHOWN = 10;
const COUNTERS = 20_000;
const NO_ERROR = { type: null, code: null, value: null, message: null };

function forEachCause(
  cases: Iterable<Pick<Case, "status" | "findings">>,
  visit: (name: string, cause: Omit<Task, "cases">) => void,
): void {
  for (const { findings, status } of cases) {
    if (status !== "open") continue;
    const names = new Set<string>();
    for (const { type, code, value, message, severity } of findings) {
      const name = `${type} ${code} ${value}`;
      if (severity !== "error" || names.has(name)) continue;
      names.add(name);
      visit(name, { type, code, value, message });
    }
    if (names.size === 0) visit("", NO_ERROR);
  }
}

/**
 * With a fixed number of counters, after Misra and Gries: when all are taken, each loses one. A task with more
 * cases than there were such rounds keeps its counter, and a second walk then counts those that are left exactly.
 */
export function tasksIn(cases: Iterable<Pick<Case, "status" | "findings">>, counters = COUNTERS): Tasks {
  const tasks = new Map<string, Task>();
  const count = (room: number, name: string, cause: Omit<Task, "cases">) => {
    const task = tasks.get(name);
    if (task) task.cases++;
    else if (tasks.size < room) tasks.set(name, { ...cause, cases: 1 });
    else return false;
    return true;
  };
  const largest = () => [...tasks.values()].sort((a, b) => b.cases - a.cases).slice(0, SHOWN);

  let rounds = 0;
  forEachCause(cases, (name, cause) => {
    if (count(counters, name, cause)) return;
    rounds++;
    for (const [other, task] of tasks) if (--task.cases === 0) tasks.delete(other);
  });
  if (rounds === 0) return { largest: largest(), count: tasks.size };

  for (const task of tasks.values()) task.cases = 0;
  forEachCause(cases, (name, cause) => count(counters + SHOWN, name, cause));
  return { largest: largest(), count: counters, unsure: rounds };
}
