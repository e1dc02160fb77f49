/** What is known of each key, in about 45 bytes a key outside the JavaScript heap. It only grows. */
import { createHash } from "node:crypto";
import { type Known, NOTHING } from "../rules/across/known.ts";
import { IdLists } from "./id-lists.ts";
import { ABSENT, KeyTable } from "./key-table.ts";

const LONGEST_KEY = 200;

/** A key that fits any topic. Shortening it again changes nothing. */
export const shortKey = (key: Buffer): Buffer =>
  key.length > LONGEST_KEY ? createHash("sha256").update(key).digest() : key;

/** Pairs of a slot and the list that it had, in the order of the changes. */
export type Undo = number[];

const EMPTY = 0;

export class KnownKeys {
  /** How many keys have a fact. */
  size = 0;
  private readonly table = new KeyTable({ words: 1, numbers: 0 });
  private readonly lists = new IdLists();

  readonly get = (key: Buffer): Known => {
    const slot = this.table.slotOf(shortKey(key), false);
    return slot === ABSENT ? NOTHING : this.lists.get(this.table.word(slot, 0));
  };

  /** False where there was nothing to forget. */
  set(key: Buffer, known: Known, undo?: Undo): boolean {
    const slot = this.table.slotOf(shortKey(key), known.length > 0);
    const before = slot === ABSENT ? EMPTY : this.table.word(slot, 0);
    if (before === EMPTY && known.length === 0) return false;
    undo?.push(slot, before);
    this.put(slot, this.lists.add(known));
    return true;
  }

  undo(undo: Undo): void {
    for (let at = undo.length - 2; at >= 0; at -= 2) this.put(undo[at] as number, undo[at + 1] as number);
  }

  private put(slot: number, list: number): void {
    this.size += Number(list !== EMPTY) - Number(this.table.word(slot, 0) !== EMPTY);
    this.table.setWord(slot, 0, list);
  }
}
