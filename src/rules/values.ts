/** A field's value, seen through the ways in which databases and their connectors encode it. */
import { decimalText } from "../formats/decimal.ts";
import { textOf } from "../formats/field.ts";
import { isBlank } from "../identifiers/cleaning.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import type { Row } from "./row.ts";
import { fold } from "./spelling.ts";

/** What Debezium sends for a large column that an update did not touch. */
export const UNAVAILABLE = "__debezium_unavailable_value";

const SCALE = fold("scale");
const VALUE = fold("value");
const MONGO_NUMBERS = ["$numberLong", "$numberDecimal"].map(fold);

/** Null, nothing but blanks (SAP's empty), or one of the field's own words for it. */
export function isEmpty(field: Field, entry?: ConfiguredField): boolean {
  if (field.kind === "null" || field.kind === "array") return true;
  if (field.kind === "object") return false;
  const value = textOf(field);
  return isBlank(value) || (entry?.empty?.includes(value) ?? false);
}

/** The number that an object stands for: Debezium's `{scale, value}`, or MongoDB's `{$numberLong}`. */
export function numberIn(object: Field, row: Row): Field | undefined {
  const [scale, unscaled] = [row.member(object, SCALE), row.member(object, VALUE)];
  const plain = MONGO_NUMBERS.map((name) => row.member(object, name)).find(Boolean);
  let text = plain && textOf(plain);
  if (unscaled?.kind === "text" || unscaled?.kind === "bytes") {
    const bytes =
      unscaled.kind === "text"
        ? Buffer.from(textOf(unscaled), "base64")
        : unscaled.bytes.subarray(unscaled.start, unscaled.end);
    // Protobuf leaves a scale of 0 out.
    if (scale?.kind === "number" || unscaled.kind === "bytes")
      text = decimalText(bytes, scale ? Number(textOf(scale)) || 0 : 0);
  }
  return text === undefined ? undefined : { ...object, kind: "number", text };
}

const BASE64_NUMBER = /^(?:[\w+/]{4}){1,2}(?:[\w+/]{4}|[\w+/]{3}=|[\w+/]{2}==)$/;

/**
 * Kafka Connect writes a NUMERIC column as base64, and without a schema nothing says so. No identifier looks
 * like that, so it is taken for one where it gives a number of about the right size. Outside Connect's
 * envelopes it also has to be padded or to give a German MP-ID, or a word of eight letters could pass.
 */
export function base64Number(text: string, fromConnect: boolean): string | undefined {
  if (!BASE64_NUMBER.test(text)) return undefined;
  const digits = decimalText(Buffer.from(text, "base64"), 0);
  if (!/^\d{8,20}$/.test(digits)) return undefined;
  return fromConnect || text.endsWith("=") || /^9[89]\d{11}$/.test(digits) ? digits : undefined;
}
