/** What is known of each key, in about 50 bytes a key outside the JavaScript heap. It only grows. */

import { createHash } from "node:crypto";
import { WireRecord } from "../../kafka/codec/record.ts";
import type { Known } from "../../rules/across/known.ts";
import type { Keyed } from "../../rules/across/recall.ts";
import { type Fingerprint, fingerprintOf } from "../fingerprint.ts";
import { IdLists } from "../id-lists.ts";
import { ABSENT, KeyTable } from "../key-table.ts";
import type { Sink } from "../log.ts";
import { TextPool } from "../text-pool.ts";

/** Where a key's bytes lie. Making a `Buffer` of each would take as long as the look-up. */
export interface Key {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
}

const LONGEST_KEY = 200;

/** A long key is known by its hash, so that it fits any topic. */
function shortKey(bytes: Buffer, start: number, end: number): Key {
  if (end - start <= LONGEST_KEY) return { bytes, start, end };
  const hash = createHash("sha256").update(bytes.subarray(start, end)).digest();
  return { bytes: hash, start: 0, end: hash.length };
}

export function keyIn(record: Keyed): Key | undefined {
  if (!(record instanceof WireRecord))
    return record.key ? shortKey(record.key, 0, record.key.length) : undefined;
  const { bytes, keyStart, keyEnd } = record;
  return keyStart < 0 ? undefined : shortKey(bytes, keyStart, keyEnd);
}

const WORD = { list: 0, cohort: 1 };
const EMPTY = 0;

export class KnownKeys {
  /** The partition of the memory topic that has their entries. */
  readonly home: number;
  /** How many keys have a fact. */
  size = 0;
  private readonly table = new KeyTable({ words: 2, numbers: 0 });
  private readonly lists = new IdLists();
  private readonly cohorts = new TextPool();

  constructor(home: number) {
    this.home = home;
  }

  /** `ABSENT` for a key with no fact. */
  find(key: Fingerprint): number {
    const slot = this.table.find(key, false);
    return slot === ABSENT || this.table.word(slot, WORD.list) === EMPTY ? ABSENT : slot;
  }

  known(slot: number): Known {
    return this.lists.get(this.table.word(slot, WORD.list));
  }

  cohort(slot: number): string {
    return this.cohorts.text(this.table.word(slot, WORD.cohort));
  }

  set(key: Fingerprint, known: Known, cohort: string, sink?: Sink): void {
    const { table } = this;
    const slot = table.find(key, known.length > 0);
    if (slot === ABSENT) return;
    sink?.onAbort(this.put, slot, table.word(slot, WORD.list) + 2 ** 32 * table.word(slot, WORD.cohort));
    this.put(slot, this.lists.add(known) + 2 ** 32 * this.cohorts.indexOf(cohort));
  }

  /** The cohort's number lies above the list's. */
  private readonly put = (slot: number, both: number): void => {
    const list = both >>> 0;
    this.size += Number(list !== EMPTY) - Number(this.table.word(slot, WORD.list) !== EMPTY);
    this.table.setWord(slot, WORD.list, list);
    this.table.setWord(slot, WORD.cohort, (both - list) / 2 ** 32);
  };
}

/** Undefined where the key names no object. */
export function fingerprintOfKey(keyed: Keyed, salt = 0): Fingerprint | undefined {
  const key = keyIn(keyed);
  return key && fingerprintOf(key.bytes, key.start, key.end, salt);
}
