/**
 * The store's tables, and the migrations that lead to them. docs/contribute/store.md explains each table.
 *
 * A store holds what Kafka has deleted, so it is never thrown away for a new version. To change a table, add a migration.
 */
import { CannotRun } from "../../config/cannot-run.ts";
import type { Database } from "./database.ts";

const TABLES = `
CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE pages (array TEXT, page INT, words BLOB, UNIQUE (array, page));

CREATE TABLE records (
  number INTEGER PRIMARY KEY, topic TEXT, partition INT, offset INT, timestamp INT,
  key TEXT, object TEXT, id TEXT, firstSeen INT, version INT, reported TEXT, facts TEXT,
  groupId INT, isCase INT, isLive INT, keptAt INT, newKey TEXT, hasOthers INT, settledAt INT, links TEXT, pending INT,
  countedAs TEXT
);
CREATE UNIQUE INDEX records_by_place ON records (topic, partition, offset, timestamp);
CREATE INDEX records_pending ON records (pending) WHERE pending > 0;
CREATE INDEX records_by_new_key ON records (newKey) WHERE newKey IS NOT NULL;
CREATE INDEX records_with_others ON records (topic) WHERE hasOthers;
CREATE TABLE groups (
  id INTEGER PRIMARY KEY, size INT,
  topic TEXT, status TEXT, letter TEXT, consequence TEXT, sender TEXT, assignee TEXT,
  wouldPass INT, isReady INT, isPredicted INT, isRepairable INT, kinds TEXT
);
CREATE TABLE faults (task INT, firstSeen INT, number INT, groupId INT, PRIMARY KEY (task, firstSeen, number)) WITHOUT ROWID;
CREATE TABLE sharedTasks (task INTEGER PRIMARY KEY);
CREATE TRIGGER share AFTER INSERT ON faults
WHEN EXISTS (SELECT 1 FROM faults WHERE task = new.task AND number != new.number)
BEGIN INSERT OR IGNORE INTO sharedTasks VALUES (new.task); END;
CREATE TABLE covers (decision TEXT, number INT, PRIMARY KEY (decision, number)) WITHOUT ROWID;
CREATE TABLE closed (id TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE days (
  topic TEXT, day TEXT, field TEXT, sender TEXT, opened INT, closed INT, timed INT, msToClose REAL,
  PRIMARY KEY (topic, day, field, sender)
) WITHOUT ROWID;
CREATE TABLE traffic (topic TEXT, day TEXT, sender TEXT, records INT, faulty INT, PRIMARY KEY (topic, day, sender)) WITHOUT ROWID;
CREATE TABLE names (topic TEXT, kind TEXT, name TEXT, PRIMARY KEY (topic, kind, name)) WITHOUT ROWID;
CREATE TABLE changes (output TEXT, key TEXT, timestamp INT, json TEXT, PRIMARY KEY (output, key, timestamp)) WITHOUT ROWID;

CREATE TABLE partitions (id INTEGER PRIMARY KEY, role TEXT, topic TEXT, partition INT, UNIQUE (role, topic, partition));
CREATE TABLE mentions (id INTEGER PRIMARY KEY, entries BLOB);

CREATE TABLE decisions (
  position INTEGER PRIMARY KEY, id TEXT UNIQUE, action TEXT, at INT, by TEXT, revokes TEXT, until TEXT,
  topic TEXT, key TEXT, place TEXT, caseId TEXT, json TEXT
);
CREATE INDEX decisions_by_time ON decisions (at);
CREATE INDEX decisions_by_action ON decisions (action, at, by);
CREATE INDEX decisions_by_person ON decisions (by, at);
CREATE INDEX decisions_by_key ON decisions (key, topic) WHERE key IS NOT NULL;
CREATE INDEX decisions_by_place ON decisions (place) WHERE place IS NOT NULL;
CREATE INDEX decisions_by_case ON decisions (caseId) WHERE caseId IS NOT NULL;
CREATE INDEX decisions_revoking ON decisions (revokes) WHERE revokes IS NOT NULL;
CREATE TABLE decidedValues (value TEXT, position INT, PRIMARY KEY (value, position)) WITHOUT ROWID;
CREATE TABLE inForce (id TEXT PRIMARY KEY, action TEXT, until TEXT, json TEXT);
CREATE INDEX inForce_by_end ON inForce (until, action);

CREATE TABLE jobs (
  number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, at INT, request TEXT, state TEXT,
  version INT, startedAt INT, failure TEXT, counts TEXT
);
CREATE TABLE items (
  id INTEGER PRIMARY KEY, job INT, record INT, target TEXT, result TEXT, acts INT, details TEXT, decision TEXT
);
CREATE INDEX items_by_result ON items (job, result);`;

/** Each costs every write of a record, so a command makes only those that it turns out to need. */
export const INDEXES = {
  id: "records_by_id ON records (id)",
  object: "records_by_object ON records (object) WHERE isLive",
  key: "records_by_key ON records (key, topic)",
  group: "records_by_group ON records (groupId, firstSeen, timestamp) WHERE isCase",
  age: "records_by_age ON records (firstSeen, number, groupId) WHERE isCase",
};

/** Version 0.2.0 numbered no schema. Its tables are set aside under this prefix until `from-0.2.ts` has read them. */
export const OLD = "old_";

function setAsideTablesOf02(database: Database): void {
  const all = database
    .sql<{ type: string; name: string }>(
      "SELECT type, name FROM sqlite_schema WHERE name NOT LIKE 'sqlite_%'",
    )
    .all();
  for (const { type, name } of all) if (type !== "table") database.exec(`DROP ${type} "${name}"`);
  for (const { type, name } of all)
    if (type === "table") database.exec(`ALTER TABLE "${name}" RENAME TO "${OLD}${name}"`);
}

/** The one at an index leads from that version to the next. */
const MIGRATIONS: readonly ((database: Database) => void)[] = [
  (database) => {
    setAsideTablesOf02(database);
    database.exec(TABLES);
  },
];

/** Within the database's open transaction, so a kill leaves the store as it was. */
export function migrate(database: Database): void {
  const version = database.sql<{ user_version: number }>("PRAGMA user_version").get()?.user_version ?? 0;
  if (version > MIGRATIONS.length)
    throw new CannotRun(
      "a later version of makogate has made this store. Use that version, or name another file.",
    );
  for (const migration of MIGRATIONS.slice(version)) migration(database);
  database.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
}
