/** EDIFACT's syntax (ISO 9735): separators, the release character, and segments read in place. */
import { beforeEither, viewAround } from "../four-bytes.ts";
import { Names } from "../names.ts";
import { decodeText, interned, spells } from "../text.ts";
import { type Code, codeAt, codeOf, EMPTY, NO_CODE, spelt } from "./codes.ts";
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
  const mark = (place: number) => bytes[at + place] as number;
  return {
    component: mark(3),
    element: mark(4),
    release: mark(6) === 0x20 ? -1 : mark(6),
    terminator: mark(8),
  };
}

const isLineBreak = (byte: number | undefined) => byte === 0x0a || byte === 0x0d;

/** Where the character is that a release character at `at` applies to. A wrapped file may have a line break between. */
function released(bytes: Buffer, at: number, { terminator }: Syntax): number {
  let next = at + 1;
  while (isLineBreak(bytes[next]) && bytes[next] !== terminator) next++;
  return next;
}

/** Line breaks between segments, and the padding that some systems put at the end. */
export function afterFiller(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && (bytes[at] as number) <= 0x20) at++;
  return at;
}

const [MOST_ELEMENTS, MOST_COMPONENTS] = [4, 5];
/** With release characters and line breaks. */
const LONGEST_TAG = 8;

const WORDS = new Names(interned);

/** Stands at one segment of `bytes` after the other, and within it at one component, its *value*. */
export class Segment {
  tagCode = NO_CODE;
  /** Where its terminator is. */
  end = 0;
  valueStart = 0;
  valueEnd = 0;
  private element = 0;
  private component = 0;
  /** The value has no release character and no line break. */
  private isPlain = true;
  private start = 0;
  private syntax = DEFAULT_SYNTAX;
  private readonly bytes: Buffer;
  private readonly view: DataView;
  /** Where `bytes` begin in `view`. */
  private readonly base: number;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.view = viewAround(bytes);
    this.base = bytes.byteOffset;
  }

  /** Goes to the segment that begins here. False if the bytes end before its terminator. */
  moveTo(start: number, syntax: Syntax): boolean {
    const { bytes, view, base } = this;
    const { release, terminator } = syntax;
    const { length } = bytes;
    let at = start;
    for (; at < length; at++) {
      at = beforeEither(view, base + at, base + length, release, terminator) - base;
      if (at === length) return false;
      if (bytes[at] === release) at = released(bytes, at, syntax);
      else if (bytes[at] === terminator) break;
    }
    if (at >= length) return false;
    this.start = start;
    this.end = at;
    this.syntax = syntax;
    this.readTag();
    return true;
  }

  get tag(): string {
    return spelt(this.tagCode);
  }

  /** Goes to this place, and says whether there is anything. It is quickest where places are asked for in order. */
  find(place: At): boolean {
    const element = place[0];
    const component = place[1];
    if (this.element > element || (this.element === element && this.component > component)) this.rewind();
    while (this.element < element || (this.element === element && this.component < component)) {
      if (this.valueEnd >= this.end) return false;
      const isSameElement = this.bytes[this.valueEnd] === this.syntax.component;
      this.readValue(this.valueEnd + 1);
      if (!isSameElement) this.element++;
      this.component = isSameElement ? this.component + 1 : 1;
    }
    return this.element === element && this.valueStart < this.valueEnd;
  }

  /** Goes to the first component after the qualifier that is not empty. */
  findAfterQualifier(): boolean {
    for (let element = 1; element <= MOST_ELEMENTS; element++) {
      for (let component = element === 1 ? 2 : 1; component <= MOST_COMPONENTS; component++)
        if (this.find([element, component])) return true;
    }
    return false;
  }

  /** The value, where its span does not spell it out. */
  get unescaped(): string | undefined {
    return this.isPlain ? undefined : this.plain(this.valueStart, this.valueEnd);
  }

  text(at: At): string {
    return this.find(at) ? (this.unescaped ?? decodeText(this.bytes, this.valueStart, this.valueEnd)) : "";
  }

  /** The same for a word that many records repeat. */
  word(at: At): string {
    if (!this.find(at)) return "";
    return this.unescaped ?? (WORDS.at(this.bytes, this.valueStart, this.valueEnd).meaning as string);
  }

  code(at: At): Code {
    if (!this.find(at)) return EMPTY;
    return this.isPlain ? codeAt(this.bytes, this.valueStart, this.valueEnd) : codeOf(this.text(at));
  }

  private readTag(): void {
    const { bytes, start } = this;
    const { element, component, release } = this.syntax;
    const lowest =
      start + 3 < this.end
        ? Math.min(bytes[start] as number, bytes[start + 1] as number, bytes[start + 2] as number)
        : -1;
    // Letters lie above the usual marks, so the usual tag need not be searched for any.
    if (lowest > Math.max(element, component, release, 0x0d) && bytes[start + 3] === element) {
      this.tagCode = codeAt(bytes, start, start + 3);
      this.element = 0;
      this.valueEnd = start + 3;
      return;
    }
    this.rewind();
    const last = Math.min(this.end, start + LONGEST_TAG);
    let end = start;
    while (end < last && bytes[end] !== element && bytes[end] !== component) end++;
    this.tagCode = end - start === 3 ? codeAt(bytes, start, end) : codeOf(this.plain(start, end));
  }

  private rewind(): void {
    this.element = 0;
    this.component = 1;
    this.readValue(this.start);
  }

  private readValue(start: number): void {
    const { bytes, end, syntax } = this;
    const { element, component, release } = syntax;
    let isPlain = true;
    let at = start;
    for (; at < end; at++) {
      const byte = bytes[at] as number;
      if (byte === element || byte === component) break;
      if (byte !== release && (byte > 0x0d || !isLineBreak(byte))) continue;
      isPlain = false;
      if (byte === release) at = released(bytes, at, syntax);
    }
    this.valueStart = start;
    this.valueEnd = at;
    this.isPlain = isPlain;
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

/** Where the segment's terminator is, or -1 if the bytes end first. */
export function endOfSegment(bytes: Buffer, start: number, syntax: Syntax): number {
  const segment = new Segment(bytes);
  return segment.moveTo(start, syntax) ? segment.end : -1;
}
