/**
 * The cells of CSV, read in place. Written by hand because csv-parse makes a string of every cell, at a tenth of
 * the speed. It splits as csv-parse does with `relax_quotes`: a stray quotation mark is part of the value.
 */
import { decodeText } from "../formats/text.ts";

export const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
const BLANK = 0x20;
export const QUOTE = 0x22;

export interface Dialect {
  readonly delimiter: number;
  /** A blank after the delimiter belongs to it. */
  readonly padded: boolean;
}

/** What came after a cell. With `open-quote`, the bytes ended within it. */
export type Ending = "delimiter" | "line" | "bytes" | "open-quote";

export class Cells {
  /** Where the next cell begins. */
  at: number;
  /** The span of the last cell, without the quotation marks around it. */
  start = 0;
  end = 0;
  /** Whether the last cell went on after its closing quotation mark, which RFC 4180 forbids. */
  isMalformed = false;
  /** Up to here, the span has each quotation mark twice. -1 where it has no such pair. */
  private doubledUntil = -1;
  private doubledFrom = 0;
  private readonly bytes: Buffer;
  private readonly dialect: Dialect;

  constructor(bytes: Buffer, at: number, dialect: Dialect) {
    this.bytes = bytes;
    this.at = at;
    this.dialect = dialect;
  }

  next(): Ending {
    const { bytes, at } = this;
    this.start = at;
    this.doubledUntil = -1;
    this.isMalformed = false;
    return at < bytes.length && bytes[at] === QUOTE ? this.quoted() : this.plain(at);
  }

  /** The last cell's value, where its span does not spell it out. */
  get unescaped(): string | undefined {
    if (this.doubledUntil < 0) return undefined;
    const part = (start: number, end: number) => this.bytes.toString("latin1", start, end);
    const single = part(this.doubledFrom, this.doubledUntil).replaceAll('""', '"');
    const value = Buffer.from(
      part(this.start, this.doubledFrom) + single + part(this.doubledUntil, this.end),
      "latin1",
    );
    return decodeText(value, 0, value.length);
  }

  get text(): string {
    return this.unescaped ?? decodeText(this.bytes, this.start, this.end);
  }

  /** The cells up to the end of the row, and those of them that are malformed. */
  row(): { cells: string[]; malformed: string[]; ending: Ending } {
    const cells: string[] = [];
    const malformed: string[] = [];
    for (;;) {
      const ending = this.next();
      cells.push(this.text);
      if (this.isMalformed) malformed.push(this.text);
      if (ending !== "delimiter") return { cells, malformed, ending };
    }
  }

  private plain(from: number): Ending {
    const { bytes } = this;
    const { length } = bytes;
    const { delimiter, padded } = this.dialect;
    let at = from;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === delimiter || byte === LINE_FEED) break;
    }
    this.end = at;
    this.at = Math.min(at + 1, length);
    if (at === length) return "bytes";
    if (bytes[at] === delimiter) {
      if (padded && bytes[at + 1] === BLANK) this.at++;
      return "delimiter";
    }
    if (at > from && bytes[at - 1] === RETURN) this.end--;
    return "line";
  }

  private quoted(): Ending {
    const { bytes } = this;
    const { length } = bytes;
    const inside = this.start + 1;
    let hasPairs = false;
    let close = inside;
    for (; close < length; close++) {
      if (bytes[close] !== QUOTE) continue;
      if (close + 1 === length || bytes[close + 1] !== QUOTE) break;
      hasPairs = true;
      close++;
    }
    if (close >= length) {
      this.end = length;
      this.at = length;
      return "open-quote";
    }
    if (hasPairs) [this.doubledFrom, this.doubledUntil] = [inside, close];
    const ending = this.plain(close + 1);
    this.isMalformed = this.end !== close + 1;
    if (!this.isMalformed) {
      this.start = inside;
      this.end = close;
    }
    return ending;
  }
}
