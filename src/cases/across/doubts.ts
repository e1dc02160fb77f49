/** Turns the doubts that have waited long enough into problems. It reads nothing but the store. */
import type { Problem } from "../../identifiers/problem.ts";
import { kindOf, valueOfFact } from "../../rules/across/known.ts";
import { keyText } from "../case.ts";
import type { Database } from "../store/database.ts";
import type { Store } from "../store/store.ts";
import { type Holder, ROLE } from "../store/ties.ts";
import { type Scope, scopeIn, setScope } from "./scope.ts";
import { keyOrPlaceOf } from "./ties-in.ts";
import { isSameObject, type Web } from "./web.ts";

/** How long a record may be ahead of the one that it belongs with. */
export const GRACE_MS = 15 * 60_000;

/** Two inputs that have more than this share of the smaller one's IDs in common hold the same objects. */
const ACCIDENTAL = 0.1;
const MOST_OTHER_KEYS = 5;
const BATCH = 10_000;

/** What has been read of one input. */
export interface Sight {
  readonly name: string;
  readonly output: string;
  /** Whether it was read from its very first record. */
  readonly hasAll: boolean;
  /** The time up to which no record of it is still to come. */
  readonly horizon: number;
}

export interface Doubt {
  readonly type: string;
  readonly value: string;
  /** Null for the own ID. */
  readonly path: string | null;
  readonly problem: Problem;
}

export type WhyUnchecked = "not-read" | "read-in-part" | "no-own-ids";

type Overlap = { type: string; topic: number; other: number; count: number };

const pairName = (type: string, one: number, other: number) =>
  `${type} ${Math.min(one, other)} ${Math.max(one, other)}`;

export class Doubts {
  /** By type, why its references cannot be checked. */
  readonly unchecked = new Map<string, WhyUnchecked>();
  private readonly store: Store;
  private readonly database: Database;
  private readonly web: Web;
  private readonly sights: ReadonlyMap<number, Sight>;
  private readonly scope: Scope;
  /** The pairs of inputs between which one ID is a duplicate. */
  private readonly rivals: readonly string[];

  constructor(store: Store, web: Web, sights: readonly Sight[]) {
    this.store = store;
    this.database = store.database;
    this.web = web;
    this.sights = new Map(sights.map((sight) => [web.numberOf(sight.name), sight]));
    const overlaps = this.database.sql<Overlap>("SELECT * FROM overlaps").all();
    const sizeOf = (type: string, topic: number) =>
      overlaps.find((one) => one.type === type && one.topic === topic && one.other === topic)?.count;

    const homes: Record<string, number> = {};
    for (const [type, name = ""] of Object.entries(web.homes)) {
      const home = web.numberOf(name);
      const sight = this.sights.get(home);
      if (!sight) this.unchecked.set(type, "not-read");
      else if (!sight.hasAll) this.unchecked.set(type, "read-in-part");
      else if (sizeOf(type, home) === undefined) this.unchecked.set(type, "no-own-ids");
      else homes[type] = home;
    }
    this.scope = { topics: scopeIn(store)?.topics ?? [], followed: [...this.sights.keys()], homes };
    this.rivals = overlaps.flatMap(({ type, topic, other, count }) => {
      const [a, b] = [this.sights.get(topic), this.sights.get(other)];
      if (!a || !b || a === b) return [];
      const smaller = Math.min(sizeOf(type, topic) ?? 0, sizeOf(type, other) ?? 0);
      const isAccident = a.hasAll && b.hasAll && count <= ACCIDENTAL * smaller;
      return a.output === b.output || isAccident ? pairName(type, topic, other) : [];
    });
  }

  /** Asks for the review of each object whose doubt has become due, or can no longer be upheld. It yields its progress. */
  *ripen(): Generator<number> {
    const { store, database, scope, sights } = this;
    setScope(store, scope);
    for (const type of this.unchecked.keys()) this.setDue(0, "type = ? AND isDue = 1", type);
    for (const [type, home] of Object.entries(scope.homes))
      for (const [topic, { horizon }] of sights) {
        const before = Math.min(horizon, sights.get(home as number)?.horizon ?? 0) - GRACE_MS;
        this.setDue(1, "type = ? AND isDue = 0 AND topic = ? AND since <= ?", type, topic, before);
      }

    if (`${store.note("rivals") ?? ""}` !== `${this.rivals}`) {
      for (const { id } of database.sql<{ id: string }>("SELECT id FROM shared WHERE isDue > 0").iterate())
        this.reviewOwners(id, [...this.rivals, ...(store.note<string[]>("rivals") ?? [])]);
      store.setNote("rivals", this.rivals);
    }
    const before = Math.min(...[...sights.values()].map(({ horizon }) => horizon)) - GRACE_MS;
    const next = database.sql<{ id: string }>(
      `UPDATE shared SET isDue = 1
       WHERE id IN (SELECT id FROM shared WHERE isDue = 2 OR (isDue = 0 AND since <= ?) LIMIT ${BATCH}) RETURNING id`,
    );
    let count = 0;
    for (let batch = next.all(before); batch.length > 0; batch = next.all(before)) {
      for (const { id } of batch) this.reviewOwners(id, this.rivals);
      count += batch.length;
      yield count;
    }
  }

  about(holder: Holder): Doubt[] {
    return this.web.ties.of(holder).flatMap(({ id, role, path, value }): Doubt[] => {
      const problem =
        role === ROLE.refers ? this.dangling(holder, id) : role === ROLE.owns && this.duplicate(holder, id);
      return problem ? [{ type: kindOf(id), value: value ?? valueOfFact(id), path, problem }] : [];
    });
  }

  private setDue(isDue: 0 | 1, condition: string, ...values: (string | number)[]): void {
    this.database
      .sql(`INSERT OR IGNORE INTO unreviewed SELECT topic, object FROM unmet WHERE ${condition}`)
      .run(...values);
    this.database.sql(`UPDATE unmet SET isDue = ${isDue} WHERE ${condition}`).run(...values);
  }

  private reviewOwners(id: string, rivals: readonly string[]): void {
    if (rivals.length === 0) return;
    // The rival may be the very owner that has left.
    for (const topic of this.web.ties.owners(id, 1).keys())
      if (this.scope.topics.some((_, other) => rivals.includes(pairName(kindOf(id), topic, other))))
        this.web.askForReviewOfOwners(id, topic);
  }

  private dangling({ topic, object }: Holder, id: string): Problem | undefined {
    const isDue = this.database
      .sql("SELECT 1 FROM unmet WHERE id = ? AND topic = ? AND object = ? AND isDue")
      .get(id, topic, object);
    return isDue ? { code: "dangling-reference", topic: this.web.homes[kindOf(id)] as string } : undefined;
  }

  private duplicate(holder: Holder, id: string): Problem | undefined {
    if (!this.database.sql("SELECT 1 FROM shared WHERE id = ? AND isDue").get(id)) return undefined;
    for (const [topic, owners] of this.web.ties.owners(id, MOST_OTHER_KEYS)) {
      if (!this.rivals.includes(pairName(kindOf(id), holder.topic, topic))) continue;
      const keys = owners
        .filter((one) => !isSameObject(one, holder))
        .map(({ object }) => keyText(keyOrPlaceOf(object) as Buffer) ?? "");
      if (keys.length > 0) return { code: "duplicate", keys, topic: this.scope.topics[topic] as string };
    }
    return undefined;
  }
}
