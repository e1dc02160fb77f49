/** Which object has which ID, and which refers to it. Only a config with `references` fills these tables. */
import type { Database } from "./database.ts";

export const TIE_TABLES = `
CREATE TABLE ties (
  topic INT, object BLOB, id TEXT, role INT, path TEXT, value TEXT, since INT, isHeld INT,
  PRIMARY KEY (topic, object, id)
) WITHOUT ROWID;
CREATE INDEX ties_by_id ON ties (id, role, isHeld);

-- References to an ID that its home lacks, and IDs that several inputs have. Each is due once it has waited long enough.
CREATE TABLE unmet (
  id TEXT, topic INT, object BLOB, type TEXT, since INT, isDue INT,
  PRIMARY KEY (id, topic, object)
) WITHOUT ROWID;
CREATE INDEX unmet_by_age ON unmet (type, isDue, topic, since);
-- A shared ID that is due has 2 there until the findings follow a change of its owners.
CREATE TABLE shared (id TEXT PRIMARY KEY, since INT, isDue INT) WITHOUT ROWID;
CREATE INDEX shared_by_age ON shared (isDue, since);

CREATE TABLE lost (id TEXT PRIMARY KEY, at INT) WITHOUT ROWID;

-- How many own IDs two inputs have in common. An input has all of its own in common with itself.
CREATE TABLE overlaps (type TEXT, topic INT, other INT, count INT, PRIMARY KEY (type, topic, other)) WITHOUT ROWID;

-- The objects whose findings across topics have to be worked out again.
CREATE TABLE unreviewed (topic INT, object BLOB, PRIMARY KEY (topic, object)) WITHOUT ROWID;`;

export const ROLE = {
  /** The ID has gone out as the object's own. */
  owns: 0,
  /** The object has it too, but readers do not have it under this key: the record is held back, or its ID has changed. */
  names: 1,
  refers: 2,
  /** It stands where the own ID belongs, and is faulty. */
  mistypes: 3,
} as const;

export type Role = (typeof ROLE)[keyof typeof ROLE];

export interface Tie {
  /** As `malo:41373559241`. */
  readonly id: string;
  readonly role: Role;
  /** Of a reference. */
  readonly path: string | null;
  /** Where the record does not spell it as `id` does. */
  readonly value: string | null;
}

/** An object of one input. */
export interface Holder {
  readonly topic: number;
  readonly object: Uint8Array;
}

/** Only references are ever held. Naming every column of the index lets SQLite go straight to an input's rows. */
const HAVING = `id = ? AND role IN (${ROLE.owns}, ${ROLE.names}) AND isHeld = 0`;
/** SQLite takes a list of inputs as JSON. */
const AMONG = "topic IN (SELECT value FROM json_each(?))";

export class Ties {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  of({ topic, object }: Holder): (Tie & { isHeld: number })[] {
    return this.database
      .sql<Tie & { isHeld: number }>(
        "SELECT id, role, path, value, isHeld FROM ties WHERE topic = ? AND object = ?",
      )
      .all(topic, object);
  }

  put({ topic, object }: Holder, { id, role, path, value }: Tie, since: number): void {
    this.database
      .sql("REPLACE INTO ties VALUES (?, ?, ?, ?, ?, ?, ?, 0)")
      .run(topic, object, id, role, path, value, since);
  }

  remove({ topic, object }: Holder, id: string): void {
    this.database.sql("DELETE FROM ties WHERE topic = ? AND object = ? AND id = ?").run(topic, object, id);
  }

  setHeld({ topic, object }: Holder, isHeld: number): void {
    this.database
      .sql(
        `UPDATE ties SET isHeld = ?1 WHERE topic = ?2 AND object = ?3 AND role = ${ROLE.refers} AND isHeld != ?1`,
      )
      .run(isHeld, topic, object);
  }

  /** Whether an object of the input has the ID. */
  has(topic: number, id: string): boolean {
    return this.database.sql(`SELECT 1 FROM ties WHERE ${HAVING} AND topic = ?`).get(id, topic) !== undefined;
  }

  /** Whether one besides this object has it, in the same input. */
  hasOther({ topic, object }: Holder, id: string): boolean {
    const other = this.database.sql(`SELECT 1 FROM ties WHERE ${HAVING} AND topic = ? AND object != ?`);
    return other.get(id, topic, object) !== undefined;
  }

  /** Whether an object of the input has one of these faulty values in place of its own ID. */
  hasMistyped(topic: number, ids: readonly string[]): boolean {
    const found = this.database.sql(
      `SELECT 1 FROM ties INDEXED BY ties_by_id
       WHERE id IN (SELECT value FROM json_each(?)) AND role = ${ROLE.mistypes} AND isHeld = 0 AND topic = ?`,
    );
    return found.get(JSON.stringify(ids), topic) !== undefined;
  }

  /** Whether an object of the input has the ID, and this faulty value in its place in its latest record. */
  hasBehind(topic: number, id: string, faulty: string): boolean {
    const found = this.database.sql(
      `SELECT 1 FROM ties AS one WHERE ${HAVING} AND topic = ? AND EXISTS (
         SELECT 1 FROM ties WHERE topic = one.topic AND object = one.object AND id = ? AND role = ${ROLE.mistypes})`,
    );
    return found.get(id, topic, faulty) !== undefined;
  }

  /** By input, its first owners of the ID. A placeholder may have thousands. */
  owners(id: string, most: number): Map<number, Holder[]> {
    const next = this.database.sql<Holder>(
      `SELECT topic, object FROM ties INDEXED BY ties_by_id
       WHERE id = ? AND role = ${ROLE.owns} AND isHeld = 0 AND topic > ? ORDER BY topic, object LIMIT ${most + 1}`,
    );
    const owners = new Map<number, Holder[]>();
    for (let after = -1; ; ) {
      const rows = next.all(id, after);
      const [first] = rows;
      if (!first) return owners;
      after = first.topic;
      const own = rows.filter(({ topic }) => topic === after);
      owners.set(after, own.slice(0, most));
      if (own.length === rows.length && rows.length <= most) return owners;
    }
  }

  /** By input, how many objects refer to the ID. */
  referrers(id: string, among: readonly number[]): { topic: number; count: number }[] {
    return this.database
      .sql<{ topic: number; count: number }>(
        `SELECT topic, count(*) AS count FROM ties WHERE id = ? AND role = ${ROLE.refers} AND +${AMONG} GROUP BY +topic`,
      )
      .all(id, JSON.stringify(among));
  }

  /** How many objects refer to any of the IDs in a record that is not held back. */
  forwardedReferrers(ids: readonly string[], among: readonly number[]): number {
    return this.database
      .sql<{ count: number }>(
        `SELECT count(*) AS count FROM (
           SELECT DISTINCT topic, object FROM ties INDEXED BY ties_by_id
           WHERE id IN (SELECT value FROM json_each(?)) AND role = ${ROLE.refers} AND isHeld = 0 AND +${AMONG})`,
      )
      .get(JSON.stringify(ids), JSON.stringify(among))?.count as number;
  }

  /** When the last object that had the ID was deleted or gave it up. */
  lostAt(id: string): number | undefined {
    return this.database.sql<{ at: number }>("SELECT at FROM lost WHERE id = ?").get(id)?.at;
  }
}
