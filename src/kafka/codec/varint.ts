/** Kafka's zigzag varints, on numbers rather than bigints. Exact up to 2^52. kafkajs does not export its own. */
import { BadBatch } from "./bad-batch.ts";

const zigzag = (value: number) => (value < 0 ? -2 * value - 1 : 2 * value);

export function varintSize(value: number): number {
  if (value >= -64 && value < 64) return 1;
  if (value >= -8192 && value < 8192) return 2;
  let size = 1;
  for (let rest = zigzag(value); rest >= 0x80; rest = Math.floor(rest / 0x80)) size++;
  return size;
}

/** Returns the position after the value. */
export function writeVarint(bytes: Uint8Array, start: number, value: number): number {
  let at = start;
  let rest = zigzag(value);
  for (; rest > 0x7fffffff; rest = Math.floor(rest / 0x80)) bytes[at++] = (rest % 0x80) | 0x80;
  for (; rest >= 0x80; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at++] = rest;
  return at;
}

export class VarintReader {
  readonly bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes;
    this.at = at;
  }

  /** Nearly all are of one or two bytes. */
  varint(): number {
    const { bytes, at } = this;
    if (at + 1 >= bytes.length) return this.anyVarint();
    let sum = bytes[at] as number;
    if (sum >= 0x80) {
      const second = bytes[at + 1] as number;
      if (second >= 0x80) return this.anyVarint();
      sum = (sum & 0x7f) | (second << 7);
      this.at++;
    }
    this.at++;
    return (sum >>> 1) ^ -(sum & 1);
  }

  private anyVarint(): number {
    const { bytes } = this;
    let sum = 0;
    for (let weight = 1; this.at < bytes.length && weight <= 2 ** 63; weight *= 0x80) {
      const byte = bytes[this.at++] as number;
      sum += (byte & 0x7f) * weight;
      if (byte >= 0x80) continue;
      if (sum <= 0x7fffffff) return (sum >>> 1) ^ -(sum & 1);
      return sum % 2 === 0 ? sum / 2 : -(sum + 1) / 2;
    }
    throw new BadBatch("corrupt-batch", "a record in it is cut off");
  }

  /** Steps over a length and its bytes. Returns the length, which is -1 for null. */
  skipBytes(): number {
    const length = this.varint();
    if (length > 0) this.at += length;
    return length < 0 ? -1 : length;
  }

  nullableBytes(): Buffer | null {
    const length = this.skipBytes();
    return length < 0 ? null : this.bytes.subarray(this.at - length, this.at);
  }
}
