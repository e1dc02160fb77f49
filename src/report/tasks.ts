import type { Case } from "../cases/case.ts";

export interface Task {
  readonly type: string | null;
  readonly code: string;
  readonly value: string | null;
  readonly message: string;
  cases: number;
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
