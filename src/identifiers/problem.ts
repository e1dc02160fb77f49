import type { FieldType, IdType } from "./types.ts";

export type Severity = "error" | "warning";

/** The closed list of finding codes, each with the severity it has unless the config changes it. */
export const SEVERITIES = {
  missing: "error",
  placeholder: "error",
  whitespace: "error",
  lowercase: "error",
  "number-format": "error",
  "wrong-type": "error",
  length: "error",
  character: "error",
  prefix: "error",
  suffix: "error",
  "check-digit": "error",
  "unknown-prefix": "warning",
  "legacy-form": "warning",
  "issued-invalid": "warning",
  "foreign-form": "warning",
  "segment-count": "warning",
  "issuer-mismatch": "warning",
  "sparte-mismatch": "error",
  "id-changed": "error",
  "not-listed": "error",
  "paket-state": "error",
  duplicate: "error",
  "dangling-reference": "error",
  undecodable: "error",
  "too-large": "error",
  rejected: "error",
} as const satisfies Record<Problem["code"], Severity>;

export type Code = keyof typeof SEVERITIES;

/** The findings whose suggestion may be put in with nobody looking at it. */
export const REPAIR_CODES = ["whitespace", "lowercase", "number-format"] as const;

export type RepairCode = (typeof REPAIR_CODES)[number];

/** Whether a value has this finding by itself, whatever its record holds. These come first in the list. */
export const isAboutValue = (code: string): boolean =>
  Object.keys(SEVERITIES).indexOf(code) <= Object.keys(SEVERITIES).indexOf("foreign-form");

/** What is wrong, as data. `wording/` turns it into a sentence. Positions count characters from 1. */
export type Problem = ValueProblem | ContextProblem | RecordProblem;

export type ValueProblem =
  | { code: "missing" }
  /** With `formula`, it is a spreadsheet's error such as `#N/A`. */
  | { code: "placeholder"; reason?: "formula" }
  | { code: "whitespace"; position: number; suggestion: string }
  | { code: "lowercase"; position: number; suggestion: string }
  | { code: "number-format"; suggestion?: string }
  | { code: "wrong-type"; actual: IdType | "object"; wanted: FieldType; among?: readonly IdType[] }
  | { code: "length"; length: number; lengths: readonly number[]; nearest?: IdType }
  /** `allowed` is the inside of a character class, such as `A-Z0-9`. */
  | { code: "character"; position: number; allowed: string; found?: string; suggestion?: string }
  | { code: "prefix"; position: number; prefixes: readonly string[] }
  | { code: "suffix"; position: number; suffixes: readonly string[] }
  | { code: "check-digit"; position: number; expected: string; found: string }
  | { code: "unknown-prefix" }
  | { code: "legacy-form" }
  | { code: "issued-invalid" }
  | { code: "foreign-form" };

/** A valid identifier, or its record, is at odds with something else. */
export type ContextProblem =
  | { code: "issuer-mismatch"; issuer: string; named: string }
  /** `sparte` is the identifier's. */
  | { code: "sparte-mismatch"; sparte: "Strom" | "Gas" }
  | { code: "id-changed"; before: string }
  /** `keys` are some of the others, and `topic` their input where that is another. */
  | { code: "duplicate"; keys: readonly string[]; topic?: string }
  /** `topic` is the input that lacks the ID. */
  | { code: "dangling-reference"; topic: string }
  | { code: "not-listed"; suggestion?: string | undefined }
  | {
      code: "paket-state";
      reason:
        | "state"
        | "same-operator"
        | "too-long"
        | "not-a-date"
        | "not-first-of-month"
        | "not-in-future"
        | "final";
    };

export type RecordProblem =
  /** `stated` is what the message's `UNT` says. */
  | { code: "segment-count"; stated: number; counted: number }
  | { code: "undecodable"; reason: "syntax" | "cut-off" | "trailing-bytes"; format: string; byte: number }
  | { code: "undecodable"; reason: "unknown-schema" | "no-registry"; schemaId: number | string }
  | { code: "undecodable"; reason: "columns"; cells: number; columns: number }
  | { code: "undecodable"; reason: "not-framed" | "open-quote" }
  | { code: "too-large"; limit: "recordBytes" | "depth" | "values" | "findings"; maximum: number }
  | { code: "rejected"; reason: "no-key" | "size" | "timestamp"; topic: string };
