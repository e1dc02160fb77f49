/** How a record names its schema in the registry: in front of the payload, or in a header. */

/** An ID, or a GUID. */
export type SchemaId = number | string;

export const FRAME_LENGTH = 5;
const GUID_FRAME_LENGTH = 17;

export const SCHEMA_HEADER = { key: "__key_schema_id", value: "__value_schema_id" } as const;

export const uuidText = (hex: string): string => hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

/** A zero byte and a four-byte ID. */
export function schemaIdAt(bytes: Buffer, start: number, end: number): number | undefined {
  return end - start >= FRAME_LENGTH && bytes[start] === 0 ? bytes.readInt32BE(start + 1) : undefined;
}

/** The same frame in a header, or byte 1 and a GUID. */
export function schemaIdInHeader(header: Buffer | null | undefined): SchemaId | undefined {
  if (!header) return undefined;
  if (header[0] !== 1 || header.length < GUID_FRAME_LENGTH) return schemaIdAt(header, 0, header.length);
  return uuidText(header.toString("hex", 1, GUID_FRAME_LENGTH));
}

/** The schema and the payload, wherever the frame was. Protobuf's message indexes stay in front of the payload. */
export function unframe(
  data: Buffer,
  header: Buffer | null | undefined,
): { id: SchemaId; bytes: Buffer; start: number } | undefined {
  const inHeader = schemaIdInHeader(header);
  if (header && inHeader !== undefined) {
    const indexes = header.subarray(typeof inHeader === "string" ? GUID_FRAME_LENGTH : FRAME_LENGTH);
    return { id: inHeader, bytes: indexes.length > 0 ? Buffer.concat([indexes, data]) : data, start: 0 };
  }
  const id = schemaIdAt(data, 0, data.length);
  return id === undefined ? undefined : { id, bytes: data, start: FRAME_LENGTH };
}
