/** Open cases by cause: one bad MP-ID on 12,000 locations is one task. */
import type { FieldType } from "../identifiers/types.ts";
import type { Case } from "./case.ts";
import type { Database } from "./store/database.ts";

export interface Task {
  readonly type: FieldType | null;
  /** Null, like the message, for the cases with no error on record. */
  readonly code: string | null;
  readonly value: string | null;
  readonly message: string | null;
  readonly cases: number;
}

export interface Tasks {
  /** The largest first. Their counts are exact. */
  readonly largest: readonly Task[];
  /** How many there are, or with `unsure`, a number that they exceed. */
  readonly count: number;
  /** Set where there were too many to count all: one with up to this many cases may be missing from `largest`. */
  readonly unsure?: number;
}

export const TASKS_SHOWN = 10;

const nameOf = (...cause: [Task["type"], Task["code"], Task["value"]]) => JSON.stringify(cause);

/** The tasks that a case belongs to: by the name of each, its message. */
export function causesOf(findings: Case["findings"]): Map<string, Task["message"]> {
  const causes = new Map<string, Task["message"]>();
  for (const { type, code, value, message } of findings.filter(({ severity }) => severity === "error")) {
    const name = nameOf(type, code, value);
    if (!causes.has(name)) causes.set(name, message);
  }
  return causes.size > 0 ? causes : causes.set(nameOf(null, null, null), null);
}

export function taskOf(name: string, message: Task["message"], cases: number): Task {
  const [type, code, value] = JSON.parse(name);
  return { type, code, value, message, cases };
}

/** As the column `causes` of an open case keeps them. */
export const causesText = (findings: Case["findings"]): string =>
  JSON.stringify(Object.fromEntries(causesOf(findings)));

/** SQLite counts them, so that a summary need not walk the cases. */
export function storedTasks(database: Database, topics: readonly string[]): Tasks {
  const rows = database
    .sql<{ name: string; message: string | null; cases: number; tasks: number }>(
      `SELECT cause.key AS name, cause.value AS message, count(*) AS cases, min(incidents.id) AS first,
         count(*) OVER () AS tasks
       FROM incidents, json_each(causes) AS cause
       WHERE status = 'open' AND +topic IN (SELECT value FROM json_each(?))
       GROUP BY cause.key ORDER BY cases DESC, first LIMIT ${TASKS_SHOWN}`,
    )
    .all(JSON.stringify(topics));
  return {
    largest: rows.map(({ name, message, cases }) => taskOf(name, message, cases)),
    count: rows[0]?.tasks ?? 0,
  };
}
