/** Numbers and faults by chance, and the same ones for the same seed. */
import { identify } from "../../identifiers/identify.ts";
import type { IdType } from "../../identifiers/types.ts";
import { pick, type Random } from "../identifiers.ts";

const MODULUS = 2 ** 31 - 1;

/** Park and Miller's generator. The seed is a whole number from 1 on. */
export function seeded(seed: number): Random {
  let state = seed;
  return () => {
    state = (state * 48_271) % MODULUS;
    return state / MODULUS;
  };
}

/** Both ends included. */
export const between = (random: Random, least: number, most: number): number =>
  least + Math.floor(random() * (most - least + 1));

export const digits = (random: Random, count: number, radix = 10): string =>
  Array.from({ length: count }, () => between(random, 0, radix - 1).toString(radix)).join("");

/** One wrong digit, or two neighbours swapped, in a way that the check digit shows. */
export function mistype(random: Random, id: string, type: IdType): string {
  for (;;) {
    const at = between(random, 3, id.length - 2);
    const pair = random() < 0.6 ? digits(random, 1) + id.charAt(at + 1) : id.charAt(at + 1) + id.charAt(at);
    const typed = id.slice(0, at) + pair + id.slice(at + 2);
    if (!identify(typed, type).valid) return typed;
  }
}

/** What a trip through a spreadsheet leaves on a number, and a safe repair takes off. */
export const smudge = (random: Random, id: string): string =>
  pick(random, [`${id} `, `${id} `, ` ${id}`, `${id}\u00a0`, `${id}.0`, `${id}.0`, `'${id}`]);
