/**
 * Changes identifiers in a record, and no other byte. Only blanks, small letters and a spreadsheet's lossless
 * marks are ever repaired unasked: a recomputed check digit would turn a typo into someone else's ID.
 */
import { pathOf, textOf } from "../formats/field.ts";
import type { Edit } from "../formats/format.ts";
import { definitionOf } from "../identifiers/catalogue.ts";
import { trimBlanks } from "../identifiers/cleaning.ts";
import { examine } from "../identifiers/examine.ts";
import { type Problem, REPAIR_CODES } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { InputRecord, Judge } from "./judge.ts";
import { KEY_PATH } from "./key.ts";
import type { Field } from "./meaning.ts";
import type { Corrections, StandingRepairs } from "./reference.ts";
import { type Verdict, valueIn } from "./verdict.ts";

export interface Repair {
  readonly path: string;
  /** The finding's code, `fix` for a value that a person gave for one record, or `correction` for a standing one. */
  readonly code: string;
  readonly from: string;
  readonly to: string;
  /** The ID of the decision behind a `correction`, or of the one that has asked for a safe repair. */
  readonly decision?: string | undefined;
}

export interface RepairOptions {
  /** Every safe repair. */
  readonly safe: boolean;
  /** Otherwise those that the gate makes, from `repairsFor`. */
  readonly standing?: StandingRepairs | undefined;
  /** Also a key that is the very text that was repaired. */
  readonly key: boolean;
  /** Corrected values by path. */
  readonly fixes?: ReadonlyMap<string, string> | undefined;
  /** The standing corrections for this record, from `correctionsFor`. A fix comes before them. */
  readonly corrections?: Corrections | undefined;
}

export interface Repaired {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly verdict: Verdict;
  readonly repairs: readonly Repair[];
}

/** Where a check digit confirms the result, or blanks are merely trimmed from the ends. */
export function safeRepair(
  value: string,
  { type, problem }: { readonly type: FieldType; readonly problem?: Problem | undefined },
): Omit<Repair, "path"> | undefined {
  if (!problem || !("suggestion" in problem) || !REPAIR_CODES.some((code) => code === problem.code))
    return undefined;
  const { code, suggestion: to } = problem;
  const isConfirmed = (definitionOf(type)?.check ?? "none") !== "none";
  return to !== undefined && (isConfirmed || to === trimBlanks(value))
    ? { code, from: value, to }
    : undefined;
}

function wanted(verdict: Verdict, { safe, standing, fixes, corrections }: RepairOptions): [Field, Repair][] {
  return verdict.ids.flatMap((id): [Field, Repair][] => {
    if (id.result === "valid") return [];
    const [path, from] = [pathOf(id.field, verdict.row?.top), valueIn(id)];
    // A report that was made before the envelope was known has the path from the top of the record.
    const to = fixes?.get(fixKey(path, from)) ?? fixes?.get(fixKey(pathOf(id.field, undefined), from));
    if (to !== undefined) return [[id.field, { path, code: "fix", from, to }]];
    const known = corrections?.(id.type, from, path);
    if (known)
      return [[id.field, { path, code: "correction", from, to: known.to, decision: known.decision }]];
    const repair = (safe || standing) && id.examination && safeRepair(from, id.examination);
    if (!repair) return [];
    // A place that is too unsure to hold a record back is too unsure to be changed with nobody looking.
    const asked = id.lenient ? undefined : standing?.(repair.code, path);
    return asked || safe
      ? [[id.field, { path, code: repair.code, from, to: repair.to, decision: asked?.decision }]]
      : [];
  });
}

/** A list in one field may hold several faulty values, so the value is part of what names a fix. */
export const fixKey = (path: string, value: string): string => `${path}\n${value}`;

/** False for a field of a message that was unpacked from the value: its span is not one of the value's. */
const isSameMemory = (a: Buffer, b: Buffer): boolean =>
  a.buffer === b.buffer && a.byteOffset === b.byteOffset && a.length === b.length;

function edited(value: Buffer, { format }: Verdict, changes: readonly [Field, Repair][]): Buffer | undefined {
  const texts = new Map<Field, string>();
  for (const [field, { from, to }] of changes) {
    // A number is reported as what it denotes, which need not be how it is written.
    texts.set(
      field,
      field.kind === "number" ? to : (texts.get(field) ?? textOf(field)).replace(from, () => to),
    );
  }
  const edits = [...texts].map(([field, text]) =>
    isSameMemory(field.bytes, value) ? format?.rewrite?.(field, text) : undefined,
  );
  if (!edits.every((edit): edit is Edit => edit !== undefined)) return undefined;

  const parts: Buffer[] = [];
  let at = 0;
  for (const { start, end, bytes } of edits.sort((a, b) => a.start - b.start)) {
    parts.push(value.subarray(at, start), bytes);
    at = end;
  }
  return Buffer.concat([...parts, value.subarray(at)]);
}

/** The record with its repairs and its new verdict, which may still be faulty. Undefined where nothing can be changed. */
export function repair(
  record: InputRecord,
  verdict: Verdict,
  judge: Judge,
  options: RepairOptions,
): Repaired | undefined {
  const { value, key = null } = record;
  const keyText = options.key ? key?.toString() : undefined;
  if (verdict.noRow) {
    // A delete has to follow its object to the repaired key, and has only the key to go by.
    const found =
      keyText !== undefined && options.safe ? safeRepair(keyText, examine(keyText, "any")) : undefined;
    return found && { key: Buffer.from(found.to), value, verdict, repairs: [{ path: KEY_PATH, ...found }] };
  }
  if (value === null || verdict.findings.length === 0) return undefined;

  const changes = wanted(verdict, options);
  const inValue = changes.filter(([, { path }]) => path !== KEY_PATH);
  const ofKey = changes.find(([, { from }]) => from === keyText)?.[1];
  const repairs = [...inValue.map(([, made]) => made), ...(ofKey ? [{ ...ofKey, path: KEY_PATH }] : [])];
  const newValue = repairs.length > 0 ? edited(value, verdict, inValue) : undefined;
  if (!newValue) return undefined;

  const newKey = ofKey ? Buffer.from(ofKey.to) : key;
  const after = judge({
    value: newValue,
    key: newKey,
    timestamp: record.timestamp,
    header: (name, inAnyCase) => record.header?.(name, inAnyCase),
  });
  // The proof that the bytes are right: each new value is read back where the old one was. An empty one is not.
  const read = new Set(after.ids.map((id) => fixKey(pathOf(id.field, after.row?.top), valueIn(id))));
  return inValue.every(([, { path, to }]) => read.has(fixKey(path, to)))
    ? { key: newKey, value: newValue, verdict: after, repairs }
    : undefined;
}
