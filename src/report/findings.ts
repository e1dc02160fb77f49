/** Findings and their totals, for a terminal. */
import { FIELD_TYPES, type FieldType } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import type { FoundId } from "../rules/verdict.ts";
import { printable, table } from "./text.ts";

interface CauseCount {
  readonly type: FieldType | "none";
  readonly code: ReportedFinding["code"];
  readonly severity: ReportedFinding["severity"];
  readonly count: number;
}

export interface Totals {
  readonly valid: number;
  readonly faulty: number;
  readonly withoutIdentifiers: number;
  readonly identifiers: ReadonlyMap<FieldType, Record<FoundId["result"], number>>;
  readonly findings: readonly CauseCount[];
}

export const commonestFirst = (causes: readonly CauseCount[]): CauseCount[] =>
  causes.toSorted((a, b) => b.count - a.count);

/** `a.csv:3: error check-digit: malo "41373559242": the check digit is …`, which editors can jump to. */
export function findingLine(
  place: string,
  { severity, code, path, value, message, waiver }: ReportedFinding,
  sheet?: string,
): string {
  const subject = [sheet && `sheet "${sheet}",`, path, value !== null && `"${value}"`]
    .filter(Boolean)
    .join(" ");
  return `${printable(`${place && `${place}: `}${severity} ${code}: ${subject && `${subject}: `}${message}${waiver ? ` Waived: ${waiver}` : ""}`)}\n`;
}

export function summaryLines(
  { valid, faulty, withoutIdentifiers, identifiers, findings }: Totals,
  afterFindings = true,
): string[] {
  const rows = FIELD_TYPES.flatMap((type) => {
    const counts = identifiers.get(type);
    if (!counts) return [];
    return [
      [
        type,
        type === "any" ? "no known type" : nameOf(type),
        counts.valid + counts.warning + counts.invalid,
        counts.valid,
        counts.warning,
        counts.invalid,
      ],
    ];
  });
  const [all, good, bad, none] = [valid + faulty, valid, faulty, withoutIdentifiers].map((count) =>
    count.toLocaleString("en"),
  );
  return [
    ...(afterFindings && findings.length > 0 ? [""] : []),
    ...(rows.length > 0
      ? [...table(["type", "name", "checked", "valid", "warning", "invalid"], rows), ""]
      : []),
    `${all} record${all === "1" ? "" : "s"}: ${good} valid${withoutIdentifiers > 0 ? ` (${none} with no identifier)` : ""}, ${bad} faulty`,
  ];
}
