import type { Format, Limits } from "../formats/format.ts";
import type { Code, Severity } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";

export const FORMATS = ["auto", "json", "avro"] as const;

export interface FieldOptions {
  readonly type: FieldType | "ignore";
  readonly required?: boolean;
  /** Further values that mean "no value". */
  readonly empty?: readonly string[];
}

export interface RuleOptions {
  readonly format: (typeof FORMATS)[number];
  readonly fields: Readonly<Record<string, FieldOptions>>;
  readonly severity: Readonly<Partial<Record<Code, Severity>>>;
  readonly limits: Limits & { readonly recordBytes: number };
}

/**
 * The format of the records framed with a schema ID, or why there is none. The caller has fetched the
 * schema before it asks for a verdict.
 */
export type Schemas = (id: number) => Format | "unknown-schema" | "no-registry";
