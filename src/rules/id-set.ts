/**
 * A set of identifiers, packed as bytes behind an open-addressing table. A `Set` of five million strings
 * would fill the JavaScript heap and slow every collection; this takes their length and about eight bytes each, outside it.
 */
import { fnvOfBytes } from "./fnv.ts";

export interface SharedIds {
  readonly size: number;
  readonly pages: readonly Uint8Array[];
  readonly table: Int32Array;
  readonly hashBits: number;
}

function sharedCopy({ buffer }: Uint8Array | Int32Array): SharedArrayBuffer {
  const copy = new SharedArrayBuffer(buffer.byteLength);
  new Uint8Array(copy).set(new Uint8Array(buffer));
  return copy;
}

const PAGE_BITS = 20;
const PAGE = 1 << PAGE_BITS;
const LONGEST = 255;

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  const hash = fnvOfBytes(bytes, start, end);
  return hash ^ (hash >>> 15);
}

const spelling = new Uint8Array(LONGEST);

/** Holds until the next call. */
function spell(id: string): Uint8Array {
  for (let at = 0; at < id.length; at++) spelling[at] = id.charCodeAt(at);
  return spelling;
}

/** For values of up to 255 characters, each of which counts by its low byte. */
export class IdSet {
  size = 0;
  /** Each entry is its length and its characters. Place 0 stays empty, so that it can mean "no entry". */
  private readonly pages: Uint8Array[] = [new Uint8Array(PAGE)];
  /** Where the entries of each page but the last end. */
  private readonly ends: number[] = [];
  private used = 1;
  /** A slot holds an entry's place, and in the bits above it those of its hash. They spare most looks at other entries. */
  private table: Int32Array = new Int32Array(1024);
  private hashBits = -PAGE;

  /** Reads what another thread has shared. */
  static over({ size, pages, table, hashBits }: SharedIds): IdSet {
    const set = new IdSet();
    set.size = size;
    set.pages.splice(0, 1, ...pages);
    set.table = table;
    set.hashBits = hashBits;
    return set;
  }

  /** Moves the set into memory that threads share. Nothing may be added afterwards. */
  share(): SharedIds {
    if (!(this.table.buffer instanceof SharedArrayBuffer)) {
      for (const [index, page] of this.pages.entries()) this.pages[index] = new Uint8Array(sharedCopy(page));
      this.table = new Int32Array(sharedCopy(this.table));
    }
    return { size: this.size, pages: this.pages, table: this.table, hashBits: this.hashBits };
  }

  has(id: string): boolean {
    if (id.length > LONGEST) return false;
    const bytes = spell(id);
    return this.table[this.slotOf(hashOf(bytes, 0, id.length), bytes, 0, id.length)] !== 0;
  }

  add(id: string): void {
    this.addBytes(spell(id), 0, id.length);
  }

  addBytes(bytes: Uint8Array, start: number, end: number): void {
    const hash = hashOf(bytes, start, end);
    const slot = this.slotOf(hash, bytes, start, end);
    if (this.table[slot] !== 0) return;
    if (this.used + 1 + end - start > PAGE) this.addPage();
    const last = this.pages.length - 1;
    const page = this.pages[last] as Uint8Array;
    let to = this.used;
    this.table[slot] = (hash & this.hashBits) | (last << PAGE_BITS) | to;
    page[to++] = end - start;
    for (let at = start; at < end; at++) page[to++] = bytes[at] as number;
    this.used = to;
    if (++this.size > 0.7 * this.table.length) this.grow();
  }

  /** Where the value is, or else where it would go. */
  private slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { table, hashBits } = this;
    const mask = table.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = table[slot] as number;
      if (entry === 0) return slot;
      if (((entry ^ hash) & hashBits) === 0 && this.holds(entry & ~hashBits, bytes, start, end)) return slot;
    }
  }

  private holds(place: number, bytes: Uint8Array, start: number, end: number): boolean {
    const page = this.pages[place >>> PAGE_BITS] as Uint8Array;
    let from = place & (PAGE - 1);
    if (page[from++] !== end - start) return false;
    for (let at = start; at < end; at++) if (page[from++] !== bytes[at]) return false;
    return true;
  }

  private addPage(): void {
    const { table, pages } = this;
    // The new page's number may need a bit that the hashes have had.
    const needed = (pages.length << PAGE_BITS) & this.hashBits;
    if (needed !== 0)
      for (let slot = 0; slot < table.length; slot++) table[slot] = (table[slot] as number) & ~needed;
    this.hashBits &= ~needed;
    this.ends.push(this.used);
    pages.push(new Uint8Array(PAGE));
    this.used = 0;
  }

  /** Goes through the pages and not through the old table, whose order would miss the processor's cache with each entry. */
  private grow(): void {
    const table = new Int32Array(2 * this.table.length);
    const mask = table.length - 1;
    for (const [index, page] of this.pages.entries()) {
      const used = this.ends[index] ?? this.used;
      for (let start = index === 0 ? 1 : 0; start < used; ) {
        const end = start + 1 + (page[start] as number);
        const hash = hashOf(page, start + 1, end);
        let slot = hash & mask;
        while (table[slot] !== 0) slot = (slot + 1) & mask;
        table[slot] = (hash & this.hashBits) | (index << PAGE_BITS) | start;
        start = end;
      }
    }
    this.table = table;
  }
}
