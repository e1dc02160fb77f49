/** The place that a field is, once the object around it is known. */
import { ownerOf } from "../../formats/field.ts";
import type { Field } from "../meaning.ts";
import type { Row } from "../row.ts";
import { fold, foldWord } from "../spelling.ts";
import type { Conditional, NamedPlaces } from "./by-name.ts";
import { QUALIFIERS } from "./known-names.ts";
import { type Place, place } from "./place.ts";
import { NOUNS, WORDS } from "./vocabulary.ts";

const QUALIFIED = new Map(Object.entries(QUALIFIERS).map(([word, type]) => [fold(word), type]));
const OBJECT_TYPES = new Map(NOUNS.flatMap(({ type, words }) => words.map((word) => [fold(word), type])));

function holds({ within, beside, holding }: Conditional, field: Field, row: Row): boolean {
  if (within) return within.includes(row.objectType(field) ?? ownerOf(field)?.name.meaning?.folded ?? "");
  return (beside ?? []).some((name) =>
    holding === undefined ? row.sibling(field, name) !== undefined : row.qualifier(field, name) === holding,
  );
}

/** `marktlokation.id`. Where the object has its MaLo-ID under a name of its own, `id` is a table's key. */
function byOwner(field: Field, row: Row): Place | undefined {
  const owner = ownerOf(field)?.name.meaning?.named?.anywhere;
  const type = owner?.type ?? OBJECT_TYPES.get(row.objectType(field) ?? "");
  if (!type || row.hasNamedId(ownerOf(field), type)) return undefined;
  return place({ type, strength: "likely", old: owner?.old, olderThanMalo: owner?.olderThanMalo });
}

function narrowed(given: Place, field: Field, row: Row): Place {
  const type = given.qualifier && QUALIFIED.get(row.qualifier(field, given.qualifier) ?? "");
  return type ? place({ ...given, type }) : given;
}

export function placeIn(
  row: Row,
  field: Field,
  { conditional, anywhere, isIdWord }: NamedPlaces,
): Place | undefined {
  const met = conditional.length > 0 ? conditional.find((one) => holds(one, field, row)) : undefined;
  if (met) return met.place;
  if (anywhere) return narrowed(anywhere, field, row);
  return isIdWord ? byOwner(field, row) : undefined;
}

const OLD_PART = new RegExp(`^(${WORDS.old.map(fold).join("|")})(data|image|row|value|values|wert|werte)?$`);

/** A text may hold a change event, as an outbox does. Envelopes are not looked for there, but `before` is still the old row. */
export function isInOldPart(field: Field, { top }: Row): boolean {
  let isOld = false;
  for (let above = field.parent; above && above !== top; above = above.parent) {
    if (above.bytes !== field.bytes) return isOld;
    isOld ||= OLD_PART.test(foldWord(above.name.text));
  }
  return false;
}
