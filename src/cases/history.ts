/** Keeps for the fold what `recall` knows of each key: own IDs in the object's state, and final Paket entries here. */
import { WireRecord } from "../kafka/codec/record.ts";
import { factOfKind, type Known, kindOf, NOTHING, withFact } from "../rules/across/known.ts";
import { FINAL, recall } from "../rules/across/recall.ts";
import { NO_REFERENCE } from "../rules/reference.ts";
import type { Finding, Verdict } from "../rules/verdict.ts";
import type { Client } from "./client.ts";
import type { ObjectState } from "./keys/memory.ts";
import type { Source } from "./source.ts";
import { asBuffer, type Database } from "./store/database.ts";

/**
 * For own IDs that the fold has not seen go out. Gives the object those whose type it has none of, and those that
 * are `accepted`. Returns those that it had instead of the others.
 */
export function claim(
  state: ObjectState,
  ownIds: readonly string[],
  accepted: (ownId: string) => boolean,
): readonly string[] {
  const replaced: string[] = [];
  for (const id of ownIds) {
    const earlier = factOfKind(state.ownIds, kindOf(id));
    if (earlier === id) continue;
    if (earlier && !accepted(id)) replaced.push(earlier);
    else state.ownIds = withFact(state.ownIds, id);
  }
  return replaced;
}

type StoredEntry = { key: Uint8Array; timestamp: number; value: Uint8Array; headers: string };

export class History {
  private readonly source: Source;
  private readonly database: Database;
  /** By key, one character a byte. There are few, so they are all at hand. */
  private readonly finals = new Map<string, string>();

  private constructor(source: Source, database: Database) {
    this.source = source;
    this.database = database;
  }

  static async load(client: Client, source: Source, database: Database): Promise<History> {
    const history = new History(source, database);
    const records = database
      .sql<StoredEntry>("SELECT * FROM paketEntries WHERE topic = ?")
      .all(source.name)
      .map(({ key, timestamp, value, headers: text }) => {
        const headers = (JSON.parse(text) as [string, string | null][]).map(([name, header]) => ({
          key: name,
          value: header === null ? null : Buffer.from(header, "base64"),
        }));
        return WireRecord.of({ key: asBuffer(key), value: asBuffer(value), headers }, timestamp);
      });
    await client.loadSchemas(source.route, records);
    for (const record of records) {
      const { leaves = NOTHING } = history.recall(NOTHING, record.key as Buffer, source.judge(record));
      const final = factOfKind(leaves, FINAL);
      if (final) history.finals.set((record.key as Buffer).toString("latin1"), final);
    }
    return history;
  }

  /** Like the source's judge it knows no waiver, so `accepts` says which changes a person has let through. */
  recall(
    ownIds: readonly string[],
    key: Buffer,
    verdict: Verdict,
    accepts?: (change: Finding) => boolean,
  ): Verdict {
    const lookUp = () => {
      const final = this.finalOf(key);
      return final ? [...ownIds, final] : ownIds;
    };
    return recall({ key }, verdict, lookUp, {
      rules: this.source.rules,
      reference: () => NO_REFERENCE,
      accepts,
    });
  }

  /** `leaves` is what `recall` says is known after the record. */
  add(state: ObjectState, key: Buffer, record: WireRecord, leaves: Known): void {
    const final = factOfKind(leaves, FINAL);
    state.ownIds = final ? leaves.filter((fact) => fact !== final) : leaves;
    if (final === this.finalOf(key)) return;
    const { database, source } = this;
    if (!final) {
      this.finals.delete(key.toString("latin1"));
      database.sql("DELETE FROM paketEntries WHERE topic = ? AND key = ?").run(source.name, key);
      return;
    }
    this.finals.set(key.toString("latin1"), final);
    const headers = record.headers.map(({ key: name, value }) => [
      `${name}`,
      value?.toString("base64") ?? null,
    ]);
    database
      .sql("REPLACE INTO paketEntries VALUES (?, ?, ?, ?, ?)")
      .run(source.name, key, record.timestamp, record.value, JSON.stringify(headers));
  }

  private finalOf(key: Buffer): string | undefined {
    return this.finals.size > 0 ? this.finals.get(key.toString("latin1")) : undefined;
  }
}
