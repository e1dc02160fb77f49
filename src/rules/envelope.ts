/** Finds the row in a change event. Only the row is judged, or the update that corrects an ID would fail. */
import { textOf } from "../formats/field.ts";
import type { Field, Marker } from "./meaning.ts";

export type Envelope =
  /** A delete, a truncate or another event that leaves nothing to judge. It always passes. */
  | { readonly kind: "no-row" }
  /** `row` is undefined where the record itself is the row. */
  | { readonly kind: "row"; readonly row: Field | undefined };

type Parts = Partial<Record<Marker, Field>>;

const NO_ROW: Envelope = { kind: "no-row" };
const BARE: Envelope = { kind: "row", row: undefined };

const DEBEZIUM_OPERATIONS = new Set(["c", "u", "r", "d", "t", "m"]);
const OWN_OPERATIONS = new Set(["create", "update", "snapshot", "delete"]);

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

const word = (field: Field | undefined) => (field ? textOf(field).toLowerCase() : "");
const isObjectOrNull = (field: Field | undefined) => field?.kind === "object" || field?.kind === "null";

export function envelopeOf(fields: readonly Field[]): Envelope {
  const top = partsOf(fields, undefined);
  if (!top) return BARE;
  const { schema, payload } = top;
  if (!isObjectOrNull(schema) || !isObjectOrNull(payload)) return changeOf(top) ?? BARE;
  if (payload?.kind === "null") return NO_ROW;
  return changeOf(partsOf(fields, payload) ?? {}) ?? { kind: "row", row: payload };
}

function changeOf(parts: Parts): Envelope | undefined {
  const { before, after, source } = parts;
  const op = word(parts.op);
  const operation = parts.objectType ? word(parts.operation) : "";

  if ((before || after) && (DEBEZIUM_OPERATIONS.has(op) || OWN_OPERATIONS.has(operation))) {
    const gone = op === "d" || operation === "delete" || !after || after.kind === "null";
    return gone ? NO_ROW : { kind: "row", row: after };
  }
  const truncateOrMessage = source?.kind === "object" && (op === "t" || op === "m");
  const flattenedDelete =
    word(parts.__deleted) === "true" || word(parts.ODQ_CHANGEMODE ?? parts.RECORDMODE) === "d";
  return truncateOrMessage || flattenedDelete ? NO_ROW : undefined;
}
