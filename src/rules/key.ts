/** The identifier in a record's key, however the producer has written it. */
import { Unreadable } from "../formats/format.ts";
import { Name } from "../formats/names.ts";
import type { Decoder } from "./decoder.ts";
import { changeIn } from "./envelope.ts";
import type { Field, Meaning } from "./meaning.ts";
import { numberIn } from "./values.ts";

export const KEY_PATH = "(key)";

const NAME = new Name<Meaning>(KEY_PATH);
const NOWHERE = { name: NAME, index: -1, bytes: Buffer.alloc(0), start: 0, end: 0, text: undefined };
const ROOT: Field = { ...NOWHERE, kind: "object", parent: undefined, depth: 0 };

/** Java's LongSerializer. A framed key of eight bytes has no room for an identifier. */
export const isLongKey = (key: Buffer): boolean => key.length === 8 && key[0] === 0 && key[1] === 0;

/** The values in a key that is a document, such as Debezium's, each under its own name. `decoder` reports every field. */
export function keyColumns(key: Buffer, decoder: Decoder, schemaHeader?: Buffer | null): Field[] {
  const plain = (text?: string): Field[] => [
    { ...NOWHERE, kind: "text", parent: ROOT, depth: 1, bytes: key, end: key.length, text },
  ];
  if (isLongKey(key) && !schemaHeader) return plain(`${key.readBigInt64BE()}`);
  if (!schemaHeader && key[0] !== 0 && key[0] !== 0x7b && key[0] !== 0x22) return plain();
  try {
    const row = changeIn(decoder.read(key, "auto", schemaHeader), decoder)?.row;
    if (!row) return [];
    return row.fields
      .filter((field) => (field.parent ? row.isTopLevel(field) : field.kind !== "object"))
      .map((field) => (field.kind === "object" && numberIn(field, row)) || field);
  } catch (error) {
    if (error instanceof Unreadable) return plain();
    throw error;
  }
}

/** The one value in the key; of several, the first whose name is known to hold an identifier. */
export function keyField(columns: readonly Field[]): Field | undefined {
  const column =
    columns.length > 1 ? (columns.find(({ name }) => name.meaning?.candidate) ?? ROOT) : columns[0];
  return column && column.kind !== "null"
    ? { ...column, name: NAME, parent: ROOT, index: -1, depth: 1 }
    : undefined;
}
