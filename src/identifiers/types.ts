/** The public vocabulary: the same names serve the CLI, the config, headers and metric labels. */
export const ID_TYPES = Object.freeze([
  "malo",
  "mp",
  "nelo",
  "nebe",
  "lobue",
  "cr",
  "sg",
  "sr",
  "tr",
  "paket",
  "mastr",
  "eic",
  "gas-marktgebiet",
  "gas-vhp",
  "gas-nkp",
  "gas-ausspeisezone",
  "gas-mini-muet",
  "gas-bilanzkreis",
  "melo",
  "eeg",
  "obis",
  "zaehler",
] as const);

/** For fields that may hold one of several types. */
export const FAMILIES = Object.freeze(["lokation", "ressource", "bilanzkreis", "any"] as const);

export type IdType = (typeof ID_TYPES)[number];
export type Family = (typeof FAMILIES)[number];

/** What a field is declared to hold. */
export type FieldType = IdType | Family;

export const FIELD_TYPES: readonly FieldType[] = [...ID_TYPES, ...FAMILIES];

export function isFieldType(name: string): name is FieldType {
  return FIELD_TYPES.some((type) => type === name);
}

/** What an identifier says about itself: `issuer`, `sparte`, `assignedBy` and each type's own keys. */
export type Details = Readonly<Record<string, string>>;
