/**
 * What history remembers of each key, in under 50 bytes outside the JavaScript heap. A key is known by 96 bits of
 * hash and not kept itself, so its length does not matter; among ten million, two share them once in 10^15.
 */

const PAGE_BITS = 16;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
/** Three of hash, the partition, and two for the own ID. */
const WORDS = 6;

function mix(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** The latest record of a key that readers downstream have. */
export interface Delivered {
  readonly partition: number;
  readonly offset: number;
}

export class KeyTable {
  size = 0;
  private readonly words: Uint32Array[] = [];
  /** The offset, plus one so that 0 means none; and the time of the key's latest record. */
  private readonly numbers: Float64Array[] = [];
  private table = new Uint32Array(1 << PAGE_BITS);

  /** The key's number, which it gets when it is first seen. */
  slotOf(key: Uint8Array): number {
    let [a, b, c] = [key.length, 0x9e3779b9, 0x7f4a7c15];
    for (let at = 0; at < key.length; at++) {
      const byte = key[at] as number;
      a = Math.imul(((a << 5) | (a >>> 27)) ^ byte, 0xcc9e2d51);
      b = Math.imul(((b << 13) | (b >>> 19)) + byte, 0x1b873593);
      c = Math.imul(((c << 17) | (c >>> 15)) ^ (a + byte), 0x27d4eb2f);
    }
    [a, b, c] = [mix(a), mix(b), mix(c)];

    const mask = this.table.length - 1;
    let place = a & mask;
    for (; this.table[place] !== 0; place = (place + 1) & mask) {
      const slot = (this.table[place] as number) - 1;
      if (this.word(slot, 0) === a && this.word(slot, 1) === b && this.word(slot, 2) === c) return slot;
    }
    const slot = this.size++;
    if ((slot & PAGE_MASK) === 0) {
      this.words.push(new Uint32Array(WORDS << PAGE_BITS));
      this.numbers.push(new Float64Array(2 << PAGE_BITS));
    }
    this.setWord(slot, 0, a);
    this.setWord(slot, 1, b);
    this.setWord(slot, 2, c);
    this.table[place] = slot + 1;
    if (this.size > 0.7 * this.table.length) this.grow();
    return slot;
  }

  /** Notes a record of the key. False for one that a later record in another partition has overtaken. */
  advance(slot: number, partition: number, timestamp: number): boolean {
    const times = this.numbers[slot >>> PAGE_BITS] as Float64Array;
    const at = 2 * (slot & PAGE_MASK) + 1;
    if (this.word(slot, 3) !== partition && timestamp < (times[at] as number)) return false;
    times[at] = timestamp;
    this.setWord(slot, 3, partition);
    return true;
  }

  delivered(slot: number): Delivered | undefined {
    const offset = (this.numbers[slot >>> PAGE_BITS]?.[2 * (slot & PAGE_MASK)] as number) - 1;
    return offset < 0 ? undefined : { partition: this.word(slot, 3), offset };
  }

  /** Undefined after a delete. */
  setDelivered(slot: number, offset: number | undefined): void {
    (this.numbers[slot >>> PAGE_BITS] as Float64Array)[2 * (slot & PAGE_MASK)] = (offset ?? -1) + 1;
  }

  /** Every own ID is eleven capitals or digits and does not begin with 0, so it is two numbers in base 36. */
  ownId(slot: number): string | undefined {
    const high = this.word(slot, 4);
    return high === 0
      ? undefined
      : (high.toString(36) + this.word(slot, 5).toString(36).padStart(6, "0")).toUpperCase();
  }

  /** Returns the ID that the key had, if that is another. The first one stays. */
  claim(slot: number, id: string): string | undefined {
    const [high, low] = [Number.parseInt(id.slice(0, 5), 36), Number.parseInt(id.slice(5), 36)];
    if (this.word(slot, 4) !== 0)
      return this.word(slot, 4) === high && this.word(slot, 5) === low ? undefined : this.ownId(slot);
    this.setWord(slot, 4, high);
    this.setWord(slot, 5, low);
    return undefined;
  }

  release(slot: number): void {
    this.setWord(slot, 4, 0);
  }

  /** The keys that share an own ID, in groups. */
  sharing(): number[][] {
    const table = new Uint32Array(this.table.length);
    const mask = table.length - 1;
    const groups = new Map<number, number[]>();
    for (let slot = 0; slot < this.size; slot++) {
      const [high, low] = [this.word(slot, 4), this.word(slot, 5)];
      if (high === 0) continue;
      let place = mix(mix(high) + low) & mask;
      let first = (table[place] as number) - 1;
      while (first >= 0 && (this.word(first, 4) !== high || this.word(first, 5) !== low)) {
        place = (place + 1) & mask;
        first = (table[place] as number) - 1;
      }
      if (first < 0) table[place] = slot + 1;
      else if (!groups.get(first)?.push(slot)) groups.set(first, [first, slot]);
    }
    return [...groups.values()];
  }

  private word(slot: number, word: number): number {
    return (this.words[slot >>> PAGE_BITS] as Uint32Array)[WORDS * (slot & PAGE_MASK) + word] as number;
  }

  private setWord(slot: number, word: number, value: number): void {
    (this.words[slot >>> PAGE_BITS] as Uint32Array)[WORDS * (slot & PAGE_MASK) + word] = value;
  }

  private grow(): void {
    const table = new Uint32Array(2 * this.table.length);
    const mask = table.length - 1;
    for (let slot = 0; slot < this.size; slot++) {
      let place = this.word(slot, 0) & mask;
      while (table[place] !== 0) place = (place + 1) & mask;
      table[place] = slot + 1;
    }
    this.table = table;
  }
}
