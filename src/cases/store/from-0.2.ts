/**
 * The second half of the first migration: fills the new tables from those of version 0.2.0, and drops these. The inputs
 * are then judged again as after any change of rules, so this matters most for what Kafka has deleted.
 */
import type { Decision } from "../../decisions/decision.ts";
import { fingerprintOf, hexOf } from "../../state/fingerprint.ts";
import { keyIn } from "../../state/memory/known-keys.ts";
import type { CaseStatus, Consequence } from "../model/case.ts";
import { isError, isSameFault, type StoredFinding } from "../model/findings.ts";
import { type IdUse, ROLE, type Role } from "../model/id-uses.ts";
import { caseIdAt, type FaultyRecord, newRecord } from "../model/record.ts";
import { type Backlog, recordCountsAs } from "./backlog.ts";
import type { Database } from "./database.ts";
import { asBuffer } from "./database.ts";
import type { DecisionLog } from "./decision-log.ts";
import type { IdIndex } from "./ids.ts";
import type { Notes } from "./notes.ts";
import type { ObjectTable } from "./objects.ts";
import { FLAG } from "./objects.ts";
import type { Records } from "./records.ts";
import { PENDING } from "./records.ts";
import { OLD } from "./schema.ts";

interface Store {
  readonly database: Database;
  readonly notes: Notes;
  readonly records: Records;
  readonly backlog: Backlog;
  readonly objects: ObjectTable;
  readonly ids: IdIndex;
  readonly decisions: DecisionLog;
}

type Texts = Record<
  "about" | "reported" | "rules" | "copiedTo" | "judged" | "changedId" | "duplicate" | "across" | "until",
  string | null
>;
type Numbers = Record<
  "letterPartition" | "letterOffset" | "since" | "earlierAt" | "closedAt" | "sentAt" | "isRepaired",
  number | null
>;

interface Incident
  extends Texts,
    Numbers,
    Record<"id" | "partition" | "offset" | "timestamp" | "heldBefore", number> {
  readonly topic: string;
  readonly key: Uint8Array | null;
  readonly sentKey: Uint8Array | null;
  readonly status: CaseStatus | null;
  readonly consequence: Consequence | null;
  readonly inInput: number;
  readonly isLatest: number;
  readonly isHeld: number;
  readonly isPredicted: number;
  readonly hadEarlier: number;
  readonly opens: number;
}

const OLD_ROLES: readonly Role[] = [ROLE.owns, ROLE.names, ROLE.refers, ROLE.mistypes];

function nameOf(key: Buffer) {
  const { bytes, start, end } = keyIn({ key }) as NonNullable<ReturnType<typeof keyIn>>;
  return { name: fingerprintOf(bytes, start, end), key: { bytes, start, end } };
}

