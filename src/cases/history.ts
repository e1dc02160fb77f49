/** What no single record can show: an own ID or a final Paket entry that changes, where the record has no `before`. */
import { WireRecord } from "../kafka/codec/record.ts";
import { checkPaketEntry, isPaketEntry } from "../rules/across/paket.ts";
import { Findings } from "../rules/findings.ts";
import { NO_REFERENCE } from "../rules/reference.ts";
import type { Row } from "../rules/row.ts";
import type { Finding, FoundId, Verdict } from "../rules/verdict.ts";
import type { Client } from "./client.ts";
import { ownIdNames, ownIdsIn, typeOfOwnId, valueOfOwnId } from "./judged.ts";
import type { ObjectState } from "./keys/memory.ts";
import type { Source } from "./source.ts";
import { asBuffer, type Database } from "./store/database.ts";

const NONE: readonly never[] = [];

/** Gives the object those own IDs whose type it has none of. Returns those that it had instead of the others. */
export function claim(state: ObjectState, ownIds: readonly string[]): readonly string[] {
  if (state.ownIds.length === 0) {
    state.ownIds = ownIds.length > 0 ? ownIds : state.ownIds;
    return NONE;
  }
  const replaced: string[] = [];
  for (const id of ownIds) {
    if (state.ownIds.includes(id)) continue;
    const earlier = state.ownIds.find((other) => typeOfOwnId(other) === typeOfOwnId(id));
    if (earlier) replaced.push(earlier);
    else state.ownIds = [...state.ownIds, id];
  }
  return replaced;
}

type StoredEntry = { key: Uint8Array; timestamp: number; value: Uint8Array; headers: string };

export class History {
  private readonly source: Source;
  private readonly database: Database;
  /** By key, one character a byte. There are few, so they are all at hand. */
  private readonly paketEntries = new Map<string, Row>();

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
    for (const record of records) history.hold(record);
    return history;
  }

  /** For a record that went out. */
  add(state: ObjectState, key: Buffer, record: WireRecord, verdict: Verdict): readonly Finding[] {
    if (verdict.deletion) {
      state.ownIds = NONE;
      if (this.paketEntries.size > 0 && this.paketEntries.delete(key.toString("latin1")))
        this.database.sql("DELETE FROM paketEntries WHERE topic = ? AND key = ?").run(this.source.name, key);
      return NONE;
    }
    const own = ownIdsIn(verdict);
    const replaced = claim(state, ownIdNames(own));
    const paketId = verdict.ids.find(({ type }) => type === "paket");
    if (replaced.length === 0 && !paketId) return NONE;

    const findings = new Findings(this.source.rules, NO_REFERENCE.waivers);
    for (const before of replaced) {
      const id = own.find(({ type }) => type === typeOfOwnId(before)) as FoundId;
      if (!verdict.findings.some((finding) => finding.id === id && finding.problem.code === "id-changed"))
        findings.about(id, { code: "id-changed", before: valueOfOwnId(before) });
    }
    if (paketId && verdict.valid) this.addPaketEntry(key, record, verdict, paketId, findings);
    return findings.all;
  }

  private addPaketEntry(
    key: Buffer,
    record: WireRecord,
    verdict: Verdict,
    id: FoundId,
    findings: Findings,
  ): void {
    const { change } = verdict;
    if (!change) return;
    const entry = this.paketEntries.get(key.toString("latin1"));
    if (entry && verdict.findings.length === 0) {
      const update = { ...change, operation: "update", before: () => entry } as const;
      checkPaketEntry(id, update, { dated: false, recordTime: undefined }, findings);
    }
    if (!findings.valid || !isPaketEntry(id, change.row)) return;
    // A copy, since a row points into its record, which would keep a whole fetch alive.
    this.hold(WireRecord.of(record, record.timestamp));
    const headers = record.headers.map(({ key: name, value }) => [
      `${name}`,
      value?.toString("base64") ?? null,
    ]);
    this.database
      .sql("REPLACE INTO paketEntries VALUES (?, ?, ?, ?, ?)")
      .run(this.source.name, key, record.timestamp, record.value, JSON.stringify(headers));
  }

  private hold(record: WireRecord): void {
    const { row } = this.source.judge(record);
    if (row && record.key) this.paketEntries.set(record.key.toString("latin1"), row);
  }
}
