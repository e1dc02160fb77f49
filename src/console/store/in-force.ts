/** The waivers and corrections that hold today, whether a decision or a row of the waiver file made them. */
import type { Database } from "../../cases/store/database.ts";
import type { DecisionTo } from "../../decisions/decision.ts";
import type { DecisionLedger } from "../../decisions/ledger.ts";
import type { FieldType } from "../../identifiers/types.ts";
import { germanDay } from "../../rules/german-time.ts";
import { type Reference, type Waiver, waiverKey, waiverTable } from "../../rules/reference.ts";
import { idOfWaiver } from "./names.ts";

/** A row of the file has nobody who decided it. */
export type Standing =
  DecisionTo<"waive" | "correct"> | (Omit<DecisionTo<"waive">, "by" | "at"> & { by?: never; at?: never });

/** With the number of objects whose latest record it covers. */
export type Applied = Standing & { readonly objects: number };

export const SOON_DAYS = 14;

const soon = () => germanDay(Date.now() + SOON_DAYS * 86_400_000);

export const endsSoon = ({ until }: Standing): boolean => until <= soon();

function fromFile(waiver: Waiver): Standing {
  const { about, topic, key, reason, lastDay: until } = waiver;
  const [type, code = "", ...value] = about.split(" ");
  return {
    action: "waive",
    id: idOfWaiver(waiver),
    type: type as FieldType,
    code,
    value: value.join(" "),
    topic,
    key,
    reason,
    until,
  };
}

type Row = { json: string };

export class InForce {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  /** Returns those that have come or gone. */
  update(ledger: DecisionLedger, files: Reference, day: string): Standing[] {
    const { database } = this;
    const all = [
      ...ledger.inForce("waive", day),
      ...ledger.inForce("correct", day),
      ...[...files.waivers].map(fromFile),
    ];
    const gone = new Set(
      database
        .sql<{ id: string }>("SELECT id FROM inForce")
        .all()
        .map(({ id }) => id),
    );
    const added = all.filter(({ id }) => !gone.delete(id));
    for (const one of added)
      database
        .sql("REPLACE INTO inForce VALUES (?, ?, ?, ?)")
        .run(one.id, one.action, one.until, JSON.stringify(one));
    const removal = database.sql<Row>("DELETE FROM inForce WHERE id = ? RETURNING json");
    return [
      ...added,
      ...[...gone].flatMap((id) => removal.all(id).map(({ json }): Standing => JSON.parse(json))),
    ];
  }

  get(id: string): Standing | undefined {
    const row = this.database.sql<Row>("SELECT json FROM inForce WHERE id = ?").get(id);
    return row && JSON.parse(row.json);
  }

  /** As much of a reference as the case that has these links needs. */
  waiversAmong(ids: readonly string[]): Pick<Reference, "waivers"> {
    const waivers = ids.flatMap((id) => {
      const one = this.get(id);
      if (one?.action !== "waive") return [];
      const { type, value, code, topic, key, reason, until: lastDay } = one;
      return { about: waiverKey(type, value, code), topic, key, reason, lastDay };
    });
    return { waivers: waiverTable(waivers) };
  }

  objectsUnder(id: string): number {
    return (
      this.database.sql<{ count: number }>("SELECT count(*) AS count FROM links WHERE name = ?").get(id)
        ?.count ?? 0
    );
  }

  /** Those that end first come first. */
  list(action: Standing["action"], most: number, skipped = 0): Applied[] {
    return this.database
      .sql<Row>("SELECT json FROM inForce WHERE action = ? ORDER BY until LIMIT ? OFFSET ?")
      .all(action, most, skipped)
      .map(({ json }): Standing => JSON.parse(json))
      .map((one) => ({ ...one, objects: this.objectsUnder(one.id) }));
  }

  count(action: Standing["action"], which: "all" | "ending-soon" = "all"): number {
    return this.database
      .sql<{ count: number }>("SELECT count(*) AS count FROM inForce WHERE until <= ? AND action = ?")
      .get(which === "all" ? "9999-12-31" : soon(), action)?.count as number;
  }
}
