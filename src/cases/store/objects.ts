/** Every object of the inputs, with the place of its latest record. */
import { type Fingerprint, fingerprintAt, fingerprintOf, mix } from "../../state/fingerprint.ts";
import { ABSENT, KeyTable } from "../../state/key-table.ts";
import type { Key } from "../../state/memory/known-keys.ts";
import type { Place } from "../model/case.ts";
import { caseIdAt, type FaultyRecord } from "../model/record.ts";
import type { Notes } from "./notes.ts";
import { ByteHeap, type Pages } from "./pages.ts";

export const FLAG = {
  /** Set once a record of it has been read. */
  isKnown: 1,
  isDeleted: 2,
  isHeld: 4,
  /** Its latest record is among the faulty ones. */
  isFaulty: 8,
  /** Its key has been in several partitions, where only timestamps tell before from after. */
  hasMoved: 16,
  /** Readers have another own ID under its key than its first. */
  hasChangedId: 32,
  /** It stands for a record that is about no object. */
  isRecord: 64,
} as const;

/** The flags share a word with the scope, and the partition one with the offset's upper bits. */
const WORD = { flags: 0, offset: 1, partition: 2, key: 3, firstUse: 4 };
const FLAG_BITS = 8;
const PARTITION_BITS = 18;

/** An input, and one of the tables whose events it carries. */
type Scope = readonly [topic: string, table: string | null];

/** A record of no object stands for itself. */
export const nameOfPlace = (place: Place): Fingerprint => fingerprintOf(Buffer.from(caseIdAt(place)));

/** An object is known by its slot. */
export class ObjectTable {
  private readonly table: KeyTable;
  private readonly keys: ByteHeap;
  private readonly notes: Notes;
  private readonly scopes: Scope[];
  private last = { topic: "", table: undefined as string | undefined, input: 0, scope: 0 };

  constructor(pages: Pages, notes: Notes) {
    const arrays = pages.under("objects");
    this.table = new KeyTable({ words: 5, numbers: 1 }, arrays);
    this.keys = new ByteHeap(arrays.open("keys"));
    this.notes = notes;
    this.scopes = notes.get("scopes") ?? [];
  }

  get size(): number {
    return this.table.size;
  }

  /** Rows of two tables may have one name. A record that names no table is about the first of them. */
  find(topic: string, name: Fingerprint, table?: string): number {
    const input = this.scopes.findIndex((scope) => scope[0] === topic);
    if (input < 0) return ABSENT;
    const first = this.slotIn(input, name, false);
    if (first === ABSENT || table === undefined || (this.tableOf(first) ?? table) === table) return first;
    return this.slotIn(
      -1 - this.scopes.findIndex((scope) => scope[0] === topic && scope[1] === table),
      name,
      false,
    );
  }

  /** Those of all tables that have the name. */
  namesakes(topic: string, name: Fingerprint): number[] {
    const slots = this.scopes.map(([own, table]) =>
      own === topic ? this.find(topic, name, table ?? undefined) : ABSENT,
    );
    return [...new Set(slots)].filter((slot) => slot !== ABSENT);
  }

  hasSeveralTables(topic: string): boolean {
    return this.scopes.filter(([own, table]) => own === topic && table !== null).length > 1;
  }

  ofRecord(record: FaultyRecord): number {
    const name =
      record.object === undefined ? nameOfPlace(record) : fingerprintAt(Buffer.from(record.object), 0);
    return this.find(record.topic, name, record.table);
  }

  /** As `find`, and makes a new object where there is none. */
  add(topic: string, name: Fingerprint, table: string | undefined, key: Key | undefined): number {
    if (this.last.topic !== topic || this.last.table !== table)
      this.last = {
        topic,
        table,
        input: this.scopeOf(topic, null),
        scope: this.scopeOf(topic, table ?? null),
      };
    const { input, scope } = this.last;
    const next = this.table.size;
    let slot = this.slotIn(input, name, true);
    if (slot !== next && table !== undefined && (this.tableOf(slot) ?? table) !== table)
      slot = this.slotIn(-1 - scope, name, true);
    if (slot === next && key)
      this.table.setWord(slot, WORD.key, this.keys.add(key.bytes, key.start, key.end));
    if (slot === next || table !== undefined)
      this.table.setWord(slot, WORD.flags, (scope << FLAG_BITS) | this.flags(slot));
    return slot;
  }

  flags(slot: number): number {
    return this.table.word(slot, WORD.flags) & ((1 << FLAG_BITS) - 1);
  }

  has(slot: number, flag: number): boolean {
    return (this.table.word(slot, WORD.flags) & flag) !== 0;
  }

  setFlags(slot: number, flags: number): void {
    this.table.setWord(
      slot,
      WORD.flags,
      ((this.table.word(slot, WORD.flags) >>> FLAG_BITS) << FLAG_BITS) | flags,
    );
  }

  setFlag(slot: number, flag: number, isSet: boolean): void {
    const flags = this.flags(slot);
    if (((flags & flag) !== 0) !== isSet) this.setFlags(slot, flags ^ flag);
  }

  latest(slot: number): Place {
    const word = this.table.word(slot, WORD.partition);
    return {
      topic: this.topicOf(slot),
      partition: word & ((1 << PARTITION_BITS) - 1),
      offset: (word >>> PARTITION_BITS) * 2 ** 32 + this.table.word(slot, WORD.offset),
      timestamp: this.table.number(slot, 0),
    };
  }

  setLatest(slot: number, partition: number, offset: number, timestamp: number): void {
    this.table.setWord(slot, WORD.offset, offset % 2 ** 32);
    this.table.setWord(slot, WORD.partition, ((offset / 2 ** 32) << PARTITION_BITS) | partition);
    this.table.setNumber(slot, 0, timestamp);
  }

  topicOf(slot: number): string {
    return this.scopeAt(slot)[0];
  }

  tableOf(slot: number): string | undefined {
    return this.scopeAt(slot)[1] ?? undefined;
  }

  /** That of its first record. */
  keyOf(slot: number): Buffer | null {
    const handle = this.table.word(slot, WORD.key);
    return handle === 0 ? null : this.keys.get(handle);
  }

  /** It must have no uses left in `IdIndex`. */
  erase(slot: number): void {
    this.keys.erase(this.table.word(slot, WORD.key));
    this.table.erase(slot);
  }

  /** The same for the objects of all inputs that have one name. */
  nameOf(slot: number): string {
    const { b, c } = this.table.fingerprint(slot);
    return `${b} ${c}`;
  }

  /** The head of its list in `IdIndex`. */
  firstUse(slot: number): number {
    return this.table.word(slot, WORD.firstUse);
  }

  setFirstUse(slot: number, use: number): void {
    this.table.setWord(slot, WORD.firstUse, use);
  }

  private slotIn(scope: number, { a, b, c }: Fingerprint, create: boolean): number {
    return this.table.find({ a: a ^ mix(scope), b, c }, create);
  }

  private scopeAt(slot: number): Scope {
    return this.scopes[this.table.word(slot, WORD.flags) >>> FLAG_BITS] as Scope;
  }

  private scopeOf(topic: string, table: string | null): number {
    const known = this.scopes.findIndex((scope) => scope[0] === topic && scope[1] === table);
    if (known >= 0) return known;
    this.scopes.push([topic, table]);
    this.notes.set("scopes", this.scopes);
    return this.scopes.length - 1;
  }
}
