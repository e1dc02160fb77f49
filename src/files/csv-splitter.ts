import { Cells, type Dialect, LINE_FEED, QUOTE, RETURN } from "./csv-cells.ts";
import { countLines, type TakeLine } from "./record.ts";

export interface RawRow {
  readonly line: number;
  /** With its line end, if it has one. */
  readonly bytes: Buffer;
  readonly lineEnds: number;
}

const IN_CODE = new Uint8Array(256).map((_, byte) => Number(/[A-Z0-9-]/.test(String.fromCharCode(byte))));

/** Finds where rows end. Most lines hold no quotation mark, and then their cells need not be looked at. */
export class RowSplitter {
  /** The line on which the bytes that are not yet a row begin. */
  line = 1;
  /** A line that this takes is no row. */
  take: TakeLine | undefined = undefined;
  private readonly dialect: Dialect;
  private rest: Buffer[] = [];
  private restBytes = 0;
  /** A long row is looked at again only when there is twice as much of it. */
  private worthAnotherLook = 0;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  get pendingBytes(): number {
    return this.restBytes;
  }

  add(chunk: Buffer, most: number): RawRow[] {
    this.rest.push(chunk);
    this.restBytes += chunk.length;
    return this.restBytes < Math.min(this.worthAnotherLook, most) ? [] : this.split(false);
  }

  /** Bytes that stay pending after this lie in a quotation that is never closed. */
  end(): RawRow[] {
    return this.split(true);
  }

  private split(isLast: boolean): RawRow[] {
    const bytes = Buffer.concat(this.rest);
    const rows: RawRow[] = [];
    let start = 0;
    for (let quote = bytes.indexOf(QUOTE); start < bytes.length; ) {
      if (this.take) start = this.offerLines(bytes, start, this.take);
      if (start === bytes.length) break;
      if (quote >= 0 && quote < start) quote = bytes.indexOf(QUOTE, start);
      const lineEnd = bytes.indexOf(LINE_FEED, start) + 1;
      const isPlain = lineEnd > 0 && (quote < 0 || quote >= lineEnd);
      const end = isPlain ? lineEnd : this.endOfRow(bytes, start, isLast);
      if (end === undefined) break;
      const lineEnds = end === lineEnd ? 1 : countLines(bytes, start, end);
      rows.push({ line: this.line, bytes: bytes.subarray(start, end), lineEnds });
      this.line += lineEnds;
      start = end;
    }
    this.rest = [bytes.subarray(start)];
    this.restBytes = bytes.length - start;
    this.worthAnotherLook = 2 * this.restBytes;
    return rows;
  }

  /** Returns where the first line begins that is no bare code, or is not taken. */
  private offerLines(bytes: Buffer, from: number, take: TakeLine): number {
    const { delimiter } = this.dialect;
    let start = from;
    for (let at = from, { length } = bytes; at < length; at++) {
      const byte = bytes[at] as number;
      if (IN_CODE[byte] === 1 && byte !== delimiter) continue;
      const end = at;
      if (byte === RETURN && at + 1 < length) at++;
      if (end === start || bytes[at] !== LINE_FEED || !take(bytes, start, end)) break;
      this.line++;
      start = at + 1;
    }
    return start;
  }

  private endOfRow(bytes: Buffer, start: number, isLast: boolean): number | undefined {
    const cells = new Cells(bytes, start, this.dialect);
    let ending = cells.next();
    while (ending === "delimiter") ending = cells.next();
    return ending === "line" || (ending === "bytes" && isLast) ? cells.at : undefined;
  }
}
