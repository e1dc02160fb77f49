/** The table of faulty records. `save` is its one way in, and keeps the counts and the links in step. */

import type { Position } from "../../kafka/partition.ts";
import { keyName, keyNamed } from "../../rules/scope.ts";
import type { Target } from "../model/action.ts";
import type { Place } from "../model/case.ts";
import { isError } from "../model/findings.ts";
import { type FaultyRecord, findingsOf, newKeyOf, shownFindings } from "../model/record.ts";
import { errorsIn, taskOf } from "../model/task.ts";
import { type Backlog, recordCountsAs, wasOpen } from "./backlog.ts";
import type { Database, Value } from "./database.ts";
import { Groups } from "./groups.ts";
import type { Notes } from "./notes.ts";
import { INDEXES } from "./schema.ts";

/** When a record's state has to be worked out again. */
export const PENDING = { no: 0, now: 1, afterHistory: 2 } as const;
export type Pending = (typeof PENDING)[keyof typeof PENDING];

export const COLUMNS =
  "number, topic, partition, offset, timestamp, key, object, id, firstSeen, version, reported, facts";

export type Row = Pick<FaultyRecord, "number" | "id" | "firstSeen" | "version" | keyof Place> & {
  readonly key: string | null;
  readonly object: string | null;
  readonly reported: string | null;
  readonly facts: string;
};

export function recordIn(row: Row): FaultyRecord {
  const { number, topic, partition, offset, timestamp, id, firstSeen, version } = row;
  const [key, object] = [row.key === null ? null : keyNamed(row.key), row.object ?? undefined];
  const columns = { number, topic, partition, offset, timestamp, key, object, id, firstSeen, version };
  return Object.assign(columns, { reported: row.reported ?? undefined }, JSON.parse(row.facts));
}

/** All that has no column of its own. */
function factsOf(record: FaultyRecord): string {
  const { table, about, count, rules, gate, gap, isLetter, letter, sent, changes, judged, isUnjudged } =
    record;
  const { ofHistory, ofOthers, accepted, inInput, earlier, replacedAt, isOvertaken, state, isReady } = record;
  const facts: Record<Exclude<keyof FaultyRecord, keyof Row>, unknown> = {
    table,
    about,
    count,
    rules,
    gate,
    gap,
    isLetter,
    letter,
    sent,
    changes,
    judged,
    isUnjudged,
    ofHistory,
    ofOthers,
    accepted,
    inInput,
    earlier,
    replacedAt,
    isOvertaken,
    state,
    isReady,
    resistsRepair: record.resistsRepair,
    deletedAt: record.deletedAt,
  };
  return JSON.stringify(facts);
}

/** Its tasks, and the decisions that hold for it. An error that a waiver covers has the negative of its task. */
function linksOf(record: FaultyRecord): string {
  const tasks = errorsIn(shownFindings(record)).map((finding) => taskOf(finding));
  const all = record.state.waived ? findingsOf(record).filter(isError).map(taskOf) : [];
  const covered = all.filter((task) => !tasks.includes(task)).map((task) => -task);
  return JSON.stringify([...new Set([...tasks, ...covered]), ...(record.state.covers ?? [])]);
}

/** What a row has added to the other tables. */
interface Listing {
  readonly groupId: number;
  readonly firstSeen: number;
  readonly isCase: number;
  readonly settledAt: number | null;
  readonly links: string | null;
  readonly countedAs: string;
}

const LISTING = "groupId, firstSeen, isCase, settledAt, links, countedAs";

const BATCH = 1000;
/** Also where a waiver covers the error. */
const OF_TASKS = "SELECT number FROM json_each(?) CROSS JOIN faults ON task IN (value, -value)";
/** These seldom change, and most of the indexes are on them. */
const NAMING = "topic, partition, offset, timestamp, key, object, id, isLive";
const STANDING = `${LISTING}, version, reported, facts, keptAt, newKey, hasOthers, pending`;
const REPLACE = `REPLACE INTO records (number, ${NAMING}, ${STANDING}) VALUES (${"?, ".repeat(21)}?)`;
/** It leaves those indexes alone. To the trigger of `feed.ts` it is an insert like the other. */
const AMEND = `${REPLACE} ON CONFLICT (number) DO UPDATE SET (${STANDING}) = (${STANDING.replace(/\w+/g, "excluded.$&")})`;
const OLD = `SELECT ${LISTING}, (${NAMING}) IS (${"?, ".repeat(7)}?) AS isNamedAlike FROM records WHERE number = ?`;