function recordOf(old: Incident): FaultyRecord {
  const key = old.key && asBuffer(old.key);
  const parsed = (text: string | null) => (text === null ? undefined : JSON.parse(text));
  const judged: { findings: StoredFinding[]; ofHistory?: (StoredFinding | null)[] } | undefined = parsed(
    old.judged,
  );
  const isOfHistory = (finding: StoredFinding) =>
    isError(finding) && judged?.ofHistory?.some((other) => other && isSameFault(finding, other));
  const ofHistory = [...(judged?.findings.filter(isOfHistory) ?? []), parsed(old.changedId) ?? []].flat();
  const ofOthers = [parsed(old.duplicate) ?? [], parsed(old.across) ?? []].flat();
  const isHeld = old.isHeld === 1 && old.status !== null;
  const consequence =
    old.consequence === "missing" || old.consequence === "stale" ? old.consequence : undefined;
  const isCorrected = old.status === "corrected" && old.sentAt === null;
  return {
    ...newRecord(old, key),
    object: key ? hexOf(nameOf(key).name) : undefined,
    about: parsed(old.about),
    firstSeen: old.since ?? old.timestamp,
    count: old.heldBefore + 1,
    reported: old.reported ?? undefined,
    rules: old.rules ?? undefined,
    gate:
      old.status && !old.isPredicted
        ? {
            outcome: isHeld ? "held" : isCorrected ? "corrected" : "forwarded",
            consequence,
            unverified: true,
          }
        : undefined,
    isLetter: old.letterOffset !== null || undefined,
    letter:
      old.letterOffset === null
        ? undefined
        : {
            partition: old.letterPartition ?? 0,
            offset: old.letterOffset,
            copiedTo: old.copiedTo ?? undefined,
          },
    sent:
      old.sentAt === null
        ? undefined
        : {
            at: old.sentAt,
            sentKey: old.sentKey ? asBuffer(old.sentKey).toString("base64") : undefined,
            isRepaired: old.isRepaired === null ? undefined : old.isRepaired === 1,
          },
    judged: judged?.findings.filter((finding) => !isOfHistory(finding)),
    ofHistory: ofHistory.length > 0 ? ofHistory : undefined,
    ofOthers: ofOthers.length > 0 ? ofOthers : undefined,
    inInput: old.inInput === 1 || undefined,
    earlier: old.earlierAt === null ? null : { timestamp: old.earlierAt, isDelete: old.hadEarlier === 0 },
    replacedAt: old.isLatest ? undefined : (old.closedAt ?? old.timestamp),
    state: {
      status: old.status ?? undefined,
      consequence: old.status ? (old.consequence ?? undefined) : undefined,
      isHeld: isHeld || undefined,
      isPredicted: old.isPredicted === 1 || undefined,
      until: old.until ?? undefined,
      settledAt: old.status ? (old.closedAt ?? undefined) : undefined,
    },
  };
}

/** A record keeps its number, by which the items of jobs name it. */
function takeRecords({ database, records, backlog, notes }: Store): void {
  const incidents = database.sql<Incident>(
    `SELECT incidents.*, redriven.at AS sentAt, redriven.sentKey, redriven.isRepaired
     FROM ${OLD}incidents AS incidents LEFT JOIN ${OLD}redriven AS redriven USING (topic, partition, offset, timestamp)
     ORDER BY topic, key, partition, offset`,
  );
  let first: Incident | undefined;
  for (const old of incidents.iterate()) {
    const carriesOn =
      !old.opens && first?.topic === old.topic && old.key && first.key && asBuffer(old.key).equals(first.key);
    first = carriesOn ? first : old;
    const record = { ...recordOf(old), number: old.id, id: caseIdAt(first ?? old) };
    records.save(record, old.status ? PENDING.afterHistory : PENDING.no);
    if (!old.status && old.closedAt !== null)
      backlog.addClosed(
        { ...record, firstSeen: first?.timestamp ?? old.timestamp },
        recordCountsAs(record),
        old.closedAt,
      );
    if (record.gate) notes.change(`has inferred cases ${old.topic}`, true);
  }
}

