/** Short names for codes and types. */
import type { Code } from "../../identifiers/problem.ts";
import { isFieldType } from "../../identifiers/types.ts";
import { nameOf } from "../../identifiers/wording/catalogue.ts";
import type { Words } from "./view.ts";

/** A code from a later release keeps its name. */
export function codeName(code: string, { m }: Words): string {
  const names: Record<Code | "unknown", string> = m.terms.codes;
  return Object.hasOwn(names, code) ? names[code as Code] : code;
}

export const typeName = (type: string | null, { m }: Words): string =>
  type !== null && isFieldType(type) ? nameOf(type) : m.terms.noType;