export class Records {
  private readonly database: Database;
  private readonly notes: Notes;
  private readonly backlog: Backlog;
  private readonly indexes = new Set<string>();
  private writer: Groups | undefined;
  private hasLinks: boolean;
  /** That of the changes since the last `flush`. */
  private version: number | undefined;

  constructor(database: Database, notes: Notes, backlog: Backlog) {
    this.database = database;
    this.notes = notes;
    this.backlog = backlog;
    this.hasLinks = notes.get("has links") === true;
  }

  byNumber(number: number): FaultyRecord | undefined {
    return this.first("number = ?", number);
  }

  at({ topic, partition, offset, timestamp }: Place): FaultyRecord | undefined {
    return this.first(
      "topic = ? AND partition = ? AND offset = ? AND timestamp = ?",
      topic,
      partition,
      offset,
      timestamp,
    );
  }

  between({ topic, partition, offset }: Position, end: number): FaultyRecord[] {
    return this.all(
      "topic = ? AND partition = ? AND offset >= ? AND offset < ?",
      topic,
      partition,
      offset,
      end,
    );
  }

  /** The times of those in the range that the case topic keeps, by their offsets. */
  keptBetween({ topic, partition, offset }: Position, end: number): Map<number, number> {
    const row = this.database
      .sql<{ pairs: string }>(
        `SELECT json_group_array(json_array(offset, timestamp)) AS pairs FROM records
         WHERE topic = ? AND partition = ? AND offset >= ? AND offset < ? AND keptAt IS NOT NULL`,
      )
      .get(topic, partition, offset, end);
    return new Map(JSON.parse(row?.pairs ?? "[]"));
  }

  /** The records of a case, its latest first. With `andParts`, also those of its further partial updates. */
  ofCase(id: string, andParts = false): FaultyRecord[] {
    this.index("id");
    const parts = andParts ? this.all("id > ? AND id < ?", `${id}:`, `${id};`) : [];
    return [...this.all("id = ? ORDER BY isCase DESC, isLive DESC, timestamp DESC LIMIT 100", id), ...parts];
  }

  /** Those of an object that no later record has replaced. */
  liveOf(topic: string, object: string): FaultyRecord[] {
    this.index("object");
    return this.all("object = ? AND isLive AND +topic = ?", object, topic);
  }

  /** The numbers of an input's cases that have an error of these tasks. */
  ofTasks(topic: string, tasks: readonly number[]): number[] {
    this.link();
    const rows = this.database.sql<{ number: number }>(
      `SELECT number FROM records WHERE number IN (${OF_TASKS}) AND isCase AND +topic = ?`,
    );
    return rows.all(JSON.stringify(tasks), topic).map(({ number }) => number);
  }

  withKey(topic: string, key: Buffer): FaultyRecord[] {
    this.index("key");
    return this.all("key = ? AND topic = ?", keyName(key), topic);
  }

  /** Those whose findings or changes have this text. It has to read the whole table. */
  withText(text: string): FaultyRecord[] {
    return this.all("instr(reported, ?1) OR instr(facts, ?1)", JSON.stringify(text).slice(1, -1));
  }

  /** Those that were sent under this key, which is not their own. */
  sentUnder(topic: string, key: Buffer): FaultyRecord[] {
    return this.all("newKey = ? AND +topic = ?", key.toString("base64"), topic);
  }

