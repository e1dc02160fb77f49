/** The waivers, corrections and repairs that hold today, whether a decision or a row of the waiver file made them. */
import { type Exemption, soon } from "../model/decided.ts";
import type { Database } from "./database.ts";

/** With the number of objects whose latest record it covers. */
export type Applied = Exemption & { readonly objects: number };

type Row = { json: string };

export class InForce {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  /** Makes these the ones in force. Returns those that have come or gone. */
  update(all: readonly Exemption[]): Exemption[] {
    const { database } = this;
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
      ...[...gone].flatMap((id) => removal.all(id).map(({ json }): Exemption => JSON.parse(json))),
    ];
  }

  get(id: string): Exemption | undefined {
    const row = this.database.sql<Row>("SELECT json FROM inForce WHERE id = ?").get(id);
    return row && JSON.parse(row.json);
  }

  objectsUnder(id: string): number {
    return (
      this.database.sql<{ count: number }>("SELECT count(*) AS count FROM covers WHERE decision = ?").get(id)
        ?.count ?? 0
    );
  }

  /** Those that end first come first. */
  list<A extends Exemption["action"]>(action: A, most: number, skipped = 0): (Applied & { action: A })[] {
    return this.database
      .sql<Row>("SELECT json FROM inForce WHERE action = ? ORDER BY until LIMIT ? OFFSET ?")
      .all(action, most, skipped)
      .map(({ json }): Exemption & { action: A } => JSON.parse(json))
      .map((one) => ({ ...one, objects: this.objectsUnder(one.id) }));
  }

  count(action: Exemption["action"], which: "all" | "ending-soon" = "all"): number {
    return this.database
      .sql<{ count: number }>("SELECT count(*) AS count FROM inForce WHERE until <= ? AND action = ?")
      .get(which === "all" ? "9999-12-31" : soon(), action)?.count as number;
  }
}
