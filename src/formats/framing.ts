/** The registry's framing: a zero byte and a four-byte schema ID before the payload. */
export const FRAME_LENGTH = 5;

export function schemaIdAt(bytes: Buffer, start: number, end: number): number | undefined {
  return end - start >= FRAME_LENGTH && bytes[start] === 0 ? bytes.readInt32BE(start + 1) : undefined;
}
