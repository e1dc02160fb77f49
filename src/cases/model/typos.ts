import { flawlessFor } from "../../identifiers/examine.ts";
import { toBytes } from "../../identifiers/form.ts";
import type { FieldType } from "../../identifiers/types.ts";

const CHARACTERS = toBytes("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-");
const LONGEST = 64;

/** What differs from the value in one character, or by a swap of two neighbours. With a type, only the valid IDs. */
export function oneTypoFrom(value: string, type?: FieldType): string[] {
  if (value.length > LONGEST) return [];
  const bytes = toBytes(value);
  const isFlawless = type ? flawlessFor(type) : () => true;
  const found: string[] = [];
  const look = () => {
    if (isFlawless(bytes, 0, bytes.length)) found.push(String.fromCharCode(...bytes));
  };
  for (const [at, byte] of bytes.entries()) {
    for (const other of CHARACTERS) {
      bytes[at] = other;
      if (other !== byte) look();
    }
    const next = bytes[at + 1];
    if (next !== undefined && next !== byte) {
      bytes.set([next, byte], at);
      look();
      bytes[at + 1] = next;
    }
    bytes[at] = byte;
  }
  return found;
}
