/** Who sent a record, by the route's `source`. It becomes a metric's label. */
import type { RouteConfig } from "../config/schema.ts";
import { textOf } from "../formats/field.ts";
import { decodeText } from "../formats/text.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { FieldPath } from "../rules/field-path.ts";
import type { Field } from "../rules/meaning.ts";
import type { Verdict } from "../rules/verdict.ts";

export interface Sender {
  /** The folded names that the judge has to report for it. */
  readonly names: readonly string[];
  /** Empty where the record does not say. */
  readonly of: (record: WireRecord, verdict: Verdict) => string;
}

export function inField(text: string): Sender {
  const path = new FieldPath(text);
  const holdsIt = (field: Field) => (field.kind === "text" || field.kind === "number") && path.endsAt(field);
  return {
    names: path.names,
    of(_, { row }) {
      const field = row?.fields.find(holdsIt) ?? row?.withEnvelope.find(holdsIt);
      return field ? textOf(field) : "";
    },
  };
}

function inHeader(name: string): Sender {
  return {
    names: [],
    of(record) {
      const value = record.header(name);
      return value ? decodeText(value, 0, value.length) : "";
    },
  };
}

export function senderBy(source: RouteConfig["source"]): Sender | undefined {
  if (source?.field !== undefined) return inField(source.field);
  return source?.header === undefined ? undefined : inHeader(source.header);
}
