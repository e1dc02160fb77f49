/** A record as a view of its batch's bytes, so that forwarding it is one copy, with nothing decoded or encoded. */
import { Buffer } from "node:buffer";
import { BadBatch } from "./bad-batch.ts";
import { VarintReader, varintSize, writeVarint } from "./varint.ts";

/** A list, not a map: order, repeats and null values are all part of a record. */
export interface Header {
  readonly key: Buffer | string;
  readonly value: Buffer | string | null;
}

export interface RecordParts {
  readonly key: Buffer | string | null;
  readonly value: Buffer | string | null;
  readonly headers: readonly Header[];
}

/** Headers that are encoded once and added to many records. */
export interface HeaderBlock {
  readonly count: number;
  readonly bytes: Buffer;
}

/** Up to here, a loop writes a string more quickly than a call into Node does. */
const SHORT = 40;

function writeText(bytes: Buffer, start: number, text: string, length: number): void {
  const isShortAscii = length <= SHORT && length === text.length;
  if (isShortAscii) for (let at = 0; at < length; at++) bytes[start + at] = text.charCodeAt(at);
  else bytes.write(text, start);
}

/** Each is written after its length. A number is a count, which stands alone. */
type Item = Buffer | string | number | null;

function encodeBytes(items: readonly Item[]): Buffer {
  const lengths: number[] = [];
  let size = 0;
  for (const item of items) {
    const length =
      typeof item === "string"
        ? Buffer.byteLength(item)
        : typeof item === "number"
          ? item
          : (item?.length ?? -1);
    lengths.push(length);
    size += varintSize(length) + (typeof item === "number" ? 0 : Math.max(length, 0));
  }
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const length = lengths[index] as number;
    at = writeVarint(bytes, at, length);
    if (!item || typeof item === "number") continue;
    if (typeof item === "string") writeText(bytes, at, item, length);
    else bytes.set(item, at);
    at += length;
  }
  return bytes;
}

export function headerBlock(headers: readonly Header[]): HeaderBlock {
  const items: Header["value"][] = [];
  for (const { key, value } of headers) items.push(key, value);
  return { count: headers.length, bytes: encodeBytes(items) };
}

export const joined = (first: HeaderBlock, second: HeaderBlock): HeaderBlock => ({
  count: first.count + second.count,
  bytes: Buffer.concat([first.bytes, second.bytes]),
});

export const NO_HEADERS = headerBlock([]);

/** Where a buffer lies. Asking the buffer itself is slow, so the records of a batch share the answer. */
export type Memory = Pick<Buffer, "buffer" | "byteOffset">;

export const memoryOf = ({ buffer, byteOffset }: Buffer): Memory => ({ buffer, byteOffset });

const UNDERSCORE = 0x5f;

/** One of 15 bits by a name's length, and one of 15 by its first letter, which is the same for a capital. */
const bitsOf = (length: number, first: number) =>
  (1 << (length % 15)) | (1 << (15 + (length > 0 ? (first & 31) % 15 : 0)));

/** The length and the end of each header's name, for the record that was asked last. A dead letter is asked ten times in a row. */
const indexed = { record: undefined as WireRecord | undefined, names: [] as number[] };

/** A record as it lies in its batch, so that forwarding it is a copy of its bytes. */
export class WireRecord implements RecordParts {
  readonly offset: number;
  readonly timestamp: number;
  readonly bytes: Buffer;
  /** Where the key's length begins. */
  readonly start: number;
  /** Negative for a null key. */
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly valueStart: number;
  /** The header count follows here. */
  readonly valueEnd: number;
  readonly headerCount: number;
  readonly headersStart: number;
  readonly end: number;
  readonly hasValue: boolean;
  private readonly memory: Memory;
  /** Whether a header's name begins with `_`, as those of makogate, Debezium and the registry do. Few records have one. */
  private readonly hasUnderscored: boolean;
  /** The `bitsOf` each header's name. It shows at once that most names are not there. */
  private readonly nameBits: number;

