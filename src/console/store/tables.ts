/**
 * What the console adds to the store. An incident's row is too wide to be scanned for a screen, so each case is also
 * listed in narrow tables, with running counts. All but `jobs` and `items` follow from the incidents and the decisions.
 */
import type { Store } from "../../cases/store/store.ts";

const TABLES = `
-- The incidents that have to be listed again. A trigger fills it, so it also notes what a command did to the store.
CREATE TABLE changed (incident INTEGER PRIMARY KEY);
CREATE TRIGGER note_change AFTER UPDATE OF status ON incidents BEGIN INSERT OR IGNORE INTO changed VALUES (new.id); END;

-- A shape is one combination of all that the filters can ask, so a filter is a set of shapes. '' stands for none.
CREATE TABLE shapes (
  id INTEGER PRIMARY KEY,
  topic TEXT, status TEXT, consequence TEXT, sender TEXT, assignee TEXT, isReady INT, isPredicted INT, kinds TEXT,
  cases INT DEFAULT 0,
  UNIQUE (topic, status, consequence, sender, assignee, isReady, isPredicted, kinds)
);
CREATE TABLE listed (incident INTEGER PRIMARY KEY, shape INT, since INT, key TEXT, tasks TEXT, links TEXT, version INT);
CREATE INDEX listed_by_age ON listed (since, incident, shape);
CREATE INDEX listed_by_key ON listed (key);

CREATE TABLE tasks (id INTEGER PRIMARY KEY, cases INT);
CREATE INDEX tasks_by_size ON tasks (cases) WHERE cases > 1;
CREATE TABLE members (task INT, since INT, incident INT, shape INT, PRIMARY KEY (task, since, incident)) WITHOUT ROWID;
CREATE TABLE shares (task INT, shape INT, cases INT, PRIMARY KEY (task, shape)) WITHOUT ROWID;

-- From a faulty value, as JSON, or from the ID of what covers a fault, to the cases that have it.
CREATE TABLE links (name TEXT, incident INT, PRIMARY KEY (name, incident)) WITHOUT ROWID;

CREATE TABLE counted (incident INTEGER PRIMARY KEY, opened TEXT, closed TEXT);
CREATE TABLE days (day TEXT PRIMARY KEY, opened INT, closed INT) WITHOUT ROWID;

CREATE TABLE decisions (
  position INTEGER PRIMARY KEY, id TEXT UNIQUE, action TEXT, at INT, by TEXT, revokes TEXT,
  topic TEXT, key TEXT, partition INT, offset INT, timestamp INT, json TEXT
);
CREATE INDEX decisions_by_time ON decisions (at);
CREATE INDEX decisions_by_action ON decisions (action, at, by);
CREATE INDEX decisions_by_person ON decisions (by, at);
CREATE INDEX decisions_by_key ON decisions (key, topic) WHERE key IS NOT NULL;
CREATE INDEX decisions_by_place ON decisions (offset, partition, topic) WHERE offset IS NOT NULL;
CREATE INDEX decisions_revoking ON decisions (revokes) WHERE revokes IS NOT NULL;
CREATE TABLE decidedValues (value TEXT, position INT, PRIMARY KEY (value, position)) WITHOUT ROWID;

CREATE TABLE inForce (id TEXT PRIMARY KEY, action TEXT, until TEXT, json TEXT);
CREATE INDEX inForce_by_end ON inForce (until, action);

CREATE TABLE jobs (
  number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, at INT, request TEXT, state TEXT,
  version INT, startedAt INT, failure TEXT, counts TEXT
);
CREATE TABLE items (
  id INTEGER PRIMARY KEY, job INT, incident INT, target TEXT, result TEXT, acts INT, details TEXT, decision TEXT
);
CREATE UNIQUE INDEX items_by_incident ON items (job, incident);
CREATE INDEX items_by_result ON items (job, result);
CREATE INDEX items_acting ON items (job, acts);`;

/** Where the listed inputs are other ones than before, every incident is listed again. */
export function listInputs(store: Store, inputs: readonly string[]): void {
  if (`${store.note("inputs")}` === `${inputs}`) return;
  store.database.exec("INSERT OR IGNORE INTO changed SELECT id FROM incidents");
  store.setNote("inputs", inputs);
}

export function addTables({ database }: Store): void {
  if (!database.sql("SELECT 1 FROM sqlite_schema WHERE name = 'listed'").get()) database.exec(TABLES);
}
