/** The pieces from which each family describes its types. */
import type { CheckMethod } from "./check-digits.ts";
import type { ValueProblem } from "./problem.ts";
import type { Details, IdType } from "./types.ts";

/**
 * Checks a value where it lies, one byte a character, and returns its first problem. A flawless
 * value allocates nothing.
 */
export type Inspect = (bytes: Uint8Array, start: number, end: number) => ValueProblem | undefined;

export interface Definition {
  readonly type: IdType;
  /** What the market calls the identifier, and the thing that it identifies. */
  readonly name: string;
  readonly object: string;
  /** The form and the check method, for the reference page. */
  readonly form: string;
  readonly check: "BDEW" | "BDEW or GS1" | "MaStR" | "EIC" | "none";
  /** Length, letters and character classes: enough to tell which type a faulty value was meant to be. */
  readonly outline: RegExp;
  readonly inspect: Inspect;
  /** Where every valid value begins alike, a field that takes several types need not ask `inspect`. */
  readonly prefix?: string;
  readonly details: (value: string) => Details;
  /** Flawless values. The tests run them. */
  readonly examples: readonly [string, ...string[]];
}

export const DIGIT = "0-9";
export const LETTER = "A-Z";
export const ALPHANUMERIC = "A-Z0-9";

/** Stands in for any character beyond ASCII, so that one byte is one character. UTF-8 never holds it. */
const BEYOND_ASCII = 0xff;
export const VISIBLE = "!-~\\xff";

export function toBytes(value: string): Uint8Array {
  const bytes = new Uint8Array(value.length);
  let length = 0;
  for (let at = 0; at < value.length; at++) {
    const point = value.codePointAt(at) as number;
    if (point > 0xffff) at++;
    bytes[length++] = point < 0x80 ? point : BEYOND_ASCII;
  }
  return length === bytes.length ? bytes : bytes.subarray(0, length);
}

/** Only for short runs of ASCII. */
export function toText(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at] as number);
  return text;
}

export function isDigit(byte: number | undefined): byte is number {
  return byte !== undefined && byte >= 0x30 && byte <= 0x39;
}

function matchingLength(bytes: Uint8Array, start: number, prefix: string): number {
  let at = 0;
  while (at < prefix.length && bytes[start + at] === prefix.charCodeAt(at)) at++;
  return at;
}

export const hasPrefix = (bytes: Uint8Array, start: number, prefix: string): boolean =>
  matchingLength(bytes, start, prefix) === prefix.length;

const alphabets = new Map<string, Uint8Array>();

function alphabet(allowed: string): Uint8Array {
  let table = alphabets.get(allowed);
  if (!table) {
    const pattern = new RegExp(`[${allowed}]`);
    table = new Uint8Array(256).map((_, byte) => Number(pattern.test(String.fromCharCode(byte))));
    alphabets.set(allowed, table);
  }
  return table;
}

/** A fixed length, as runs of `[count, character class]`. */
export function layout(...runs: [number, string][]): Inspect {
  const classes = runs.flatMap(([count, allowed]) => Array<string>(count).fill(allowed));
  const lengths = [classes.length];
  const table = new Uint8Array(classes.length << 8);
  for (const [at, allowed] of classes.entries()) table.set(alphabet(allowed), at << 8);

  return (bytes, start, end) => {
    const length = end - start;
    if (length !== classes.length) return { code: "length", length, lengths };
    const at = fittingLength(table, bytes, start, length);
    return at === length
      ? undefined
      : { code: "character", position: at + 1, allowed: classes[at] as string };
  };
}

/** `table` has 256 entries for each position. */
function fittingLength(table: Uint8Array, bytes: Uint8Array, start: number, length: number): number {
  let at = 0;
  while (at < length && table[(at << 8) | (bytes[start + at] as number)] !== 0) at++;
  return at;
}

/** The value has to begin with one of `prefixes`. */
export function startsWith(...prefixes: string[]): Inspect {
  const byFirstByte = Array.from({ length: 256 }, (_, byte) =>
    prefixes.filter((prefix) => prefix.charCodeAt(0) === byte),
  );
  return (bytes, start) => {
    const candidates = byFirstByte[bytes[start] as number] ?? [];
    for (const prefix of candidates) if (hasPrefix(bytes, start, prefix)) return undefined;
    const position = 1 + Math.max(0, ...candidates.map((prefix) => matchingLength(bytes, start, prefix)));
    return { code: "prefix", position, prefixes };
  };
}

/** Compares the last character with what `method` makes of those before it, less the first `skip`. */
export function checkDigit(
  method: CheckMethod,
  bytes: Uint8Array,
  start: number,
  end: number,
  skip = 0,
): ValueProblem | undefined {
  const expected = method(bytes, start + skip, end - 1);
  if (bytes[end - 1] === expected) return undefined;
  return {
    code: "check-digit",
    position: end - start,
    expected: String.fromCharCode(expected),
    found: toText(bytes, end - 1, end),
  };
}

/** The usual order of checks: length and characters, then the prefix, then the check digit. */
export function checked(form: Inspect, prefix: Inspect, method: CheckMethod): Inspect {
  return (bytes, start, end) =>
    form(bytes, start, end) ?? prefix(bytes, start, end) ?? checkDigit(method, bytes, start, end);
}
