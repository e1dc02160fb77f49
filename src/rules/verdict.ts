import { textOf } from "../formats/field.ts";
import type { Format } from "../formats/format.ts";
import type { Examination } from "../identifiers/examine.ts";
import { type Problem, SEVERITIES, type Severity } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Change, NoRow } from "./envelopes/change.ts";
import type { Field } from "./meaning.ts";
import type { Row } from "./row.ts";

/** An identifier in a record. For a flawless one, no string has been made. */
export interface FoundId {
  readonly field: Field;
  readonly type: FieldType;
  result: "valid" | "warning" | "invalid";
  /** Set where the value had to be read as text; otherwise the field's bytes are the value. */
  readonly value: string | undefined;
  readonly examination: Examination | undefined;
  /** Its place is not sure enough to reject a record for it, so its findings are warnings whatever the config says. */
  readonly lenient: boolean;
}

export const valueIn = (id: FoundId): string => id.value ?? textOf(id.field);

/** Valid by its own rule, whatever the config or a waiver makes of its finding. Rules across fields see only these. */
export const isSound = ({ examination }: FoundId): boolean =>
  !examination?.problem || SEVERITIES[examination.problem.code] === "warning";

export interface Finding {
  readonly problem: Problem;
  readonly severity: Severity;
  /** Undefined for a finding about the whole record. */
  readonly type?: FieldType;
  readonly id?: FoundId;
  /** Where the fault is in a field beside the identifier. */
  readonly field?: Field;
  /** The reason of the waiver that made it a warning. */
  readonly waiver?: string;
  /** Where a value is missing: the field or object, and the path from there. */
  readonly absent?: { readonly from: Field | undefined; readonly path: string };
}

export interface Verdict {
  /** No finding is an error. */
  readonly valid: boolean;
  /** Every identifier found, the faulty ones too. */
  readonly ids: readonly FoundId[];
  readonly findings: readonly Finding[];
  /** Set for a tombstone, a delete or another event with no row: it was not expected to hold an identifier. */
  readonly noRow?: NoRow | undefined;
  /** What was judged. Paths begin here. */
  readonly row: Row | undefined;
  /** For history and for repairs: what the envelope said, and the format that the record is in. */
  readonly change?: Change;
  readonly format?: Format;
  /** From `recall`: what is known of the key once the record has gone out. Unset: what was known before. */
  readonly leaves?: readonly string[] | undefined;
  /** Set with `leaves`: what was known before. */
  readonly recalled?: readonly string[] | undefined;
  /** `leaves` for a record that is held back. It is set only where its `before` shows an ID that was not known. */
  readonly leavesIfHeld?: readonly string[] | undefined;
}

/** The same verdict with one more error about the whole record. */
export function withError(verdict: Verdict, problem: Problem): Verdict {
  return { ...verdict, valid: false, findings: [{ problem, severity: "error" }, ...verdict.findings] };
}
