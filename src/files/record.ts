import { type Fault, type Format, type Limits, Unreadable } from "../formats/format.ts";

export interface FileRecord {
  /** Where it begins, from 1. In a sheet its row, in an Avro file its number. */
  readonly line: number;
  readonly value: Buffer;
  readonly format: Format;
  /** `value` is the file's own text, so a place in it is a line in the file. */
  readonly verbatim?: boolean;
  readonly sheet?: string | undefined;
  /** A line of a plain list: `{"value": …}`. */
  readonly listed?: boolean;
  /** What lies around the records of an XML file. It counts as one only if something is found in it. */
  readonly incidental?: boolean;
}

/** Records come in batches, so that a large file does not cost a promise for each. */
export type Records = AsyncIterable<readonly FileRecord[]>;

export interface FileOptions {
  readonly limits: Limits & { readonly recordBytes: number };
  /** Whether a column of this name holds an identifier. It tells the header from the title rows above it. */
  readonly isKnown: (name: string) => boolean;
  /** Rows of CSV may come as they are, with a format of their own. Otherwise the value of each is a JSON object. */
  readonly inPlace?: boolean;
}

/** The file cannot be read at all, or not to its end. */
export class FileError extends Error {}

/** A record that the file itself shows to be unreadable. */
export function faulty(line: number, fault: Fault): FileRecord {
  const format: Format = () => () => {
    throw new Unreadable(fault);
  };
  return { line, value: Buffer.alloc(0), format };
}

export function countLines(bytes: Buffer, start: number, end: number): number {
  const part = bytes.subarray(start, end);
  let lines = 0;
  for (let at = part.indexOf(0x0a); at >= 0; at = part.indexOf(0x0a, at + 1)) lines++;
  return lines;
}

/** Gathers one record from the chunks that it spans. Past the limit it keeps nothing, so memory is bounded. */
export class Gatherer {
  private readonly maximum: number;
  private parts: Buffer[] = [];
  private size = 0;

  constructor({ limits }: FileOptions) {
    this.maximum = limits.recordBytes;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  add(part: Buffer): void {
    this.size += part.length;
    if (this.size > this.maximum) this.parts = [];
    else if (part.length > 0) this.parts.push(part);
  }

  /** Ends the record with `last`, which mostly is all of it. */
  takeWith(last: Buffer, line: number, format: Format): FileRecord {
    if (this.isEmpty && last.length <= this.maximum) return { line, value: last, format, verbatim: true };
    this.add(last);
    return this.take(line, format);
  }

  take(line: number, format: Format): FileRecord {
    const { parts, size, maximum } = this;
    this.parts = [];
    this.size = 0;
    if (size > maximum) return faulty(line, { code: "too-large", limit: "recordBytes", maximum });
    return {
      line,
      value: parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts),
      format,
      verbatim: true,
    };
  }
}
