/** A task is one faulty value with all the cases that have it: one bad MP-ID on 12,000 locations is one task. */

import { hash } from "node:crypto";
import { reportedType } from "../../identifiers/identify.ts";
import { SEVERITIES } from "../../identifiers/problem.ts";
import type { FieldType } from "../../identifiers/types.ts";
import { type ReportedFinding, shorten } from "../../rules/describe.ts";
import { isError } from "./findings.ts";

export interface Task {
  readonly id: number;
  readonly cases: number;
  /** That of one of its cases. Undefined for the cases with no error on record. */
  readonly finding: ReportedFinding | undefined;
}

export interface Tasks {
  /** The largest first. Their counts are exact. */
  readonly largest: readonly Task[];
  /** How many there are, or with `unsure`, a number that they exceed. */
  readonly count: number;
  /** Set where there were too many to count all: one with up to this many cases may be missing from `largest`. */
  readonly unsure?: number;
}

export const TASKS_SHOWN = 10;

export type FaultName = Readonly<Record<"type" | "code" | "value", string | null>>;

const NO_ERROR: FaultName = { type: null, code: null, value: null };

/** A hash of 53 bits. It is the same in every store, and keeps the faulty value out of a page's address. */
export const taskOf = ({ type, code, value }: FaultName = NO_ERROR): number =>
  Number(hash("sha1", JSON.stringify([type, code, value]), "buffer").readBigUInt64BE() >> 11n);

/** From a whole value, of which a finding keeps only the beginning. */
export const taskOfValue = (type: string | null, code: string, value: string): number =>
  taskOf({ type, code, value: shorten(value) });

/** Every task that the value of a waiver or a correction can be in. */
export const tasksOfValue = ({ type, value }: { type: FieldType; value: string }): number[] =>
  Object.keys(SEVERITIES).map((code) => taskOfValue(reportedType(type), code, value));

/** Each puts its case into a task. A case with no error has one `undefined`. */
export function errorsIn(findings: readonly ReportedFinding[]): readonly (ReportedFinding | undefined)[] {
  const errors = findings.filter(isError);
  return errors.length > 0 ? errors : [undefined];
}
