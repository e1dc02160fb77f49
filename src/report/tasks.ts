/** The largest tasks of a list of cases that is walked and never held. */
import type { Case } from "../cases/case.ts";
import { causesOf, TASKS_SHOWN, type Task, type Tasks, taskOf } from "../cases/tasks.ts";

const COUNTERS = 20_000;

/**
 * With a fixed number of counters, after Misra and Gries: when all are taken, each loses one. A task with more
 * cases than there were such rounds keeps its counter, and a second walk then counts those that are left exactly.
 */
export function tasksIn(cases: Iterable<Pick<Case, "status" | "findings">>, counters = COUNTERS): Tasks {
  const tasks = new Map<string, { message: Task["message"]; cases: number }>();
  function walk(room: number, whenFull?: () => void): void {
    for (const { status, findings } of cases)
      for (const [name, message] of status === "open" ? causesOf(findings) : []) {
        const task = tasks.get(name);
        if (task) task.cases++;
        else if (tasks.size < room) tasks.set(name, { message, cases: 1 });
        else whenFull?.();
      }
  }
  const largest = () =>
    [...tasks]
      .sort(([, a], [, b]) => b.cases - a.cases)
      .slice(0, TASKS_SHOWN)
      .map(([name, { message, cases }]) => taskOf(name, message, cases));

  let rounds = 0;
  walk(counters, () => {
    rounds++;
    for (const [name, task] of tasks) if (--task.cases === 0) tasks.delete(name);
  });
  if (rounds === 0) return { largest: largest(), count: tasks.size };

  for (const task of tasks.values()) task.cases = 0;
  walk(counters + TASKS_SHOWN);
  return { largest: largest(), count: counters, unsure: rounds };
}
