/** Cases, for a terminal. */
import type { Case } from "../cases/case.ts";
import { commonestFirst, type Totals } from "./findings.ts";
import { tasksIn } from "./tasks.ts";
import { printable, table } from "./text.ts";

const MOST_TASKS = 10;

export function causeLines({ findings }: Totals): string[] {
  const rows = commonestFirst(findings).map(({ type, code, severity, count }) => [
    type,
    code,
    severity,
    count,
  ]);
  return rows.length > 0 ? ["", ...table(["type", "cause", "severity", "findings"], rows)] : [];
}

export function taskLines(cases: readonly Case[]): string[] {
  const tasks = tasksIn(cases);
  if (cases.length === 0) return ["", "No case is open."];
  const rows = tasks
    .slice(0, MOST_TASKS)
    .map((task) => [
      task.cases,
      task.type ?? "none",
      task.code,
      task.value === null ? "" : printable(`"${task.value}"`),
    ]);
  const more =
    tasks.length > MOST_TASKS
      ? [`… and ${(tasks.length - MOST_TASKS).toLocaleString("en")} more. --report FILE has them all.`]
      : [];
  return [
    "",
    `${cases.length.toLocaleString("en")} open case(s), by cause:`,
    ...table(["cases", "type", "cause", "value"], rows),
    ...more,
  ];
}