/** Keys of over 64 bytes were stored as a hash, so those objects are found again only if Kafka still has them. */
function takeObjects({ database, objects, ids, notes }: Store, topics: readonly string[]): void {
  const rows = database.sql<{ name: string; key: Uint8Array; state: string }>(
    `SELECT name, key, state FROM ${OLD}objects JOIN ${OLD}topics ON id = topic WHERE substr(key, 1, 1) = x'00'`,
  );
  const ties = database.sql<{ id: string; role: number; since: number }>(
    `SELECT id, role, since FROM ${OLD}ties WHERE topic = ? AND object = ?`,
  );
  for (const row of rows.iterate()) {
    const [partition, offset, timestamp, , isDeleted, incident, hasMoved, ...ownIds] = JSON.parse(row.state);
    if (offset < 0) continue;
    const { name, key } = nameOf(asBuffer(row.key).subarray(1));
    const slot = objects.add(row.name, name, undefined, key);
    objects.setLatest(slot, partition, offset, timestamp);
    objects.setFlags(
      slot,
      FLAG.isKnown |
        (isDeleted ? FLAG.isDeleted : 0) |
        (incident ? FLAG.isFaulty : 0) |
        (hasMoved ? FLAG.hasMoved : 0),
    );
    const tied = topics.includes(row.name) ? ties.all(topics.indexOf(row.name), row.key) : [];
    const others = tied
      .filter(({ id }) => !ownIds.includes(id))
      .map(({ id, role }) => ({ id, role: OLD_ROLES[role] as Role }));
    ids.setUses(
      slot,
      [...ownIds.map((id: string): IdUse => ({ id, role: ROLE.owns })), ...others],
      tied[0]?.since ?? 0,
    );
  }
  const overlaps = database
    .sql<{ type: string; topic: number }>(`SELECT type, topic FROM ${OLD}overlaps WHERE topic = other`)
    .all();
  for (const [at, topic] of topics.entries())
    notes.set(
      `own types ${topic}`,
      overlaps.flatMap((one) => (one.topic === at ? one.type : [])),
    );
}

function takeNotes({ database, notes }: Store, note: <T>(name: string) => T | undefined): void {
  type Cursor = { topic: string; partition: number; first: number; next: number };
  for (const { topic, partition, first, next } of database
    .sql<Cursor>(`SELECT * FROM ${OLD}cursors WHERE role = 'input'`)
    .all()) {
    const partitions = {
      ...notes.get<{ partitions: object }>(`cursor input ${topic}`)?.partitions,
      [partition]: { first, next, reached: next },
    };
    notes.set(`cursor input ${topic}`, { partitions, readAt: note(`read input ${topic}`) });
    notes.set(`counts ${topic}`, note(`counts ${topic}`));
    notes.set(`unchecked ${topic}`, note(`gaps ${topic}`));
    // No rules have this stamp.
    notes.set(`stamp ${topic}`, {});
  }
  const read = JSON.parse(note<string>("read") ?? "null");
  if (read)
    notes.set("reading", {
      at: read.at,
      inputs: read.inputs,
      unread: read.unread,
      hasHistory: true,
      isReading: true,
      withAllLetters: [],
    });
  notes.set("version", note("version"));
}

/** Only the console had these. A preview that was not confirmed names its cases in the old way, and so has to be asked for again. */
function takeJobs({ database, decisions }: Store): void {
  database.exec(`
    INSERT INTO jobs SELECT number, id, at, json_set(request, '$.cases', json('{"seen":0,"ids":[],"filter":{}}')), state, version, startedAt, failure, counts
      FROM ${OLD}jobs WHERE state != 'planned';
    INSERT INTO items SELECT id, job, incident, target, result, acts, details, decision FROM ${OLD}items WHERE job IN (SELECT number FROM jobs);
    INSERT INTO inForce SELECT * FROM ${OLD}inForce;`);
  for (const { position, json } of database
    .sql<{ position: number; json: string }>(`SELECT position, json FROM ${OLD}decisions`)
    .iterate())
    decisions.add(position, JSON.parse(json) as Decision);
}

export function takeOverFrom02(store: Store): void {
  const { database } = store;
  const tables = database
    .sql<{ name: string }>(`SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '${OLD}*'`)
    .all();
  const has = (table: string) => tables.some(({ name }) => name === OLD + table);
  const note = <T>(name: string): T | undefined =>
    JSON.parse(
      database.sql<{ json: string }>(`SELECT json FROM ${OLD}notes WHERE name = ?`).get(name)?.json ?? "null",
    ) ?? undefined;
  if (has("incidents")) {
    takeNotes(store, note);
    takeRecords(store);
  }
  if (has("objects")) takeObjects(store, note<{ topics: string[] }>("across")?.topics ?? []);
  if (has("jobs")) takeJobs(store);
  for (const { name } of tables) database.exec(`DROP TABLE "${name}"`);
}
