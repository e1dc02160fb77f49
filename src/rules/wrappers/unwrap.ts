/**
 * Takes a record's values out of their wrappers, so that every later rule sees `maloId` where the record has
 * `{"maloId": {"string": …}}`, `{"name": "maloId", "value": …}` or JSON in a text.
 */
import { Unreadable } from "../../formats/format.ts";
import type { Names } from "../../formats/names.ts";
import type { Field, Meaning } from "../meaning.ts";
import type { RuleOptions } from "../options.ts";
import { withoutCells } from "./cells.ts";
import { documentIn, type Embedded, mayHoldDocument } from "./documents.ts";
import { withoutUnions } from "./unions.ts";

/** A document within a document is read once more for each level. */
const MOST_READINGS = 3;

export interface Unwrapping {
  readonly names: Names<Meaning>;
  readonly limits: RuleOptions["limits"];
  /** Throws `Unreadable`. */
  readonly read: (document: Embedded) => Field[];
}

/** What the documents within one record have used of its limits. */
interface Spent {
  bytes: number;
  fields: number;
}

const isIgnored = (field: Field) =>
  field.name.meaning?.declared === "ignore" ||
  field.name.meaning?.configured.find(({ at }) => at.endsAt(field))?.type === "ignore";

/** Undefined where it only looked like a document. One that is past a limit is not taken for text: it would go unchecked. */
function opened(field: Field, unwrapping: Unwrapping, spent: Spent): readonly Field[] | undefined {
  const document = isIgnored(field) ? undefined : documentIn(field);
  if (!document) return undefined;
  const { recordBytes, values } = unwrapping.limits;
  spent.bytes += document.bytes.length;
  if (spent.bytes > MOST_READINGS * recordBytes)
    throw new Unreadable({ code: "too-large", limit: "recordBytes", maximum: recordBytes });
  let fields: Field[];
  try {
    fields = unwrapping.read(document);
  } catch (error) {
    if (error instanceof Unreadable && error.problem.code === "undecodable") return undefined;
    throw error;
  }
  spent.fields += fields.length;
  if (2 * spent.fields > values)
    throw new Unreadable({ code: "too-large", limit: "values", maximum: values });
  return unwrap(fields, unwrapping, spent);
}

/** The usual record has no wrapper, and costs one look at each field. Throws `Unreadable` past a limit. */
export function unwrap(
  given: readonly Field[],
  unwrapping: Unwrapping,
  spentSoFar?: Spent,
): readonly Field[] {
  let hasUnions = false;
  let hasCells = false;
  let hasDocuments = false;
  for (let at = 0; at < given.length; at++) {
    const field = given[at] as Field;
    if (mayHoldDocument(field)) hasDocuments = true;
    const part = field.name.meaning?.wrapper;
    if (part === undefined) continue;
    if (part === "value" || part === "digits") hasCells = true;
    else if (part !== "name" && part !== "scale") hasUnions ||= (field.parent?.size ?? 0) <= 1;
  }
  let fields = hasUnions ? withoutUnions(given) : given;
  if (hasCells) fields = withoutCells(fields, unwrapping.names);
  if (!hasDocuments) return fields;
  const spent = spentSoFar ?? { bytes: 0, fields: fields.length };
  return fields.flatMap((field) => opened(field, unwrapping, spent) ?? field);
}
