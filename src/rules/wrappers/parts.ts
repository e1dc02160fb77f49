/** The names that wrappers are built of. */
import { ELEMENT_TEXT } from "../../formats/names.ts";
import { fold } from "../spelling.ts";

export type WrapperPart =
  /** In Avro's JSON form, the branch of a union: a plain value, an array or map, or a record by its full name. */
  | "primitive"
  | "collection"
  | "record"
  /** Of a cell or a pair. */
  | "value"
  | "name"
  /** Of a number: Debezium's `{scale, value}` and MongoDB's `{$numberLong}`. */
  | "scale"
  | "digits";

const each = (part: WrapperPart, names: string) => names.split(" ").map((name) => [name, part] as const);

const TO_THE_LETTER = new Map([
  ...each("primitive", "string int long float double bytes boolean"),
  ...each("collection", "array map"),
  ...each("scale", "scale"),
  ...each("digits", "$numberLong $numberInt $numberDouble $numberDecimal"),
]);

const IN_ANY_SPELLING = new Map(
  [
    ...each("value", `value wert ${ELEMENT_TEXT}`),
    ...each("name", "name key schlüssel feld feldname fieldName attribut attribute attributeName"),
  ].map(([name, part]) => [fold(name), part]),
);

/** What may be the name of an Avro record, but may also be an ordinary name. */
export const TYPE_NAME = /^[A-Z]\w*$|^\w+(\.\w+)+$/;
const RECORD = /^(?:[A-Za-z_]\w*\.)+[A-Z]\w*$/;

export const wrapperPart = (text: string, folded: string): WrapperPart | undefined =>
  TO_THE_LETTER.get(text) ?? IN_ANY_SPELLING.get(folded) ?? (RECORD.test(text) ? "record" : undefined);
