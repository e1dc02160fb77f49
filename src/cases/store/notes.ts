/** Small values that are kept under a name. */
import type { Database } from "./database.ts";

export class Notes {
  private readonly database: Database;

  constructor(database: Database) {
    this.database = database;
  }

  get<T>(name: string): T | undefined {
    const row = this.database.sql<{ json: string }>("SELECT json FROM notes WHERE name = ?").get(name);
    return row && (JSON.parse(row.json) ?? undefined);
  }

  set(name: string, value: unknown): void {
    this.database.sql("REPLACE INTO notes VALUES (?, ?)").run(name, JSON.stringify(value ?? null));
  }

  /** Sets it, and says whether it was another before. */
  change(name: string, value: unknown): boolean {
    const isSame = JSON.stringify(this.get(name)) === JSON.stringify(value);
    if (!isSame) this.set(name, value);
    return !isSame;
  }
}
