import { definitionOf } from "../catalogue.ts";
import type { Code, Problem } from "../problem.ts";
import type { FieldType } from "../types.ts";

/** One language's sentence for every code. `type` is null where the finding concerns no one type. */
export type Wording = {
  readonly [C in Code]: (problem: Extract<Problem, { code: C }>, type: FieldType | null) => string;
};

const FAMILY_NAMES: Partial<Record<FieldType, string>> = {
  lokation: "Lokations-ID",
  ressource: "Ressourcen-ID",
  bilanzkreis: "Bilanzkreis",
};

/** The market's own words, so the same in every language. */
export function nameOf(type: FieldType | null): string {
  return (type && (definitionOf(type)?.name ?? FAMILY_NAMES[type])) ?? "ID";
}

/** A character so that it can be told from its twin, and cannot disturb a terminal. */
export function spell(character: string): string {
  if (/^[!-~]$/.test(character)) return `"${character}"`;
  const point = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  return /^[\p{L}\p{N}\p{P}\p{S}]$/u.test(character) ? `"${character}" (${point})` : point;
}

export function listOf(items: readonly string[], or: string): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} ${or} ${items.at(-1)}` : items.join("");
}