  /** A few at a time, so that the caller may save them meanwhile. */
  *where(
    which: "live" | "with-others" | "pending" | "pending-after-history",
    topic: string,
  ): Generator<FaultyRecord> {
    const condition = {
      live: "isLive",
      "with-others": "hasOthers",
      pending: `pending > 0 AND pending = ${PENDING.now}`,
      "pending-after-history": "pending > 0",
    }[which];
    const row = this.database
      .sql<{ numbers: string }>(
        `SELECT json_group_array(number) AS numbers FROM records WHERE ${condition} AND ${which === "with-others" ? "" : "+"}topic = ?`,
      )
      .get(topic);
    yield* this.each(JSON.parse(row?.numbers ?? "[]"));
  }

  *each(numbers: readonly number[]): Generator<FaultyRecord> {
    for (let at = 0; at < numbers.length; at += BATCH) yield* this.numbered(numbers.slice(at, at + BATCH));
  }

  /** In the order in which the gate has come to them, which is that of the case topic. */
  inOrderOfSending<T extends Target>(targets: readonly T[]): T[] {
    const row = this.database
      .sql<{ order: string }>(
        `SELECT json_group_array(at ORDER BY keptAt, partition, offset, number, at) AS "order"
        FROM (SELECT key AS at, value FROM json_each(?)) CROSS JOIN records ON number = value`,
      )
      .get(JSON.stringify(targets.map(({ record }) => record)));
    return JSON.parse(row?.order ?? "[]").map((at: number) => targets[at]);
  }

  /** In the order that is given. */
  numbered(numbers: readonly number[]): FaultyRecord[] {
    return this.database
      .sql<Row>(
        `SELECT ${COLUMNS} FROM (SELECT value FROM json_each(?)) CROSS JOIN records ON number = value`,
      )
      .all(JSON.stringify(numbers))
      .map(recordIn);
  }

  save(record: FaultyRecord, pending: Pending): void {
    const { database, groups } = this;
    const { number, topic, partition, offset, timestamp, key, object = null, id, state, gate } = record;
    const groupId = groups.idOf(record);
    const now: Listing = {
      groupId,
      firstSeen: record.firstSeen,
      isCase: Number(state.status !== undefined),
      settledAt: state.settledAt ?? null,
      links: groupId > 0 ? linksOf(record) : null,
      countedAs: state.status && wasOpen(record) ? recordCountsAs(record) : "",
    };
    const isLive = Number(gate !== undefined || (record.inInput === true && record.replacedAt === undefined));
    const naming = [topic, partition, offset, timestamp, key && keyName(key), object, id, isLive];
    const old = number
      ? database.sql<Listing & { isNamedAlike: number }>(OLD).get(...naming, number)
      : undefined;
    const version = this.nextVersion();
    const [was, is] = [groups.facets(old?.groupId ?? 0), groups.facets(groupId)];
    if (was?.status !== is?.status || was?.assignee !== is?.assignee || old?.links !== now.links)
      record.version = version;

    const { lastInsertRowid } = database
      .sql(old?.isNamedAlike ? AMEND : REPLACE)
      .run(
        number || null,
        ...naming,
        groupId,
        now.firstSeen,
        now.isCase,
        now.settledAt,
        now.links,
        now.countedAs,
        record.version,
        record.reported ?? null,
        factsOf(record),
        gate?.keptAt ?? null,
        newKeyOf(record) ?? null,
        Number(record.ofOthers !== undefined),
        pending,
      );
    // After an amendment, that is the number of another row.
    record.number ||= Number(lastInsertRowid);
    const isRelinked = old?.links !== now.links || old.groupId !== groupId || old.firstSeen !== now.firstSeen;
    if (old) this.list(record, old, -1, isRelinked);
    this.list(record, now, 1, isRelinked);
  }

  remove(record: FaultyRecord): void {
    const rows = this.database.sql<Listing>(`DELETE FROM records WHERE number = ? RETURNING ${LISTING}`);
    for (const old of rows.all(record.number)) this.list(record, old, -1, true);
    this.nextVersion();
  }

  /** Has the state of the cases and live records among these worked out again. */
  touchAll(): void {
    this.touch("1");
  }

