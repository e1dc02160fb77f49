/** A tag or a qualifier as a number, so that a segment is looked up with no string made. */

/** A 1, and then a byte for each of up to three ASCII characters. */
export type Code = number;

/** Stands for every longer or other text. */
export const NO_CODE: Code = 0;
export const EMPTY: Code = 1;

export function codeAt(bytes: Uint8Array, start: number, end: number): Code {
  if (end - start > 3) return NO_CODE;
  let code = EMPTY;
  for (let at = start; at < end; at++) code = (code << 8) | (bytes[at] as number);
  return (code & 0x808080) === 0 ? code : NO_CODE;
}

export function codeOf(text: string): Code {
  const bytes = Buffer.from(text);
  return codeAt(bytes, 0, bytes.length);
}

/** Empty for `NO_CODE`. */
export const spelt = (code: Code): string =>
  code <= EMPTY ? "" : spelt(code >> 8) + String.fromCharCode(code & 0xff);
