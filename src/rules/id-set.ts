/**
 * A set of identifiers, packed as bytes behind an open-addressing table. A `Set` of five million strings
 * would fill the JavaScript heap and slow every collection; this takes their length and about eight bytes each, outside it.
 */

const PAGE_BITS = 20;
const PAGE = 1 << PAGE_BITS;

function hashOf(length: number, codeAt: (at: number) => number): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < length; at++) hash = Math.imul(hash ^ (codeAt(at) & 0xff), 0x01000193);
  return hash ^ (hash >>> 15);
}

/** For values of up to 255 characters, each of which counts by its low byte. */
export class IdSet {
  size = 0;
  /** Each entry is its length and its characters. Place 0 stays empty, so that it can mean "no entry". */
  private readonly pages: Uint8Array[] = [new Uint8Array(PAGE)];
  private used = 1;
  private table = new Uint32Array(1024);

  has(id: string): boolean {
    return this.table[this.slotOf(id)] !== 0;
  }

  add(id: string): void {
    const slot = this.slotOf(id);
    if (this.table[slot] !== 0) return;
    if (this.used + id.length + 1 > PAGE) {
      this.pages.push(new Uint8Array(PAGE));
      this.used = 0;
    }
    const page = this.pages.at(-1) as Uint8Array;
    this.table[slot] = (this.pages.length - 1) * PAGE + this.used;
    page[this.used++] = id.length;
    for (let at = 0; at < id.length; at++) page[this.used++] = id.charCodeAt(at);
    if (++this.size > 0.7 * this.table.length) this.grow();
  }

  /** Where the value is, or else where it would go. */
  private slotOf(id: string): number {
    const { table } = this;
    const mask = table.length - 1;
    for (let slot = hashOf(id.length, (at) => id.charCodeAt(at)) & mask; ; slot = (slot + 1) & mask) {
      const place = table[slot] as number;
      if (place === 0 || this.holds(place, id)) return slot;
    }
  }

  private holds(place: number, id: string): boolean {
    const page = this.pages[place >>> PAGE_BITS] as Uint8Array;
    const start = place & (PAGE - 1);
    if (page[start] !== id.length) return false;
    for (let at = 0; at < id.length; at++)
      if (page[start + 1 + at] !== (id.charCodeAt(at) & 0xff)) return false;
    return true;
  }

  private grow(): void {
    const table = new Uint32Array(2 * this.table.length);
    const mask = table.length - 1;
    for (const place of this.table) {
      if (place === 0) continue;
      const page = this.pages[place >>> PAGE_BITS] as Uint8Array;
      const start = place & (PAGE - 1);
      let slot = hashOf(page[start] as number, (at) => page[start + 1 + at] as number) & mask;
      while (table[slot] !== 0) slot = (slot + 1) & mask;
      table[slot] = place;
    }
    this.table = table;
  }
}
