/** FNV-1a, as a signed 32-bit number. */

const OFFSET_BASIS = 0x811c9dc5 | 0;
const PRIME = 0x01000193;

export function fnvOfBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = OFFSET_BASIS;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] as number), PRIME);
  return hash;
}

/** Over code points. Memory topics hold its results for final Paket entries, so they must not change. */
export function fnvOfText(text: string): number {
  let hash = OFFSET_BASIS;
  for (let at = 0; at < text.length; at++) {
    const point = text.codePointAt(at) as number;
    if (point > 0xffff) at++;
    hash = Math.imul(hash ^ point, PRIME);
  }
  return hash;
}