  /** `reader` stands at the key, and is left at `end`. */
  constructor(reader: VarintReader, memory: Memory, end: number, offset: number, timestamp: number) {
    this.memory = memory;
    this.offset = offset;
    this.timestamp = timestamp;
    this.bytes = reader.bytes;
    this.start = reader.at;
    const keyLength = reader.skipBytes();
    this.keyStart = keyLength < 0 ? -1 : reader.at - keyLength;
    this.keyEnd = reader.at;
    const valueLength = reader.skipBytes();
    this.hasValue = valueLength >= 0;
    this.valueEnd = reader.at;
    this.valueStart = reader.at - Math.max(valueLength, 0);
    this.headerCount = reader.varint();
    this.headersStart = reader.at;
    this.end = end;
    let hasUnderscored = false;
    let nameBits = 0;
    for (let header = 0; header < this.headerCount; header++) {
      const length = reader.skipBytes();
      const first = this.bytes[reader.at - length] as number;
      if (first === UNDERSCORE) hasUnderscored = true;
      nameBits |= bitsOf(length, first);
      reader.skipBytes();
    }
    this.hasUnderscored = hasUnderscored;
    this.nameBits = nameBits;
    if (reader.at !== end || end > this.bytes.length || this.headerCount < 0) {
      throw new BadBatch("corrupt-batch", "a record in it does not have the length that it declares");
    }
  }

  static of({ key, value, headers }: RecordParts, timestamp: number, offset = -1): WireRecord {
    const items: Item[] = [key, value, headers.length];
    for (const header of headers) items.push(header.key, header.value);
    const bytes = encodeBytes(items);
    return new WireRecord(new VarintReader(bytes, 0), memoryOf(bytes), bytes.length, offset, timestamp);
  }

  get key(): Buffer | null {
    return this.keyStart < 0 ? null : this.view(this.keyStart, this.keyEnd);
  }

  get value(): Buffer | null {
    return this.hasValue ? this.view(this.valueStart, this.valueEnd) : null;
  }

  private view(start: number, end: number): Buffer {
    return Buffer.from(this.memory.buffer, this.memory.byteOffset + start, end - start);
  }

  /** Of the value. */
  get size(): number {
    return this.valueEnd - this.valueStart;
  }

  get headers(): { key: Buffer; value: Buffer | null }[] {
    const reader = new VarintReader(this.bytes, this.headersStart);
    return Array.from({ length: this.headerCount }, () => ({
      key: reader.nullableBytes() ?? Buffer.alloc(0),
      value: reader.nullableBytes(),
    }));
  }

  /** The value of the last header of that name, which is ASCII. */
  header(name: string, inAnyCase = false): Buffer | null | undefined {
    const at = this.findHeader(name, inAnyCase);
    return at < 0 ? undefined : new VarintReader(this.bytes, at).nullableBytes();
  }

  headerText(name: string): string | undefined {
    const at = this.findHeader(name, false);
    if (at < 0) return undefined;
    const reader = new VarintReader(this.bytes, at);
    const length = reader.skipBytes();
    return length < 0 ? undefined : this.bytes.toString("utf8", reader.at - length, reader.at);
  }

  /** Where its value begins, or -1. */
  private findHeader(name: string, inAnyCase: boolean): number {
    if (!this.hasUnderscored && name.charCodeAt(0) === UNDERSCORE) return -1;
    if ((~this.nameBits & bitsOf(name.length, name.charCodeAt(0))) !== 0) return -1;
    const { names } = indexed;
    if (indexed.record !== this) {
      const reader = new VarintReader(this.bytes, this.headersStart);
      for (let at = 0; at < 2 * this.headerCount; at += 2) {
        names[at] = reader.skipBytes();
        names[at + 1] = reader.at;
        reader.skipBytes();
      }
      indexed.record = this;
    }
    for (let at = 2 * this.headerCount - 2; at >= 0; at -= 2) {
      const end = names[at + 1] as number;
      if (names[at] === name.length && spells(this.bytes, end - name.length, name, inAnyCase)) return end;
    }
    return -1;
  }

