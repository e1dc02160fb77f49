/** Short names for codes and types. */
import type { Code } from "../identifiers/problem.ts";
import { isFieldType } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";

type Reader = { readonly language: Language };

/** A code from a later release keeps its name. */
export function codeName(code: string, { language }: Reader): string {
  const names: Record<Code | "unknown", string> = MESSAGES[language].terms.codes;
  return Object.hasOwn(names, code) ? names[code as Code] : code;
}

export const typeName = (type: string | null, { language }: Reader): string =>
  type !== null && isFieldType(type) ? nameOf(type) : MESSAGES[language].terms.noType;

/** An English table has the words of the flags and the JSON, and a German one the names. A waiver file takes both. */
export function kindCells(
  { type, code }: { readonly type?: string | null | undefined; readonly code?: string | null | undefined },
  language: Language,
): Record<"type" | "code", string | undefined> {
  const cell = (word: typeof type, name: typeof codeName) =>
    word ? (language === "en" ? word : name(word, { language })) : undefined;
  return { type: cell(type, typeName), code: cell(code, codeName) };
}
