/** How many records each sender had on each day, and how many of them were faulty. */
import type { SenderTraffic, Span } from "../model/flow.ts";
import { Timeline } from "../model/timeline.ts";
import type { Database } from "./database.ts";
import { type Names, senderName } from "./names.ts";

export class Traffic {
  private readonly database: Database;
  private readonly names: Names;
  /** By topic and sender, what has yet to be written. */
  private readonly pending = new Map<string, Map<string, Timeline>>();

  constructor(database: Database, names: Names) {
    this.database = database;
    this.names = names;
  }

  add(topic: string, sender: string, timestamp: number, valid: boolean): void {
    this.timelineOf(topic, senderName(sender)).add(timestamp, valid);
  }

  bySender(topics: readonly string[], { first, last }: Span): SenderTraffic[] {
    this.flush();
    return this.database
      .sql<SenderTraffic>(
        `SELECT sender AS name, sum(records) AS records, sum(faulty) AS faulty FROM traffic
         WHERE topic IN (SELECT value FROM json_each(?)) AND day BETWEEN ? AND ? GROUP BY sender`,
      )
      .all(JSON.stringify(topics), first ?? "", last ?? "~");
  }

  clear(topic: string): void {
    this.pending.delete(topic);
    this.database.sql("DELETE FROM traffic WHERE topic = ?").run(topic);
  }

  flush(): void {
    for (const [topic, senders] of this.pending)
      for (const [sender, { days }] of senders)
        for (const [day, { records, faulty }] of days)
          this.database
            .sql(
              "INSERT INTO traffic VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET records = records + ?4, faulty = faulty + ?5",
            )
            .run(topic, day, sender, records, faulty);
    this.pending.clear();
  }

  private timelineOf(topic: string, sender: string): Timeline {
    const known = this.pending.get(topic)?.get(sender);
    if (known) return known;
    const senders = this.pending.get(topic) ?? new Map<string, Timeline>();
    const name = this.names.admit(topic, "sender", sender);
    const timeline = senders.get(name) ?? new Timeline();
    this.pending.set(topic, senders.set(name, timeline));
    return timeline;
  }
}