  /** This record without the headers whose names begin with `prefix`; itself where it has none. */
  withoutHeaders(prefix: Buffer): WireRecord {
    if (!this.hasUnderscored && prefix[0] === UNDERSCORE) return this;
    const reader = new VarintReader(this.bytes, this.headersStart);
    for (let header = 0; header < this.headerCount; header++) {
      const length = reader.skipBytes();
      if (beginsWith(this.bytes, reader.at - length, reader.at, prefix)) {
        const headers = this.headers.filter(({ key }) => !beginsWith(key, 0, key.length, prefix));
        return WireRecord.of({ key: this.key, value: this.value, headers }, this.timestamp);
      }
      reader.skipBytes();
    }
    return this;
  }

  /** The record with another value. Key and headers are copied as they lie, which is faster than encoding them again. */
  withValue(value: Buffer): WireRecord {
    const { bytes: own, start, keyEnd, valueEnd, end } = this;
    const bytes = Buffer.allocUnsafe(
      keyEnd - start + varintSize(value.length) + value.length + end - valueEnd,
    );
    let at = 0;
    for (let from = start; from < keyEnd; from++) bytes[at++] = own[from] as number;
    at = writeVarint(bytes, at, value.length);
    bytes.set(value, at);
    at += value.length;
    for (let from = valueEnd; from < end; from++) bytes[at++] = own[from] as number;
    return new WireRecord(new VarintReader(bytes, 0), memoryOf(bytes), at, this.offset, this.timestamp);
  }

  /** The record under another key, which is ASCII. Its own becomes the value of one more header. */
  withKeyMovedTo(header: Buffer, key: string): WireRecord {
    const { bytes: own, start, keyEnd, valueEnd, headersStart, end } = this;
    const added = varintSize(key.length) + key.length + varintSize(header.length) + header.length;
    const bytes = Buffer.allocUnsafe(
      added + varintSize(this.headerCount + 1) + valueEnd - start + end - headersStart,
    );
    let at = writeVarint(bytes, 0, key.length);
    at += bytes.write(key, at, "latin1");
    at = writeVarint(bytes, at + own.copy(bytes, at, keyEnd, valueEnd), this.headerCount + 1);
    for (let from = headersStart; from < end; from++) bytes[at++] = own[from] as number;
    at = writeVarint(bytes, at, header.length);
    bytes.set(header, at);
    at += header.length;
    for (let from = start; from < keyEnd; from++) bytes[at++] = own[from] as number;
    return new WireRecord(new VarintReader(bytes, 0), memoryOf(bytes), at, this.offset, this.timestamp);
  }

  /** Writes key, value and headers, with a count that leaves room for `more` headers. Returns where those go. */
  copyTo(target: Buffer, at: number, more: number): number {
    const { bytes, start, valueEnd, headersStart, end } = this;
    const count = this.headerCount + more;
    const countAt = at + valueEnd - start;
    if (varintSize(count) === headersStart - valueEnd) {
      target.set(new Uint8Array(this.memory.buffer, this.memory.byteOffset + start, end - start), at);
      writeVarint(target, countAt, count);
      return at + end - start;
    }
    bytes.copy(target, at, start, valueEnd);
    const headersAt = writeVarint(target, countAt, count);
    return headersAt + bytes.copy(target, headersAt, headersStart, end);
  }
}

function beginsWith(bytes: Buffer, start: number, end: number, prefix: Buffer): boolean {
  if (end - start < prefix.length) return false;
  for (let at = 0; at < prefix.length; at++) if (bytes[start + at] !== prefix[at]) return false;
  return true;
}

const toSmallLetter = (code: number) => (code >= 0x41 && code <= 0x5a ? code + 0x20 : code);

/** Makes no string, since every record is asked for headers that few have. */
function spells(bytes: Buffer, start: number, name: string, inAnyCase: boolean): boolean {
  for (let at = 0; at < name.length; at++) {
    const found = bytes[start + at] as number;
    const wanted = name.charCodeAt(at);
    if (found !== wanted && !(inAnyCase && toSmallLetter(found) === toSmallLetter(wanted))) return false;
  }
  return true;
}
