/** An identifier and what is wrong with it, for a terminal. */
import { definitionOf } from "../identifiers/catalogue.ts";
import type { Identification } from "../identifiers/identify.ts";
import type { Problem } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { printable } from "../messages/printable.ts";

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
  const m = MESSAGES[language];
  const names: Partial<Record<string, string>> = m.check.details;
  const result = !valid ? m.report.invalid : findings.length > 0 ? m.check.validWithWarning : m.report.valid;
  const facts = Object.entries(details).map(([name, detail]) => `${names[name] ?? name}: ${detail}`);
  const notes = valid && facts.length > 0 ? [...findings, { message: facts.join(", ") }] : findings;
  return annotated(value, `${type ? typeLabel(type) : m.report.noKnownType}, ${result}`, notes);
}
