/** What the user knows beyond the rules: which identifiers exist, and which faults to let through for now. */
import type { FieldType } from "../identifiers/types.ts";
import type { IdSet } from "./id-set.ts";

export interface Reference {
  /** Of `listKey`s. */
  readonly lists: ReadonlyMap<FieldType, IdSet>;
  /** The reason, by `waiverKey`. The caller has dropped those that have expired. */
  readonly waivers: ReadonlyMap<string, string>;
  /** Changes whenever either does. */
  readonly hash: string;
}

export const NO_REFERENCE: Reference = { lists: new Map(), waivers: new Map(), hash: "" };

export const waiverKey = (type: string, value: string, code: string): string => `${type} ${code} ${value}`;

/** A MaStR actor is the same with and without its role. */
export const listKey = (type: FieldType, value: string): string =>
  type === "mastr" ? value.replace(/[A-Z]+$/, "") : value;

const CHARACTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-";

/** The listed identifier that is one wrong character or one swap away, if there is just one. */
export function nearMatch(list: IdSet, value: string): string | undefined {
  const matches = new Set<string>();
  for (let at = 0; at < value.length; at++) {
    const [before, after] = [value.slice(0, at), value.slice(at + 1)];
    const swapped = before + after.slice(0, 1) + value.charAt(at) + after.slice(1);
    for (const other of [swapped, ...[...CHARACTERS].map((character) => before + character + after)]) {
      if (list.has(other)) matches.add(other);
    }
  }
  return matches.size === 1 ? [...matches][0] : undefined;
}
