import type { Problem } from "../problem.ts";
import type { FieldType } from "../types.ts";
import { de } from "./de.ts";
import { en } from "./en.ts";

const WORDINGS = { en, de };

export type Language = keyof typeof WORDINGS;

/** The sentence for the person who has to fix the data. */
export function explain(problem: Problem, type: FieldType | null, language: Language = "en"): string {
  const sentence = WORDINGS[language][problem.code] as (problem: Problem, type: FieldType | null) => string;
  return sentence(problem, type);
}
