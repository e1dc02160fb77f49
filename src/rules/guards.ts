/**
 * When a built-in name counts. One false alarm and a gate gets switched off, so a name that also has
 * other uses is believed only where the value or its place bears it out.
 */
import { ownerOf } from "../formats/field.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { BuiltIn, Guard } from "./built-in-names.ts";
import type { Field } from "./meaning.ts";
import type { Row } from "./row.ts";
import { fold, foldWord } from "./spelling.ts";

interface Condition {
  /** For the reference page. */
  readonly when: string;
  readonly place?: (field: Field, row: Row) => boolean;
  /** Asked only of a value that has a finding. */
  readonly value?: (value: string, field: Field, row: Row) => boolean;
}

export const UUID = /^\s*\{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?\s*$/i;
const SHORTEST_CODE = 8;
const BILANZKREIS_PRODUCT = "9991000002082";
const PRODUKT_CODE = fold("produktCode");
const PAKET_ID = fold("paketId");
const MABIS = fold("MabisZaehlpunkt");

/** No word in small letters, and no word of capitals after a blank: `50HERTZ TRANSMISSION` is a name. */
export const looksLikeCode = (value: string) =>
  value.length >= SHORTEST_CODE && /\d/.test(value) && !/\p{Ll}{3}|\S\s+\p{L}{4}/u.test(value);

const isLongEnough = (field: Field) => (field.text?.length ?? field.end - field.start) >= SHORTEST_CODE;

function ownerName(field: Field): string {
  const name = ownerOf(field)?.name;
  return name?.meaning?.folded ?? fold(name?.text ?? "");
}

export const GUARDS: Readonly<Record<Guard, Condition>> = {
  code: { when: "the value looks like a code", place: isLongEnough, value: looksLikeCode },
  colon: { when: "the value has a `:`", value: (value) => value.includes(":") },
  "mastr-like": {
    when: "the value begins with three letters and six digits",
    value: (value) => /^\s*[a-z]{3}\d{6}/i.test(value),
  },
  paket: {
    when: "the value is not a number of up to seven digits, as on a Produktpaket",
    value: (value) => !/^\d{1,7}$/.test(value),
  },
  "in-paket-entry": {
    when: "it stands beside a `paketId`, or the value looks like a code",
    value: (value, field, row) => row.sibling(field, PAKET_ID) !== undefined || looksLikeCode(value),
  },
  mabis: {
    when: "it is on a MabisZaehlpunkt",
    place: (field, row) =>
      field.kind === "text" && (row.objectType(field) ?? ownerName(field)).startsWith(MABIS),
  },
  "in-bilanzkreis": {
    when: "it is in `bilanzkreis` or `bilanzkreise` and the value looks like a code",
    place: (field) => isLongEnough(field) && /^bilanzkreise?$/.test(ownerName(field)),
    value: looksLikeCode,
  },
  "bilanzkreis-product": {
    when: `the sibling \`produktCode\` is \`${BILANZKREIS_PRODUCT}\``,
    place: (field, row) => row.qualifier(field, PRODUKT_CODE) === BILANZKREIS_PRODUCT,
  },
};

export function placeCounts({ guard }: BuiltIn, field: Field, row: Row): boolean {
  if (field.kind === "boolean" || field.kind === "object") return false;
  return (guard && GUARDS[guard].place?.(field, row)) ?? true;
}

export function valueCounts({ guard }: BuiltIn, value: string, field: Field, row: Row): boolean {
  return (guard && GUARDS[guard].value?.(value, field, row)) ?? true;
}

const QUALIFIED = new Map(
  Object.entries<FieldType>({
    MALO: "malo",
    MA: "malo",
    MARKTLOKATION: "malo",
    TRANCHE: "malo",
    MELO: "melo",
    ME: "melo",
    MESSLOKATION: "melo",
    NELO: "nelo",
    NETZLOKATION: "nelo",
    SR: "sr",
    STEUERBARE_RESSOURCE: "sr",
    TR: "tr",
    TECHNISCHE_RESSOURCE: "tr",
    NKP: "gas-nkp",
  }).map(([word, type]) => [fold(word), type]),
);

/** The one type that a sibling such as `lokationsTyp` names. A word that is not known says nothing. */
export function qualifiedType({ qualifier }: BuiltIn, field: Field, row: Row): FieldType | undefined {
  return qualifier === undefined ? undefined : QUALIFIED.get(row.qualifier(field, foldWord(qualifier)) ?? "");
}
