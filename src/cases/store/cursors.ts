/** How far the store has read each partition. */
import type { TopicPartition } from "../../kafka/partition.ts";
import type { ScannedSlice } from "../../kafka/scan.ts";
import type { Database } from "./database.ts";

/** One topic can be both an output and an input, and is then read twice. */
export type TopicRole = "input" | "output" | "dlq" | "redriven";

export interface Cursor extends TopicPartition {
  readonly role: TopicRole;
  /** Where reading began. Above 0, Kafka had already deleted records. */
  readonly first: number;
  readonly next: number;
  /** Of the last record that was read, by which a topic that was made again is told from the old one. */
  readonly lastOffset: number | null;
  readonly lastTimestamp: number | null;
}

export class Cursors {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  of(role: TopicRole, topic: string): Cursor[] {
    return this.database.sql<Cursor>("SELECT * FROM cursors WHERE role = ? AND topic = ?").all(role, topic);
  }

  /** Does nothing for a partition that has a cursor. */
  begin(role: TopicRole, { topic, partition }: TopicPartition, offset: number): void {
    this.database
      .sql("INSERT OR IGNORE INTO cursors VALUES (?1, ?2, ?3, ?4, ?4, NULL, NULL)")
      .run(role, topic, partition, offset);
  }

  advance(role: TopicRole, { topic, partition, next, records }: ScannedSlice): void {
    const last = records.at(-1);
    this.database
      .sql(
        `UPDATE cursors SET next = ?, lastOffset = coalesce(?, lastOffset), lastTimestamp = coalesce(?, lastTimestamp)
         WHERE role = ? AND topic = ? AND partition = ?`,
      )
      .run(next, last?.offset ?? null, last?.timestamp ?? null, role, topic, partition);
  }

  forget(role: TopicRole, topic: string): void {
    this.database.sql("DELETE FROM cursors WHERE role = ? AND topic = ?").run(role, topic);
  }
}
