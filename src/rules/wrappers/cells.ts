/** Objects that stand for one value: a number in parts, a cell `{value, …}`, and a pair `{name, value}`. */
import { decimalText } from "../../formats/decimal.ts";
import { textOf } from "../../formats/field.ts";
import { ELEMENT_TEXT, type Name, type Names } from "../../formats/names.ts";
import type { Field, Meaning } from "../meaning.ts";
import { denoted } from "../values.ts";
import { isSpokenFor, Rearrangement } from "./rearrangement.ts";

/** A pair whose name is a number or a sentence is a row of data, whose `value` is a column like any other. */
const LIKE_A_NAME = /^\p{L}(?!.*\d{3}).{0,60}$/u;

const wantsValue = (meaning: Meaning | undefined) =>
  meaning?.candidate === true || meaning?.isContext === true;

function numberIn(value: Field, scale: Field | undefined): string | undefined {
  const { kind, name, bytes, start, end } = value;
  if (name.meaning?.wrapper === "digits") return denoted(textOf(value));
  const places = scale ? Number(textOf(scale)) || 0 : 0;
  // Protobuf leaves a scale of 0 out.
  if (kind === "bytes" && (scale || wantsValue(value.parent?.name.meaning)))
    return decimalText(bytes.subarray(start, end), places);
  return kind === "text" && scale?.kind === "number"
    ? decimalText(Buffer.from(textOf(value), "base64"), places)
    : undefined;
}

function nameIn(field: Field | undefined, names: Names<Meaning>): Name<Meaning> | undefined {
  if (field?.kind !== "text") return undefined;
  return field.text === undefined ? names.at(field.bytes, field.start, field.end) : names.of(field.text);
}

export function withoutCells(fields: readonly Field[], names: Names<Meaning>): readonly Field[] {
  const beside = { name: new Map<Field | undefined, Field>(), scale: new Map<Field | undefined, Field>() };
  for (const field of fields) {
    const part = field.name.meaning?.wrapper;
    if ((part === "name" || part === "scale") && field.index < 0) beside[part].set(field.parent, field);
  }
  const rearrangement = new Rearrangement();

  /** The pairs of a list become that list's members, so that they are each other's siblings. */
  function readPair(value: Field, pair: Field, name: Name<Meaning>): void {
    const isListed = pair.index >= 0;
    if (isListed) rearrangement.replace(pair);
    if (wantsValue(name.meaning) || (name.meaning && LIKE_A_NAME.test(name.text)))
      rearrangement.move(value, name, isListed ? pair.parent : pair);
  }

  function read(value: Field, object: Field): void {
    const around = object.name.meaning;
    const number = object.parent && numberIn(value, beside.scale.get(object));
    if (number !== undefined) {
      rearrangement.replace(object, { ...object, kind: "number", text: number });
      rearrangement.replace(value);
      return;
    }
    const name = nameIn(beside.name.get(object), names);
    const isCell = object.parent !== undefined && wantsValue(around) && value.name.text !== ELEMENT_TEXT;
    const isListedPair = object.index >= 0 && !isSpokenFor(object);
    if (name && (!isCell || isListedPair || name.meaning?.candidate)) readPair(value, object, name);
    else if (isCell) rearrangement.hoist(value, object);
  }

  for (const [at, value] of fields.entries()) {
    const { name, parent, index, kind } = value;
    const part = name.meaning?.wrapper;
    if ((part !== "value" && part !== "digits") || !parent || index >= 0 || kind === "object") continue;
    if (!isSpokenFor(value)) read(value, parent);
    // XML has reported this text twice: just before, it stands under its element's name.
    const element = name.text === ELEMENT_TEXT ? fields[at - 1] : undefined;
    if (value.name.text === ELEMENT_TEXT) rearrangement.replace(value);
    else if (element?.name.text === parent.name.text)
      rearrangement.replace(isSpokenFor(element) ? value : element);
  }
  return rearrangement.appliedTo(fields);
}
