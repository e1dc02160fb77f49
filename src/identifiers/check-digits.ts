/**
 * The four check-digit methods. Each takes the characters before the check character and returns
 * that character's ASCII code.
 */
export type CheckMethod = (bytes: Uint8Array, start: number, end: number) => number;

const ZERO = 0x30;
const NINE = 0x39;
const HYPHEN = 0x2d;
const EIC_ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-";

/** Fills the weighted sum up to a multiple of ten. A letter counts as its ASCII code. */
function modulo10(bytes: Uint8Array, start: number, end: number, odd: number, even: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    sum += (byte <= NINE ? byte - ZERO : byte) * ((at - start) & 1 ? even : odd);
  }
  return ZERO + ((10 - (sum % 10)) % 10);
}

/** BDEW's "Lok und Waggon" and "ASCII" methods. Not Luhn: a doubled value is not folded. */
export const bdew: CheckMethod = (bytes, start, end) => modulo10(bytes, start, end, 1, 2);

/** GS1 weighs 3, 1, 3… from the right, which for a GLN's twelve digits is 1, 3, 1… from the left. */
export const gs1: CheckMethod = (bytes, start, end) => modulo10(bytes, start, end, 1, 3);

/** The Marktstammdatenregister weighs 3, 1, 3… from the left, whatever the length. */
export const mastr: CheckMethod = (bytes, start, end) => modulo10(bytes, start, end, 3, 1);

/** May return `-`, which no EIC is allowed to end in. */
export const eic: CheckMethod = (bytes, start, end) => {
  let sum = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    const worth = byte === HYPHEN ? 36 : byte <= NINE ? byte - ZERO : byte - 55;
    sum += worth * (16 - (at - start));
  }
  return EIC_ALPHABET.charCodeAt(36 - ((sum + 36) % 37));
};