  touchRange({ topic, partition, offset }: Position, end: number, which: "all" | "not-kept"): void {
    const more = which === "all" ? "" : " AND keptAt IS NULL";
    this.touch(
      `topic = ? AND partition = ? AND offset >= ? AND offset < ?${more}`,
      topic,
      partition,
      offset,
      end,
    );
  }

  touchCase(id: string): void {
    this.index("id");
    this.touch("id = ?", id);
  }

  /** `key` is a `keyName`. */
  touchKey(key: string): void {
    this.index("key");
    this.touch("key = ?", key);
  }

  touchLinked(tasks: readonly number[], decision: string): void {
    this.link();
    this.touch("number IN (SELECT number FROM covers WHERE decision = ?)", decision);
    this.touch(`number IN (${OF_TASKS})`, JSON.stringify(tasks));
  }

  get isEmpty(): boolean {
    return this.database.sql("SELECT 1 FROM records").get() === undefined;
  }

  index(name: keyof typeof INDEXES): void {
    if (this.indexes.has(name) || this.database.isReadOnly) return;
    this.database.exec(`CREATE INDEX IF NOT EXISTS ${INDEXES[name]}`);
    this.indexes.add(name);
  }

  /** Fills the tables that lead from a faulty value or a decision to its records. From then on, `save` keeps them. */
  link(): void {
    if (this.hasLinks) return;
    this.database.exec(`
      INSERT INTO faults SELECT value, firstSeen, number, groupId FROM records, json_each(links) WHERE type = 'integer' ORDER BY 1, 2, 3;
      INSERT INTO covers SELECT value, number FROM records, json_each(links) WHERE type = 'text' AND instr(links, '"')`);
    this.hasLinks = true;
    this.notes.set("has links", true);
  }

  flush(): void {
    this.writer?.flush();
    if (this.version !== undefined) this.notes.set("version", this.version);
    this.version = undefined;
  }

  /** It is a time, so that it is also above all that a page of an earlier store can have shown. */
  private nextVersion(): number {
    this.version ??= Math.max(Date.now(), (this.notes.get<number>("version") ?? 0) + 1);
    return this.version;
  }

  private get groups(): Groups {
    this.writer ??= new Groups(this.database);
    return this.writer;
  }

  private list({ number, topic }: FaultyRecord, listing: Listing, step: 1 | -1, isRelinked: boolean): void {
    this.groups.count(listing.groupId, step);
    if (listing.countedAs) this.backlog.count(topic, listing, step);
    if (isRelinked && this.hasLinks) this.setLinks(number, listing, step);
  }

  private setLinks(
    number: number,
    { groupId, firstSeen, links }: Omit<Listing, "isCase" | "settledAt">,
    step: 1 | -1,
  ): void {
    const { database } = this;
    for (const link of links === null ? [] : (JSON.parse(links) as (number | string)[])) {
      if (typeof link === "string")
        database
          .sql(
            step > 0
              ? "INSERT INTO covers VALUES (?, ?)"
              : "DELETE FROM covers WHERE decision = ? AND number = ?",
          )
          .run(link, number);
      else if (step > 0)
        database.sql("INSERT INTO faults VALUES (?, ?, ?, ?)").run(link, firstSeen, number, groupId);
      else
        database
          .sql("DELETE FROM faults WHERE task = ? AND firstSeen = ? AND number = ?")
          .run(link, firstSeen, number);
    }
  }

  private touch(condition: string, ...values: Value[]): void {
    this.database
      .sql(`UPDATE records SET pending = ${PENDING.now} WHERE ${condition} AND (isLive OR isCase)`)
      .run(...values);
  }

  private first(condition: string, ...values: Value[]): FaultyRecord | undefined {
    const row = this.database.sql<Row>(`SELECT ${COLUMNS} FROM records WHERE ${condition}`).get(...values);
    return row && recordIn(row);
  }

  private all(condition: string, ...values: Value[]): FaultyRecord[] {
    return this.database
      .sql<Row>(`SELECT ${COLUMNS} FROM records WHERE ${condition}`)
      .all(...values)
      .map(recordIn);
  }
}
