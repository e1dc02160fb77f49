/** Numbers by chance, and the same ones for the same seed. */

export type Random = () => number;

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

export const pick = <T>(random: Random, items: readonly T[]): T =>
  items[between(random, 0, items.length - 1)] as T;
