/** A long array of 32-bit words outside the JavaScript heap, in pages that can be put away and fetched again. */

const PAGE_BITS = 12;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** Where pages are put away. */
export interface PageStorage {
  load(page: number): Int32Array | undefined;
  save(page: number, words: Int32Array): void;
}

const STATE = { saved: 0, changed: 1, changedEarlier: 2 };

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Every word is 0 at first. */
export class Words {
  private readonly storage: PageStorage | undefined;
  private readonly pages: (Int32Array | null)[] = [];
  private readonly states: number[] = [];

  constructor(storage?: PageStorage) {
    this.storage = storage;
  }

  /** Signed. */
  get(at: number): number {
    return (this.pages[at >>> PAGE_BITS] ?? this.fetch(at >>> PAGE_BITS))[at & PAGE_MASK] as number;
  }

  set(at: number, value: number): void {
    const page = at >>> PAGE_BITS;
    (this.pages[page] ?? this.fetch(page))[at & PAGE_MASK] = value;
    this.states[page] = STATE.changed;
  }

  /** It takes two words. */
  getDouble(at: number): number {
    halves[0] = this.get(at);
    halves[1] = this.get(at + 1);
    return double[0] as number;
  }

  setDouble(at: number, value: number): void {
    double[0] = value;
    this.set(at, halves[0] as number);
    this.set(at + 1, halves[1] as number);
  }

  /** Puts away the pages that have not changed since the last call. With `saveAll`, the others are saved too. */
  flush(saveAll: boolean): void {
    const { pages, states, storage } = this;
    for (const [page, words] of pages.entries()) {
      if (!words) continue;
      const isInUse = states[page] === STATE.changed;
      if (isInUse ? saveAll : states[page] === STATE.changedEarlier) storage?.save(page, words);
      states[page] = isInUse && !saveAll ? STATE.changedEarlier : STATE.saved;
      if (!isInUse) pages[page] = null;
    }
  }

  private fetch(page: number): Int32Array {
    const { pages, states } = this;
    while (pages.length <= page) {
      pages.push(null);
      states.push(STATE.saved);
    }
    const words = this.storage?.load(page) ?? new Int32Array(1 << PAGE_BITS);
    pages[page] = words;
    return words;
  }
}

/** Arrays by name. */
export interface WordArrays {
  open(name: string): Words;
  drop(name: string): void;
}

export const IN_MEMORY: WordArrays = { open: () => new Words(), drop() {} };
