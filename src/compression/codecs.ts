/**
 * The codecs of Kafka's batches and of Avro's blocks, with a bound on what they inflate to. None needs a compiler to
 * install. They run on the thread pool, except that lz4 inflates too quickly to be worth the trip.
 */
import { setImmediate as nextTurn } from "node:timers/promises";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { lz4Bound, snappyBound, zstdBound } from "./inflated-size.ts";

export type Codec = "none" | "gzip" | "deflate" | "snappy" | "lz4" | "zstd";

export class CannotInflate extends Error {
  readonly reason: "too-large" | "damaged";

  constructor(reason: CannotInflate["reason"]) {
    super(reason);
    this.reason = reason;
  }
}

interface Library {
  compress(data: Buffer): Promise<Buffer>;
  decompress(data: Buffer, most: number): Promise<Buffer>;
}

function within(most: number, bound: number): void {
  if (bound > most) throw new CannotInflate("too-large");
}

function fromZlib(pack: typeof zlib.gzip, unpack: typeof zlib.gunzip): Library {
  const unpacked = promisify(unpack);
  return { compress: promisify(pack), decompress: (data, most) => unpacked(data, { maxOutputLength: most }) };
}

/** Sockets move, and a native library's buffers are freed, only when the event loop gets a turn. */
const BYTES_A_TURN = 2 << 20;

const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");

/** Java wraps snappy in a 16-byte header and length-prefixed blocks. librdkafka sends it raw. */
function snappyBlocks(data: Buffer): Buffer[] {
  if (!data.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return [data];
  const blocks: Buffer[] = [];
  for (let at = 16; at < data.length; ) {
    const end = at + 4 + data.readUInt32BE(at);
    blocks.push(data.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

const LOADERS: Record<Exclude<Codec, "none">, () => Promise<Library>> = {
  gzip: async () => fromZlib(zlib.gzip, zlib.gunzip),
  deflate: async () => fromZlib(zlib.deflateRaw, zlib.inflateRaw),
  async snappy() {
    const { compress, uncompress } = await import("snappy");
    return {
      compress: (data) => compress(data),
      async decompress(data, most) {
        const blocks = snappyBlocks(data);
        within(
          most,
          blocks.reduce((size, block) => size + snappyBound(block), 0),
        );
        return Buffer.concat(
          (await Promise.all(blocks.map((block) => uncompress(block, { asBuffer: true })))) as Buffer[],
        );
      },
    };
  },
  async lz4() {
    const { compressFrame, decompressFrameSync } = await import("lz4-napi");
    let sinceTurn = 0;
    return {
      compress: (data) => compressFrame(data),
      async decompress(data, most) {
        within(most, lz4Bound(data));
        if (sinceTurn > BYTES_A_TURN) {
          sinceTurn = 0;
          await nextTurn();
        }
        const inflated = decompressFrameSync(data);
        sinceTurn += inflated.length;
        return inflated;
      },
    };
  },
  async zstd() {
    // Node has zstd from 22.15 on.
    const { zstdCompress, zstdDecompress } = zlib as Partial<
      Record<"zstdCompress" | "zstdDecompress", typeof zlib.gzip>
    >;
    const { compress, decompress } =
      zstdCompress && zstdDecompress
        ? { compress: promisify(zstdCompress), decompress: promisify(zstdDecompress) }
        : await import("@mongodb-js/zstd");
    return {
      compress: (data) => compress(data),
      decompress(data, most) {
        within(most, zstdBound(data));
        return decompress(data);
      },
    };
  },
};

const libraries: Partial<Record<Codec, Promise<Library>>> = {};

function library(codec: Exclude<Codec, "none">): Promise<Library> {
  libraries[codec] ??= LOADERS[codec]();
  return libraries[codec];
}

export async function compress(codec: Codec, data: Buffer): Promise<Buffer> {
  return codec === "none" ? data : (await library(codec)).compress(data);
}

/** Throws `CannotInflate` where the data is damaged, or may inflate past `most` bytes. */
export async function inflate(codec: Codec, data: Buffer, most: number): Promise<Buffer> {
  if (codec === "none") return data;
  const loaded = await library(codec);
  try {
    return await loaded.decompress(data, most);
  } catch (error) {
    if (error instanceof CannotInflate) throw error;
    const isTooLarge = (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE";
    throw new CannotInflate(isTooLarge ? "too-large" : "damaged");
  }
}
