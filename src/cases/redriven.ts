/**
 * The ledger, the compacted topic `<dlq>.redriven`: one record for each dead letter that was sent on, written in the
 * same transaction. Its key is the original's `topic:partition:offset:timestamp`, where the timestamp tells it from the
 * record at the same offset of a topic that was made again. Its value is JSON, `{key, at, repaired}`, with the sent key
 * in base64. Format 1 has no `repaired`.
 */
import { WireRecord } from "../kafka/codec/record.ts";
import type { Database } from "./store/database.ts";
import { flag, type Identity } from "./store/incidents.ts";

type Original = Omit<Identity, "checksum">;

export function ledgerRecord(
  { topic, partition, offset, timestamp }: Original,
  sentKey: Buffer | null,
  repaired: boolean,
  now: number,
): WireRecord {
  const entry = { key: sentKey?.toString("base64") ?? null, at: new Date(now).toJSON(), repaired };
  const key = Buffer.from(`${topic}:${partition}:${offset}:${timestamp}`);
  return WireRecord.of({ key, value: Buffer.from(JSON.stringify(entry)), headers: [] }, now);
}

/** An entry whose value cannot be read still says that its letter was sent. */
function entryIn(value: Buffer): { key?: unknown; repaired?: unknown } {
  try {
    return { ...JSON.parse(`${value}`) };
  } catch {
    return {};
  }
}

const ORIGINAL = "topic = ? AND partition = ? AND offset = ? AND timestamp = ?";

export class Ledger {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  /** Takes in one record of the topic. A tombstone makes its letter open again. */
  add(record: WireRecord): void {
    const [, topic, ...numbers] = /^(.+):(\d+):(\d+):(-?[\d.e+]+)$/.exec(`${record.key}`) ?? [];
    if (topic === undefined) return;
    const original = [topic, ...numbers.map(Number)];
    const { database } = this;
    if (record.value) {
      const { key, repaired } = entryIn(record.value);
      const sentKey = typeof key === "string" ? Buffer.from(key, "base64") : null;
      database
        .sql("REPLACE INTO redriven VALUES (?, ?, ?, ?, ?, ?, ?)")
        .run(...original, sentKey, record.timestamp, repaired === undefined ? null : flag(repaired));
    } else {
      database.sql(`DELETE FROM redriven WHERE ${ORIGINAL}`).run(...original);
    }
    database.sql(`UPDATE incidents SET isDirty = 1 WHERE ${ORIGINAL} AND isLatest`).run(...original);
  }

  /**
   * Whether a later record of the same input was sent under the key. Offsets tell within a partition, unless the
   * input no longer has the record that was sent, and so may have been made again.
   */
  hasSentLater({ topic, partition, offset, timestamp }: Original, key: Buffer): boolean {
    return (
      this.database
        .sql(
          `SELECT 1 FROM redriven INDEXED BY redriven_by_key LEFT JOIN incidents USING (topic, partition, offset, timestamp)
           WHERE topic = ? AND sentKey = ? AND iif(partition = ? AND inInput, offset > ?, timestamp > ?)`,
        )
        .get(topic, key, partition, offset, timestamp) !== undefined
    );
  }
}
