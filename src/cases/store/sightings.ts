/** The records in which a traced ID stands. They lie in a temporary table, since an MP-ID may stand in millions. */
import type { Position } from "../../kafka/partition.ts";
import type { Repair } from "../../rules/repair.ts";
import type { Place, Traced } from "../model/case.ts";
import { Database } from "./database.ts";

type Mention = Traced["mentions"][number];

/** A record of an output. */
export interface Arrival extends Position {
  readonly isRedriven: boolean;
  readonly repairs: readonly Repair[];
}

export interface Sighting extends Place {
  readonly checksum: number;
  readonly key: Uint8Array | null;
  readonly mentions: readonly Mention[];
  readonly arrival: Arrival | undefined;
}

type Row = Omit<Sighting, "mentions" | "arrival"> & { mentions: string; arrival: string | null };

const TABLES = `
CREATE TABLE sightings (
  topic TEXT, partition INT, offset INT, timestamp INT, checksum INT, key BLOB, mentions TEXT, arrival TEXT,
  UNIQUE (topic, partition, offset, timestamp)
);
CREATE INDEX sightings_by_key ON sightings (topic, key, timestamp, partition, offset);
CREATE INDEX sightings_waiting ON sightings (topic, key, checksum, timestamp) WHERE arrival IS NULL;`;

export class Sightings {
  private readonly database = new Database(undefined);

  constructor() {
    this.database.exec(TABLES);
  }

  close(): void {
    this.database.close();
  }

  /** Does nothing for a record that has been sighted. */
  add({ topic, partition, offset, timestamp, checksum, key, mentions, arrival }: Sighting): void {
    const texts = [JSON.stringify(mentions), arrival ? JSON.stringify(arrival) : null];
    this.database
      .sql("INSERT OR IGNORE INTO sightings VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
      .run(topic, partition, offset, timestamp, checksum, key, ...texts);
  }

  /** Notes the arrival at the original that a redrive has named. Returns whether that was sighted. */
  arriveAt({ topic, partition, offset }: Position, arrival: Arrival): boolean {
    return this.arrive(arrival, "topic = ? AND partition = ? AND offset = ? ORDER BY timestamp DESC", [
      topic,
      partition,
      offset,
    ]);
  }

  /** The same for a record that the gate forwarded. A repaired one has kept only its key and its time. */
  arriveFrom(
    topic: string,
    record: Pick<Sighting, "key" | "timestamp" | "checksum">,
    arrival: Arrival,
  ): boolean {
    const { key, timestamp, checksum } = record;
    const first = (condition: string, ...values: number[]) =>
      this.arrive(arrival, `topic = ? AND key IS ? AND ${condition}`, [topic, key, ...values]);
    if (arrival.repairs.length > 0) return first("timestamp = ?", timestamp);
    // An output with LogAppendTime gives a record another time.
    return first("checksum = ? AND timestamp = ?", checksum, timestamp) || first("checksum = ?", checksum);
  }

  /** By topic and key, and within those oldest first. */
  *all(): Generator<Sighting> {
    const rows = this.database.sql<Row>(
      "SELECT * FROM sightings ORDER BY topic, key, timestamp, partition, offset",
    );
    for (const row of rows.iterate()) {
      const { topic, partition, offset, timestamp, checksum, key } = row;
      const [mentions, arrival] = [
        JSON.parse(row.mentions),
        row.arrival ? JSON.parse(row.arrival) : undefined,
      ];
      yield { topic, partition, offset, timestamp, checksum, key, mentions, arrival };
    }
  }

  private arrive(
    arrival: Arrival,
    condition: string,
    values: readonly (string | number | Uint8Array | null)[],
  ): boolean {
    const update = this.database.sql(
      `UPDATE sightings SET arrival = ?
       WHERE rowid = (SELECT rowid FROM sightings WHERE arrival IS NULL AND ${condition} LIMIT 1) RETURNING 1`,
    );
    return update.all(JSON.stringify(arrival), ...values).length > 0;
  }
}
