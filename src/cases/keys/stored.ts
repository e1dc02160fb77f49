/** The memory of keys in the store's database: it outlives the command, and takes no more RAM for more keys. */
import { createHash } from "node:crypto";
import type { Database } from "../store/database.ts";
import { flag } from "../store/incidents.ts";
import {
  type Delivered,
  type Deliveries,
  type KeyMemory,
  newObject,
  type ObjectState,
  type Objects,
} from "./memory.ts";

/** A state is one JSON array, since each column that is bound or read costs a call into the library. */
const TABLES = `
CREATE TABLE IF NOT EXISTS topics (id INTEGER PRIMARY KEY, name TEXT UNIQUE);
CREATE TABLE IF NOT EXISTS objects (topic INT, key BLOB, state TEXT, PRIMARY KEY (topic, key)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS deliveries (topic INT, key BLOB, state TEXT, PRIMARY KEY (topic, key)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS ownIds (topic INT, id TEXT, key BLOB, PRIMARY KEY (topic, id, key)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS contestedIds (topic INT, id TEXT, PRIMARY KEY (topic, id)) WITHOUT ROWID;
CREATE TRIGGER IF NOT EXISTS contest AFTER INSERT ON ownIds
WHEN EXISTS (SELECT 1 FROM ownIds WHERE topic = new.topic AND id = new.id AND key != new.key)
BEGIN INSERT OR IGNORE INTO contestedIds VALUES (new.topic, new.id); END;`;

/** Keys that are written in order are stored in order, which is much quicker. Only long ones are hashed. */
const LONGEST_KEY = 64;

/** The first byte keeps the two kinds apart, and an empty key from being bound as NULL. */
const storedKey = (key: Uint8Array): Buffer =>
  key.length > LONGEST_KEY
    ? Buffer.concat([HASHED, createHash("sha256").update(key).digest()])
    : Buffer.concat([PLAIN, key]);
const [PLAIN, HASHED] = [Buffer.of(0), Buffer.of(1)];

type Row = { state: string };

const objectText = (state: ObjectState) =>
  JSON.stringify([
    state.partition,
    state.offset,
    state.timestamp,
    state.checksum,
    flag(state.isDeleted),
    state.incident,
    flag(state.hasMoved),
    ...state.ownIds,
  ]);

function objectIn({ state }: Row): ObjectState {
  const [partition, offset, timestamp, checksum, deleted, incident, moved, ...ownIds] = JSON.parse(state);
  return {
    partition,
    offset,
    timestamp,
    checksum,
    isDeleted: deleted === 1,
    incident,
    ownIds,
    hasMoved: moved === 1,
  };
}

const deliveredText = ({ timestamp, checksum, isDeleted, isWaived, repaired }: Delivered) =>
  JSON.stringify([
    timestamp,
    checksum,
    flag(isDeleted),
    flag(isWaived),
    ...(repaired ? [repaired.ownIds] : []),
  ]);

function deliveredIn({ state }: Row): Delivered {
  const [timestamp, checksum, deleted, waived, ownIds] = JSON.parse(state);
  return {
    timestamp,
    checksum,
    isDeleted: deleted === 1,
    isWaived: waived === 1,
    repaired: ownIds && { ownIds },
  };
}

export class StoredMemory implements KeyMemory {
  private readonly database: Database;
  private readonly topicIds = new Map<string, number>();

  constructor(database: Database) {
    this.database = database;
    database.exec(TABLES);
  }

  objects(input: string): Objects {
    const { database } = this;
    const topic = this.idOf(input);
    const idOf = (name: string) => this.idOf(name);
    const read = database.sql<Row>("SELECT state FROM objects WHERE topic = ? AND key = ?");
    const write = database.sql("REPLACE INTO objects VALUES (?, ?, ?)");
    const claim = database.sql("INSERT INTO ownIds VALUES (?, ?, ?)");
    const release = database.sql("DELETE FROM ownIds WHERE topic = ? AND id = ? AND key = ?");

    return {
      get(key) {
        const row = read.get(topic, storedKey(key));
        return row && objectIn(row);
      },
      update(key, change) {
        const stored = storedKey(key);
        const row = read.get(topic, stored);
        const state = row ? objectIn(row) : newObject();
        const { ownIds } = state;
        change(state);
        write.run(topic, stored, objectText(state));
        for (const id of ownIds) if (!state.ownIds.includes(id)) release.run(topic, id, stored);
        for (const id of state.ownIds) if (!ownIds.includes(id)) claim.run(topic, id, stored);
      },
      sharedIds: () =>
        database
          .sql<{ id: string }>("SELECT id FROM contestedIds WHERE topic = ?")
          .all(topic)
          .map(({ id }): [string, ObjectState[]] => [id, this.holders(topic, id)])
          .filter(([, { length }]) => length > 1),
      *beside(output) {
        const rows = database.sql<Row & { delivered: string | null }>(
          `SELECT objects.state, deliveries.state AS delivered FROM objects
           LEFT JOIN deliveries ON deliveries.topic = ? AND deliveries.key = objects.key WHERE objects.topic = ?`,
        );
        for (const row of rows.iterate(idOf(output), topic))
          yield [objectIn(row), row.delivered === null ? undefined : deliveredIn({ state: row.delivered })];
      },
    };
  }

  deliveries(output: string): Deliveries {
    const topic = this.idOf(output);
    const read = this.database.sql<Row>("SELECT state FROM deliveries WHERE topic = ? AND key = ?");
    const write = this.database.sql("REPLACE INTO deliveries VALUES (?, ?, ?)");
    return {
      get(key) {
        const row = read.get(topic, storedKey(key));
        return row && deliveredIn(row);
      },
      set: (key, delivered) => void write.run(topic, storedKey(key), deliveredText(delivered)),
    };
  }

  /** Whether an object under neither of these keys has the own ID. Only this memory can tell that quickly. */
  isTaken(input: string, ownId: string, except: readonly [Uint8Array, Uint8Array]): boolean {
    const other = this.database.sql("SELECT 1 FROM ownIds WHERE topic = ? AND id = ? AND key NOT IN (?, ?)");
    return other.get(this.idOf(input), ownId, ...except.map(storedKey)) !== undefined;
  }

  private holders(topic: number, id: string): ObjectState[] {
    return this.database
      .sql<Row>("SELECT state FROM ownIds CROSS JOIN objects USING (topic, key) WHERE topic = ? AND id = ?")
      .all(topic, id)
      .map(objectIn);
  }

  private idOf(topic: string): number {
    const id =
      this.topicIds.get(topic) ??
      this.database.sql<{ id: number }>("SELECT id FROM topics WHERE name = ?").get(topic)?.id ??
      Number(this.database.sql("INSERT INTO topics (name) VALUES (?)").run(topic).lastInsertRowid);
    this.topicIds.set(topic, id);
    return id;
  }
}
