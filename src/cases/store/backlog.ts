/** How many cases were opened and closed on each day. */
import { germanDay } from "../../rules/german-time.ts";
import { type BacklogDay, backlogOf } from "../model/case.ts";
import { hasDay } from "../model/timeline.ts";
import type { Database } from "./database.ts";

const HOUR_MS = 3_600_000;

export class Backlog {
  private readonly database: Database;
  /** By topic and hour, what has yet to be written. */
  private readonly pending = new Map<string, Map<number, { opened: number; closed: number }>>();

  constructor(database: Database) {
    this.database = database;
  }

  /** With the step -1, it takes the case out again. */
  count(topic: string, firstSeen: number, closedAt: number | null, step: 1 | -1): void {
    if (!hasDay(firstSeen)) return;
    this.hourOf(topic, firstSeen).opened += step;
    if (closedAt !== null)
      this.hourOf(topic, hasDay(closedAt) ? Math.max(closedAt, firstSeen) : firstSeen).closed += step;
  }

  /** The gate and the input may both tell of a closed case, and it counts once. */
  addClosed(
    { id, topic, firstSeen }: { id: string; topic: string; firstSeen: number },
    closedAt: number,
  ): void {
    const isNew = this.database.sql("INSERT OR IGNORE INTO closed VALUES (?) RETURNING 1").all(id).length > 0;
    if (isNew) this.count(topic, firstSeen, closedAt, 1);
  }

  days(topics: readonly string[]): BacklogDay[] {
    this.flush();
    const days = this.database.sql<Omit<BacklogDay, "open">>(
      `SELECT day, sum(opened) AS opened, sum(closed) AS closed FROM days
       WHERE topic IN (SELECT value FROM json_each(?)) AND (opened > 0 OR closed > 0) GROUP BY day ORDER BY day`,
    );
    return backlogOf(days.all(JSON.stringify(topics)));
  }

  flush(): void {
    for (const [topic, hours] of this.pending)
      for (const [hour, { opened, closed }] of hours)
        this.database
          .sql(
            "INSERT INTO days VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET opened = opened + ?3, closed = closed + ?4",
          )
          .run(topic, germanDay(hour * HOUR_MS), opened, closed);
    this.pending.clear();
  }

  private hourOf(topic: string, time: number): { opened: number; closed: number } {
    const hours = this.pending.get(topic) ?? new Map<number, { opened: number; closed: number }>();
    const hour = Math.floor(time / HOUR_MS);
    const counts = hours.get(hour) ?? { opened: 0, closed: 0 };
    this.pending.set(topic, hours.set(hour, counts));
    return counts;
  }
}
