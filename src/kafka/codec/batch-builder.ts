/**
 * Writes one record batch. Written by hand because kafkajs's writer throws on a null header value and
 * reorders headers, and because copying a record's bytes is far cheaper than encoding it again.
 */
import { crc32c } from "@node-rs/crc32";
import { AT, ATTRIBUTE, MAGIC } from "./batch-header.ts";
import { CODECS, type Codec, compress } from "./compression.ts";
import type { HeaderBlock, WireRecord } from "./record.ts";
import { borrow, giveBack } from "./spare-buffers.ts";
import { varintSize, writeVarint } from "./varint.ts";

export interface Producer {
  readonly id: bigint;
  readonly epoch: number;
}

/** A record on its way out: its own bytes, the headers to add and the time to stamp it with. */
export interface Outgoing {
  readonly record: WireRecord;
  readonly added: HeaderBlock;
  readonly timestamp: number;
  readonly codec: Codec;
}

function bodySize({ record, added }: Outgoing, timestampDelta: number, offsetDelta: number): number {
  const headers =
    varintSize(record.headerCount + added.count) + record.end - record.headersStart + added.bytes.length;
  return 1 + varintSize(timestampDelta) + varintSize(offsetDelta) + record.valueEnd - record.start + headers;
}

/** The size of an uncompressed batch that holds only this record. */
export function sizeAlone(outgoing: Outgoing): number {
  const body = bodySize(outgoing, 0, 0);
  return AT.records + varintSize(body) + body;
}

/** The size of that batch as it would be sent. */
export async function compressedSizeAlone(outgoing: Outgoing): Promise<number> {
  return (await new BatchBuilder(outgoing).finish({ id: 0n, epoch: 0 }, 0)).length;
}

const LARGEST_INT64 = 2n ** 63n - 1n;
const toInt64 = (value: number) => (value >= 2 ** 63 ? LARGEST_INT64 : BigInt(value));

export class BatchBuilder {
  count = 0;
  size: number = AT.records;
  private bytes: Buffer;
  private codec: Codec;
  private readonly baseTimestamp: number;
  private maxTimestamp: number;

  /** The first record goes in whatever its size. `expectedSize` saves growing the buffer step by step. */
  constructor(first: Outgoing, expectedSize = 0) {
    this.codec = first.codec;
    this.baseTimestamp = first.timestamp;
    this.maxTimestamp = first.timestamp;
    this.bytes = borrow(Math.max(sizeAlone(first), expectedSize));
    this.add(first, Number.POSITIVE_INFINITY);
  }

  /**
   * False where the record needs a batch of its own, for its size or a far-off timestamp. A record that fits only
   * compressed is therefore alone, and keeps its codec. Others share the first codec among them that compresses:
   * librdkafka sends a batch plain whenever that is smaller, so its batches change codec all the time.
   */
  add(outgoing: Outgoing, mostBytes: number): boolean {
    const { record, added, timestamp } = outgoing;
    const timestampDelta = timestamp - this.baseTimestamp;
    const body = bodySize(outgoing, timestampDelta, this.count);
    const size = this.size + varintSize(body) + body;
    if (size > mostBytes || Math.abs(timestampDelta) > 2 ** 51) return false;
    if (this.codec === "none") this.codec = outgoing.codec;

    if (size > this.bytes.length) {
      const larger = borrow(Math.min(2 * size, mostBytes));
      this.bytes.copy(larger, 0, 0, this.size);
      giveBack(this.bytes);
      this.bytes = larger;
    }
    const { bytes } = this;
    let at = writeVarint(bytes, this.size, body);
    bytes[at++] = 0;
    at = writeVarint(bytes, at, timestampDelta);
    at = writeVarint(bytes, at, this.count);
    bytes.set(added.bytes, record.copyTo(bytes, at, added.count));

    this.size = size;
    this.count++;
    this.maxTimestamp = Math.max(this.maxTimestamp, timestamp);
    return true;
  }

  /** Only once. The batch is never larger than `size`: where the codec gains nothing, it goes uncompressed. */
  async finish(producer: Producer, sequence: number): Promise<Buffer> {
    const plain = this.bytes.subarray(0, this.size);
    const packed = await compress(this.codec, plain.subarray(AT.records));
    const gains = packed.length < this.size - AT.records;
    const batch = gains ? plain.subarray(0, AT.records + packed.copy(plain, AT.records)) : plain;

    batch.writeBigInt64BE(0n, AT.baseOffset);
    batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
    batch.writeInt32BE(-1, AT.leaderEpoch);
    batch.writeInt8(MAGIC, AT.magic);
    batch.writeInt16BE(ATTRIBUTE.transactional | (gains ? CODECS.indexOf(this.codec) : 0), AT.attributes);
    batch.writeInt32BE(this.count - 1, AT.lastOffsetDelta);
    batch.writeBigInt64BE(toInt64(this.baseTimestamp), AT.baseTimestamp);
    batch.writeBigInt64BE(toInt64(this.maxTimestamp), AT.maxTimestamp);
    batch.writeBigInt64BE(producer.id, AT.producerId);
    batch.writeInt16BE(producer.epoch, AT.producerEpoch);
    batch.writeInt32BE(sequence, AT.baseSequence);
    batch.writeInt32BE(this.count, AT.count);
    batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc);
    return batch;
  }

  /** Once the broker has the batch. */
  recycle(): void {
    giveBack(this.bytes);
  }
}
