/** A job is one action from its preview to its result, with an item for each case, decision or uploaded row. */
import type { Database } from "../../cases/store/database.ts";
import { flag } from "../../cases/store/incidents.ts";
import type { Fix } from "../../cleanup/fixes.ts";
import type { Details } from "../../cleanup/redrive/steps.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { Request } from "../actions/request.ts";

/**
 * `failed` has changed nothing. A job that was killed or lost Kafka is `interrupted`, until Kafka has shown what it
 * did, and then `stopped`.
 */
export type JobState = "planning" | "planned" | "failed" | "running" | "interrupted" | "stopped" | "done";

/** The first two are what a plan intends, and become the next three. The others are final in a plan too. */
export const RESULTS = [
  "ready",
  "decidable",
  "sent",
  "decided",
  "undone",
  "faulty",
  "refused",
  "superseded",
  "changed",
] as const;
export type Result = (typeof RESULTS)[number];

export interface Job {
  readonly number: number;
  readonly at: number;
  readonly request: Request;
  readonly state: JobState;
  /** That of the worklist when it was planned. */
  readonly version: number;
  readonly startedAt: number | null;
  readonly failure: Sentence | undefined;
  /** `acting` are the items for which something is to be written. */
  readonly counts: Readonly<Partial<Record<Result | "acting", number>>>;
}

export interface ItemDetails extends Partial<Details> {
  readonly reason?: Sentence | undefined;
  /** From an upload. */
  readonly fixes?: readonly Fix[] | undefined;
}

export interface Item {
  readonly id: number;
  readonly incident: number | null;
  /** The ID of a decision that is to be revoked or extended. */
  readonly target: string | null;
  readonly result: Result;
  readonly acts: number;
  readonly details: ItemDetails;
  /** The ID of one of its decisions, noted before they are written. */
  readonly decision: string | null;
}

const BATCH = 1000;
/** Jobs hold values, which the topic of decisions can erase and this table cannot. */
const KEPT_MS = { preview: 86_400_000, result: 30 * 86_400_000 };

type JobRow = Omit<Job, "request" | "failure" | "counts"> & {
  request: string;
  failure: string | null;
  counts: string;
};
type ItemRow = Omit<Item, "details"> & { details: string };

const jobIn = (row: JobRow): Job => ({
  ...row,
  request: JSON.parse(row.request),
  failure: JSON.parse(row.failure ?? "null") ?? undefined,
  counts: JSON.parse(row.counts),
});
const itemIn = (row: ItemRow): Item => ({ ...row, details: JSON.parse(row.details) });

export class Jobs {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  /** Changes whenever one of the latest jobs does. */
  get revision(): string {
    const latest = this.database
      .sql<Job>("SELECT number, state FROM jobs ORDER BY number DESC LIMIT 10")
      .all();
    return latest.map(({ number, state }) => number + state).join("");
  }

  get(id: string): Job | undefined {
    return this.database.sql<JobRow>("SELECT * FROM jobs WHERE id = ?").all(id).map(jobIn)[0];
  }

  /** The latest first. */
  inStates(states: readonly JobState[], most: number): Job[] {
    return this.database
      .sql<JobRow>(
        "SELECT * FROM jobs WHERE state IN (SELECT value FROM json_each(?)) ORDER BY number DESC LIMIT ?",
      )
      .all(JSON.stringify(states), most)
      .map(jobIn);
  }

  add(request: Request, version: number): Job {
    this.database
      .sql("INSERT INTO jobs (id, at, request, state, version, counts) VALUES (?, ?, ?, 'planning', ?, '{}')")
      .run(request.id, Date.now(), JSON.stringify(request), version);
    return this.get(request.id) as Job;
  }

  /** Also counts its items. */
  setState({ number }: Job, state: JobState, failure?: Sentence): void {
    const counted = this.database
      .sql<{ name: string; count: number }>(
        `SELECT result AS name, count(*) AS count FROM items WHERE job = ?1 GROUP BY result
         UNION ALL SELECT 'acting', count(*) FROM items WHERE job = ?1 AND acts = 1`,
      )
      .all(number);
    this.database
      .sql(
        `UPDATE jobs SET state = ?1, counts = ?, failure = coalesce(?, failure), startedAt = iif(?1 = 'running', ?, startedAt)
         WHERE number = ?`,
      )
      .run(
        state,
        JSON.stringify(Object.fromEntries(counted.map(({ name, count }) => [name, count]))),
        failure ? JSON.stringify(failure) : null,
        Date.now(),
        number,
      );
  }

  forgetOld(): void {
    const old = this.database
      .sql<{ number: number }>("DELETE FROM jobs WHERE at < iif(startedAt IS NULL, ?, ?) RETURNING number")
      .all(Date.now() - KEPT_MS.preview, Date.now() - KEPT_MS.result);
    for (const { number } of old) this.database.sql("DELETE FROM items WHERE job = ?").run(number);
  }

  /** An item acts until it is settled otherwise. A second one for the same incident is passed over. */
  addItem({ number }: Job, { incident = null, target = null, details = {} }: Partial<Item>): void {
    this.database
      .sql("INSERT OR IGNORE INTO items VALUES (NULL, ?, ?, ?, 'decidable', 1, ?, NULL)")
      .run(number, incident, target, JSON.stringify(details));
  }

  /** It keeps the item's rows of an upload. */
  settle(item: Item, result: Result, acts: boolean, details: ItemDetails = {}): void {
    this.database
      .sql("UPDATE items SET result = ?, acts = ?, details = ? WHERE id = ?")
      .run(result, flag(acts), JSON.stringify({ ...details, fixes: item.details.fixes }), item.id);
  }

  noteDecision({ id }: Item, decision: string): void {
    this.database.sql("UPDATE items SET decision = ? WHERE id = ?").run(decision, id);
  }

  itemOf({ number }: Job, incident: number): Item | undefined {
    return this.database
      .sql<ItemRow>("SELECT * FROM items WHERE job = ? AND incident = ?")
      .all(number, incident)
      .map(itemIn)[0];
  }

  /** A few at a time, so that the caller may change them. */
  *acting({ number }: Job): Generator<Item[]> {
    const next = this.database.sql<ItemRow>(
      `SELECT * FROM items INDEXED BY items_acting WHERE job = ? AND acts = 1 AND id > ? ORDER BY id LIMIT ${BATCH}`,
    );
    for (let batch = next.all(number, 0); batch.length > 0; batch = next.all(number, batch.at(-1)?.id ?? 0))
      yield batch.map(itemIn);
  }

  /** With -1 for `most`, all. */
  *items({ number }: Job, result: Result, most: number): Generator<Item> {
    const rows = this.database.sql<ItemRow>(
      "SELECT * FROM items WHERE job = ? AND result = ? ORDER BY id LIMIT ?",
    );
    for (const row of rows.iterate(number, result, most)) yield itemIn(row);
  }

  /** For a store that is caught up: what was still intended is what the ledger and the log now show. */
  conclude({ number }: Job): void {
    this.database
      .sql(
        `UPDATE items SET result = CASE
           WHEN result = 'ready' AND EXISTS (
             SELECT 1 FROM incidents JOIN redriven USING (topic, partition, offset, timestamp)
             WHERE incidents.id = items.incident AND at >= (SELECT startedAt FROM jobs WHERE number = ?1)
           ) THEN 'sent'
           WHEN result = 'decidable' AND decision IN (SELECT id FROM decisions) THEN 'decided'
           ELSE 'undone' END
         WHERE job = ?1 AND result IN ('ready', 'decidable')`,
      )
      .run(number);
  }
}
