/** Checks every field of a row that holds an identifier. The config outranks a tag, and a tag a built-in name. */
import { textOf } from "../formats/field.ts";
import { accepted } from "../identifiers/catalogue.ts";
import { isBlank, trimBlanks } from "../identifiers/cleaning.ts";
import { type Examination, examine, flawlessType } from "../identifiers/examine.ts";
import type { Code, Severity } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { BuiltIn } from "./built-in-names.ts";
import { placeCounts, qualifiedType, valueCounts } from "./guards.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import type { Row } from "./row.ts";
import type { Finding, Sighting } from "./verdict.ts";

export type Severities = Readonly<Record<Code, Severity>>;

/** What Debezium sends for a large column that an update did not touch. */
export const UNAVAILABLE = "__debezium_unavailable_value";

/** Null, nothing but blanks (SAP's empty), or one of the field's own words for it. */
export function isEmpty(field: Field, entry: ConfiguredField | undefined): boolean {
  if (field.kind === "null" || field.kind === "array") return true;
  if (field.kind === "object") return false;
  const value = textOf(field);
  return isBlank(value) || (entry?.empty?.includes(value) ?? false);
}

export class FieldCheck {
  readonly ids: Sighting[] = [];
  readonly findings: Finding[] = [];
  private readonly row: Row;
  private readonly severities: Severities;

  constructor(row: Row, severities: Severities) {
    this.row = row;
    this.severities = severities;
  }

  field(field: Field): void {
    const { meaning } = field.name;
    if (!meaning?.candidate || field.kind === "null" || field.kind === "array") return;

    const entry = this.row.entryFor(field);
    const type = entry?.type ?? meaning.declared;
    if (type === "ignore") return;
    const isFullPath = entry !== undefined && entry.steps.length > 1;
    if (!isFullPath && field.depth > 1 && this.row.isUnderIgnored(field)) return;

    if (type !== undefined) {
      if (!entry?.empty || !isEmpty(field, entry)) this.check(field, type, undefined);
    } else if (meaning.builtIn && placeCounts(meaning.builtIn, field, this.row)) {
      this.check(
        field,
        qualifiedType(meaning.builtIn, field, this.row) ?? meaning.builtIn.type,
        meaning.builtIn,
      );
    }
  }

  private check(field: Field, wanted: FieldType, builtIn: BuiltIn | undefined): void {
    if (field.kind === "object") {
      this.add(
        field,
        "{…}",
        { type: wanted, problem: { code: "wrong-type", actual: "object", wanted } },
        undefined,
      );
      return;
    }
    const type =
      field.text === undefined ? flawlessType(wanted, field.bytes, field.start, field.end) : undefined;
    if (type) {
      this.ids.push({ field, type, result: "valid", value: undefined, examination: undefined });
      return;
    }

    const text = textOf(field);
    const values = wanted === "mastr" && /[;,]/.test(text) ? text.split(/[;,]/).map(trimBlanks) : [text];
    for (const value of values) {
      if (isBlank(value) || value === UNAVAILABLE) continue;
      const examination = examine(value, wanted);
      if (!builtIn || speaksForItself(examination) || valueCounts(builtIn, value))
        this.add(field, value, examination, builtIn);
    }
  }

  private add(field: Field, value: string, examination: Examination, builtIn: BuiltIn | undefined): void {
    const { type, problem } = examination;
    const sighting: Sighting = { field, type, result: "valid", value, examination };
    this.ids.push(sighting);
    if (!problem) return;

    // The name allows this type, and only the sibling that narrows it disagrees: either may be wrong.
    const onlyTheSibling =
      problem.code === "wrong-type" &&
      builtIn?.qualifier &&
      accepted(builtIn.type).some(({ type }) => type === problem.actual);
    const severity = onlyTheSibling ? "warning" : this.severities[problem.code];
    sighting.result = severity === "error" ? "invalid" : "warning";
    this.findings.push({ problem, severity, type, sighting });
  }
}

/** Valid once it is cleaned, in a form that no name or word has by chance. */
function speaksForItself({ type, problem, readable }: Examination): boolean {
  return !problem || (readable !== undefined && type !== "gas-bilanzkreis");
}
