/** Finds the row in a change event. Only the row is judged, or the update that corrects an ID would fail. */
import { textOf } from "../formats/field.ts";
import type { Decoder } from "./decoder.ts";
import type { Field, Marker } from "./meaning.ts";
import { Row } from "./row.ts";
import { lowerCaseValue } from "./spelling.ts";

export interface Change {
  readonly row: Row;
  /** Undefined where the record does not say. */
  readonly operation?: "create" | "update" | "snapshot";
  /** The row as it was, where the record has it. */
  readonly before?: () => Row | undefined;
  /** The field that names the kind of object: the event's object type, or the table. */
  readonly object?: Field | undefined;
  /** The field with the event's own time. */
  readonly time?: Field | undefined;
  /** Written by Kafka Connect, with its ways of encoding numbers and times. */
  readonly fromConnect?: boolean;
}

type Parts = Partial<Record<Marker, Field>>;

const OPERATIONS = new Map<string, Change["operation"] | "delete">([
  ["c", "create"],
  ["u", "update"],
  ["r", "snapshot"],
  ["d", "delete"],
  ["t", "delete"],
  ["m", "delete"],
]);
const OWN_OPERATIONS = new Map<string, Change["operation"] | "delete">([
  ["create", "create"],
  ["update", "update"],
  ["snapshot", "snapshot"],
  ["delete", "delete"],
]);

/** The markers directly in `object`, or in the record itself. */
function partsOf(fields: readonly Field[], object: Field | undefined): Parts | undefined {
  let parts: Parts | undefined;
  for (const field of fields) {
    const marker = field.name.meaning?.marker;
    if (marker && field.index < 0 && (object ? field.parent === object : field.depth === 1)) {
      parts ??= {};
      parts[marker] = field;
    }
  }
  return parts;
}

const word = (field: Field | undefined) =>
  field?.kind === "text" || field?.kind === "boolean" ? lowerCaseValue(field) : "";
const isObjectOrNull = (field: Field | undefined) => field?.kind === "object" || field?.kind === "null";

/** MongoDB's rows are JSON in a string. */
const isRow = (field: Field | undefined) =>
  isObjectOrNull(field) || (field?.kind === "text" && textOf(field).startsWith("{"));

function rowIn(field: Field | undefined, fields: readonly Field[], decoder: Decoder): Row | undefined {
  if (!field || field.kind === "null") return undefined;
  if (field.kind !== "text") return new Row(fields, field);
  return new Row(decoder.readEmbedded(Buffer.from(textOf(field))) ?? [], undefined);
}

function inside(
  field: Field,
  fields: readonly Field[],
  decoder: Decoder,
  wrapper: Parts,
): Change | undefined {
  if (field.kind === "null") return undefined;
  return field.kind === "text"
    ? embedded(Buffer.from(textOf(field)), decoder, wrapper)
    : changeIn(fields, decoder, field, wrapper);
}

function embedded(bytes: Buffer, decoder: Decoder, wrapper: Parts): Change | undefined {
  return changeIn(decoder.readEmbedded(bytes) ?? [], decoder, undefined, wrapper);
}

/** Undefined for a delete, a truncate or another event that leaves nothing to judge. Those always pass. */
export function changeIn(
  fields: readonly Field[],
  decoder: Decoder,
  object?: Field,
  outer?: Parts,
): Change | undefined {
  const parts = partsOf(fields, object);
  const fromConnect = outer?.schema !== undefined;
  if (!parts) return { row: new Row(fields, object), fromConnect };
  const { schema, payload, before, after, source, specversion, data, data_base64: encoded } = parts;

  if (isObjectOrNull(schema) && payload && isRow(payload))
    return inside(payload, fields, decoder, { ...outer, ...parts });
  const isPlainText =
    data?.kind === "text" &&
    word(parts.datacontenttype).startsWith("text/plain") &&
    !textOf(data).startsWith("UN");
  if (specversion && data && !isPlainText && !(data.kind === "null" && encoded))
    return inside(data, fields, decoder, parts);
  if (specversion && encoded?.kind === "text")
    return embedded(Buffer.from(textOf(encoded), "base64"), decoder, parts);

  const debezium = OPERATIONS.get(word(parts.op ?? outer?.iodebeziumop));
  const operation = debezium ?? (parts.objectType && OWN_OPERATIONS.get(word(parts.operation)));
  if (operation && (isRow(before) || isRow(after))) {
    const row = operation === "delete" ? undefined : rowIn(after, fields, decoder);
    if (!row || operation === "delete") return undefined;
    const origin = source && partsOf(fields, source);
    return {
      row,
      operation,
      before: () => rowIn(before, fields, decoder),
      object: parts.objectType ?? origin?.table ?? origin?.collection ?? outer?.iodebeziumtable,
      time: parts.time ?? origin?.ts_ms ?? parts.ts_ms ?? outer?.time,
      fromConnect: debezium !== undefined,
    };
  }

  // A truncate and a logical message have no row. A flat row with `op: "d"` is not known to be a delete.
  const hasNoRow = operation === "delete" && source?.kind === "object" && word(parts.op) !== "d";
  const flattenedDelete =
    word(parts.__deleted) === "true" || word(parts.ODQ_CHANGEMODE ?? parts.RECORDMODE) === "d";
  return hasNoRow || flattenedDelete
    ? undefined
    : { row: new Row(fields, object), fromConnect: fromConnect || parts.__deleted !== undefined };
}
