/** An identifier and what is wrong with it, for a terminal. */
import { definitionOf } from "../identifiers/catalogue.ts";
import type { Identification } from "../identifiers/identify.ts";
import type { Problem } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { printable } from "./text.ts";

const WORDS = {
  en: { valid: "valid", warning: "valid, with a warning", invalid: "invalid", unknown: "no known type" },
  de: { valid: "gültig", warning: "gültig, mit Warnung", invalid: "ungültig", unknown: "kein bekannter Typ" },
};

/** In English, a detail goes by its key in the JSON. */
const GERMAN_DETAILS: Partial<Record<string, string>> = {
  issuer: "Vergabestelle",
  assignedBy: "zugeordnet durch",
  office: "Vergabestellen-Code",
  prefix: "Präfix",
  kind: "Art",
  group: "Gruppe",
  role: "Rolle",
  sparte: "Sparte",
  netzbetreiber: "Netzbetreiber",
  gasqualitaet: "Gasqualität",
  plz: "PLZ",
};

/** `MaLo-ID (Marktlokation)` */
export function typeLabel(type: FieldType): string {
  const object = definitionOf(type)?.object;
  return object ? `${nameOf(type)} (${object})` : nameOf(type);
}

/** The value with `heading` beside it, and below that each note, with a caret where it names a position. */
export function annotated(
  value: string,
  heading: string,
  notes: readonly ((Problem | object) & { message: string })[],
): string[] {
  const shown = printable(value);
  const width = [...shown].length;
  const below = notes.map((note) => {
    const caret = "position" in note && note.position <= width + 1 ? "^".padStart(note.position) : "";
    return `${caret.padEnd(width + 2)}${printable(note.message)}`;
  });
  return [`${shown}  ${heading}`, ...below];
}

export function identificationLines(
  { value, type, valid, details, findings }: Identification,
  language: Language,
): string[] {
  const words = WORDS[language];
  const result = !valid ? words.invalid : findings.length > 0 ? words.warning : words.valid;
  const facts = Object.entries(details).map(
    ([name, detail]) => `${(language === "de" && GERMAN_DETAILS[name]) || name}: ${detail}`,
  );
  const notes = valid && facts.length > 0 ? [...findings, { message: facts.join(", ") }] : findings;
  return annotated(value, `${type ? typeLabel(type) : words.unknown}, ${result}`, notes);
}
