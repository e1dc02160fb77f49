/** The codecs that a batch can name. */
import { CannotInflate, inflate } from "../../compression/codecs.ts";
import { BadBatch } from "./bad-batch.ts";

export { compress } from "../../compression/codecs.ts";

/** In the order of their numbers in a batch's attributes. */
export const CODECS = ["none", "gzip", "snappy", "lz4", "zstd"] as const;

export type Codec = (typeof CODECS)[number];

/** Throws `BadBatch` where the data is damaged, or may inflate past `most` bytes. */
export async function decompress(codec: Codec, data: Buffer, most: number): Promise<Buffer> {
  try {
    return await inflate(codec, data, most);
  } catch (error) {
    if (!(error instanceof CannotInflate)) throw error;
    throw error.reason === "too-large"
      ? new BadBatch("batch-too-large", `it inflates to more than ${most} bytes (limits.batchBytes)`)
      : new BadBatch("corrupt-batch", `its ${codec} data is damaged`);
  }
}
