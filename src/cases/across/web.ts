/**
 * Keeps the ties of each object in step with its latest record, and notes what that puts in doubt: a reference whose
 * ID its home lacks, or an ID that several inputs have. Each step looks only at the IDs that it changes.
 */
import { kindOf } from "../../rules/across/known.ts";
import type { Database } from "../store/database.ts";
import { flag } from "../store/incidents.ts";
import type { Store } from "../store/store.ts";
import { type Holder, ROLE, type Tie, Ties } from "../store/ties.ts";
import { scopeIn, setScope } from "./scope.ts";
import { type Homes, ownedAmong, type Sighted, tiesIn } from "./ties-in.ts";

const isHaving = (tie: Tie | undefined) => tie?.role === ROLE.owns || tie?.role === ROLE.names;

export const isSameObject = (one: Holder, other: Holder): boolean =>
  Buffer.compare(one.object, other.object) === 0;

export class Web {
  readonly homes: Homes;
  readonly ties: Ties;
  private readonly store: Store;
  private readonly database: Database;
  private readonly topics: string[];

  constructor(store: Store, homes: Homes) {
    this.store = store;
    this.database = store.database;
    this.homes = homes;
    this.ties = new Ties(store.database);
    this.topics = [...(scopeIn(store)?.topics ?? [])];
  }

  numberOf(topic: string): number {
    if (!this.topics.includes(topic)) {
      this.topics.push(topic);
      setScope(this.store, { followed: [], homes: {}, ...scopeIn(this.store), topics: this.topics });
    }
    return this.topics.indexOf(topic);
  }

  holderOf(topic: string, object: Uint8Array): Holder {
    return { topic: this.numberOf(topic), object };
  }

  /** The record is now its object's latest. `at` is the time from which a doubt about it has to wait. */
  add(holder: Holder, sighted: Sighted, at: number, isNew: boolean): ReadonlyMap<string, Tie> {
    const ties = tiesIn(this.homes, sighted);
    this.replace(holder, isNew ? [] : this.ties.of(holder), ties, at);
    return ties;
  }

  /** For the own IDs that an object has got by a repair or a waiver. */
  setOwnIds(holder: Holder, ownIds: readonly string[], at: number): void {
    const old = this.ties.of(holder);
    const now = [...old.filter(({ role }) => role !== ROLE.owns), ...ownedAmong(this.homes, ownIds)];
    this.replace(holder, old, new Map(now.map((tie) => [tie.id, tie])), at);
  }

  setHeld(holder: Holder, isHeld: boolean): void {
    this.ties.setHeld(holder, flag(isHeld));
  }

  askForReview({ topic, object }: Holder): void {
    this.database.sql("INSERT OR IGNORE INTO unreviewed VALUES (?, ?)").run(topic, object);
  }

  askForReviewOfOwners(id: string, topic: number): void {
    this.database
      .sql(
        `INSERT OR IGNORE INTO unreviewed SELECT topic, object FROM ties
         WHERE id = ? AND role = ${ROLE.owns} AND isHeld = 0 AND topic = ?`,
      )
      .run(id, topic);
  }

  private replace(
    holder: Holder,
    old: readonly (Tie & { isHeld: number })[],
    now: ReadonlyMap<string, Tie>,
    at: number,
  ): void {
    const before = new Map(old.map((tie) => [tie.id, tie]));
    for (const tie of old) {
      if (now.has(tie.id)) continue;
      this.ties.remove(holder, tie.id);
      this.change(holder, tie.id, tie, undefined, at);
    }
    for (const tie of now.values()) {
      const was = before.get(tie.id);
      if (was?.role === tie.role && was.path === tie.path && was.value === tie.value && !was.isHeld) continue;
      this.ties.put(holder, tie, at);
      if (was?.role !== tie.role) this.change(holder, tie.id, was, tie, at);
    }
  }

  private change(holder: Holder, id: string, was: Tie | undefined, is: Tie | undefined, at: number): void {
    const { database, ties } = this;
    const home = this.numberOf(this.homes[kindOf(id)] as string);
    if (was?.role === ROLE.refers)
      database
        .sql("DELETE FROM unmet WHERE id = ? AND topic = ? AND object = ?")
        .run(id, holder.topic, holder.object);
    if (holder.topic === home && isHaving(is) && !isHaving(was)) this.gain(id);
    if (holder.topic === home && isHaving(was) && !isHaving(is) && !ties.has(home, id)) this.lose(id, at);
    if (is?.role === ROLE.refers && !ties.has(home, id))
      database
        .sql("REPLACE INTO unmet VALUES (?, ?, ?, ?, ?, 0)")
        .run(id, holder.topic, holder.object, kindOf(id), Math.max(at, ties.lostAt(id) ?? at));

    if (is?.role === ROLE.owns) this.share(holder, id, 1, at);
    else if (was?.role === ROLE.owns) this.share(holder, id, -1, at);
    // That the input has a row there says that it has shown an own ID of the type.
    else if (is?.role === ROLE.names) this.overlap(id, holder.topic, holder.topic, 0);
  }

  private gain(id: string): void {
    const met = this.database
      .sql<Holder & { isDue: number }>("SELECT topic, object, isDue FROM unmet WHERE id = ?")
      .all(id);
    if (met.length === 0) return;
    for (const referrer of met) if (referrer.isDue) this.askForReview(referrer);
    this.database.sql("DELETE FROM unmet WHERE id = ?").run(id);
  }

  /** The wait begins anew, since the ID may be on its way to another key. */
  private lose(id: string, at: number): void {
    this.database.sql("REPLACE INTO lost VALUES (?, ?)").run(id, at);
    this.database
      .sql(
        `REPLACE INTO unmet SELECT id, topic, object, ?, max(since, ?), 0 FROM ties
         WHERE id = ? AND role = ${ROLE.refers}`,
      )
      .run(kindOf(id), at, id);
  }

  /** The holder has just become an owner of the ID, or ceased to be one. */
  private share(holder: Holder, id: string, step: 1 | -1, at: number): void {
    const { database } = this;
    const owners = this.ties.owners(id, 2);
    const others = [...owners.keys()].filter((topic) => topic !== holder.topic);
    const isOnlyOwner = (owners.get(holder.topic)?.length ?? 0) === Math.max(step, 0);
    for (const topic of isOnlyOwner ? [holder.topic, ...others] : [])
      this.overlap(id, Math.min(topic, holder.topic), Math.max(topic, holder.topic), step);
    if (others.length === 0) return;

    // Under the same key it is the same object.
    const all = [...owners.values()].flat();
    const isShared = owners.size > 1 && all.some((one) => !isSameObject(one, all[0] as Holder));
    // Where the ID is new to an input, it may be on its way there, and the wait begins anew.
    if (!isShared || (isOnlyOwner && step === 1)) {
      const [gone] = database
        .sql<{ isDue: number }>("DELETE FROM shared WHERE id = ? RETURNING isDue")
        .all(id);
      if (gone?.isDue) for (const topic of owners.keys()) this.askForReviewOfOwners(id, topic);
    }
    if (isShared)
      database
        .sql(
          `INSERT INTO shared VALUES (?1, ?2, 0)
           ON CONFLICT DO UPDATE SET since = max(since, ?2), isDue = iif(isDue, 2, 0)`,
        )
        .run(id, at);
    if (step === -1) this.askForReview(holder);
  }

  private overlap(id: string, topic: number, other: number, step: number): void {
    this.database
      .sql("INSERT INTO overlaps VALUES (?, ?, ?, ?4) ON CONFLICT DO UPDATE SET count = count + ?4")
      .run(kindOf(id), topic, other, step);
  }
}
