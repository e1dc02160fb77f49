import type { Problem } from "../problem.ts";
import type { FieldType } from "../types.ts";
import { de } from "./de.ts";
import { en } from "./en.ts";

const WORDINGS = { en, de };

export type Language = keyof typeof WORDINGS;

/** Follows the sentence of what would be an error in a surer place. */
export const ONLY_A_WARNING: Readonly<Record<Language, string>> = {
  en: "This is only a warning, since the field may hold an old value, a table's key or something else. Its type or ignore in the config settles that.",
  de: "Das ist nur eine Warnung, denn das Feld kann einen alten Wert, einen Tabellenschlüssel oder etwas anderes enthalten. Sein Typ oder ignore in der Konfiguration legt das fest.",
};

/** The sentence for the person who has to fix the data. */
export function explain(problem: Problem, type: FieldType | null, language: Language = "en"): string {
  const sentence = WORDINGS[language][problem.code] as (problem: Problem, type: FieldType | null) => string;
  return sentence(problem, type);
}
