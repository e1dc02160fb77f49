/** What the last catch-up could tell across topics. It is a note in the store, so that readers need no config. */
import type { Store } from "../store/store.ts";

export interface Scope {
  /** Every input that the store has ever read. The tables know one by its place in this list. */
  readonly topics: readonly string[];
  /** Those that were read this time. What the store has of the others may be out of date. */
  readonly followed: readonly number[];
  /** By type, its home, where all of that has been read. */
  readonly homes: Readonly<Partial<Record<string, number>>>;
}

const NAME = "across";

export const scopeIn = (store: Store): Scope | undefined => store.note(NAME);

export const setScope = (store: Store, scope: Scope): void => store.setNote(NAME, scope);
