/** EDIFACT's syntax (ISO 9735): separators, the release character, and segments read in place. */
import { Names } from "../names.ts";
import { decodeText, spells } from "../text.ts";
import type { At } from "./positions.ts";

export interface Syntax {
  readonly component: number;
  readonly element: number;
  /** -1 where the interchange has none. */
  readonly release: number;
  readonly terminator: number;
}

export const DEFAULT_SYNTAX: Syntax = { component: 0x3a, element: 0x2b, release: 0x3f, terminator: 0x27 };

export const UNA_LENGTH = 9;

/** The syntax that a whole `UNA` at this place declares. */
export function syntaxAt(bytes: Buffer, at: number): Syntax | undefined {
  if (!spells(bytes, at, "UNA") || at + UNA_LENGTH > bytes.length) return undefined;
  const [component = 0, element = 0, , release = 0, , terminator = 0] = bytes.subarray(
    at + 3,
    at + UNA_LENGTH,
  );
  return { component, element, release: release === 0x20 ? -1 : release, terminator };
}

const isLineBreak = (byte: number | undefined) => byte === 0x0a || byte === 0x0d;

/** Where the character is that a release character at `at` applies to. A wrapped file may have a line break between. */
function released(bytes: Buffer, at: number, { terminator }: Syntax): number {
  let next = at + 1;
  while (isLineBreak(bytes[next]) && bytes[next] !== terminator) next++;
  return next;
}

/** Where the segment's terminator is, or -1 if the bytes end first. */
export function endOfSegment(bytes: Buffer, start: number, syntax: Syntax): number {
  const { release, terminator } = syntax;
  for (let at = start; at < bytes.length; at++) {
    if (bytes[at] === release) at = released(bytes, at, syntax);
    else if (bytes[at] === terminator) return at;
  }
  return -1;
}

/** Line breaks between segments, and the padding that some systems put at the end. */
export function afterFiller(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && (bytes[at] as number) <= 0x20) at++;
  return at;
}

export interface Value {
  readonly start: number;
  readonly end: number;
  /** Set where it held a release character or a line break. */
  readonly text: string | undefined;
}

const [MOST_ELEMENTS, MOST_COMPONENTS] = [4, 5];

const CODES = new Names(() => undefined);

export class Segment {
  readonly tag: string;
  private readonly bytes: Buffer;
  private readonly start: number;
  private readonly end: number;
  private readonly syntax: Syntax;

  constructor(bytes: Buffer, start: number, end: number, syntax: Syntax) {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.syntax = syntax;
    let tagEnd = start;
    while (
      tagEnd < end &&
      tagEnd < start + 8 &&
      bytes[tagEnd] !== syntax.element &&
      bytes[tagEnd] !== syntax.component
    )
      tagEnd++;
    this.tag = tagEnd - start === 3 ? CODES.at(bytes, start, tagEnd).text : this.plain(start, tagEnd);
  }

  value(place: At): Value | undefined {
    const { bytes, syntax, end } = this;
    let element = 0;
    let component = 1;
    let start = this.start;
    let isPlain = true;
    for (let at = start; at <= end && element <= place[0]; at++) {
      const byte = bytes[at];
      if (byte === syntax.element || byte === syntax.component || at === end) {
        if (element === place[0] && component === place[1])
          return at === start
            ? undefined
            : { start, end: at, text: isPlain ? undefined : this.plain(start, at) };
        if (byte !== syntax.component) element++;
        component = byte === syntax.component ? component + 1 : 1;
        start = at + 1;
        isPlain = true;
      } else if (byte === syntax.release || isLineBreak(byte)) {
        isPlain = false;
        if (byte === syntax.release) at = released(bytes, at, syntax);
      }
    }
    return undefined;
  }

  /** The first component after the qualifier that is not empty. */
  afterQualifier(): Value | undefined {
    for (let element = 1; element <= MOST_ELEMENTS; element++) {
      for (let component = element === 1 ? 2 : 1; component <= MOST_COMPONENTS; component++) {
        const value = this.value([element, component]);
        if (value) return value;
      }
    }
    return undefined;
  }

  text(at: At): string {
    const value = this.value(at);
    return value ? (value.text ?? decodeText(this.bytes, value.start, value.end)) : "";
  }

  /** The same for a qualifier or the like, which many records repeat. */
  code(at: At): string {
    const value = this.value(at);
    return value ? (value.text ?? CODES.at(this.bytes, value.start, value.end).text) : "";
  }

  /** Without release characters, and without the line breaks of a file that was wrapped at a fixed width. */
  private plain(start: number, end: number): string {
    const kept = Buffer.allocUnsafe(end - start);
    let length = 0;
    for (let at = start; at < end; at++) {
      if (this.bytes[at] === this.syntax.release) at = released(this.bytes, at, this.syntax);
      const byte = this.bytes[at] as number;
      if (!isLineBreak(byte)) kept[length++] = byte;
    }
    return decodeText(kept, 0, length);
  }
}
