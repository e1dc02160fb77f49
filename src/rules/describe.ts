/** A verdict as people and other programs see it: with paths, values and sentences. */
import { pathOf, textOf } from "../formats/field.ts";
import { detailsOf, reportedType } from "../identifiers/identify.ts";
import type { Problem, Severity } from "../identifiers/problem.ts";
import type { Details, FieldType } from "../identifiers/types.ts";
import { explain } from "../identifiers/wording/index.ts";
import type { Finding, Sighting, Verdict } from "./verdict.ts";

export interface ReportedId {
  path: string;
  type: FieldType | null;
  value: string;
}

/** `path`, `type` and `value` are null where the finding has none. */
export type ReportedFinding = Problem & {
  path: string | null;
  type: FieldType | null;
  value: string | null;
  severity: Severity;
  message: string;
};

/** A value or a name can be megabytes long. The record itself keeps all of it. */
const LONGEST = 200;

export const shorten = (text: string): string =>
  text.length > LONGEST ? `${text.slice(0, LONGEST).replace(/[\ud800-\udbff]$/, "")}…` : text;

const valueIn = (sighting: Sighting) => sighting.value ?? textOf(sighting.field);

export function describeId(sighting: Sighting, { row }: Verdict): ReportedId {
  return {
    path: shorten(pathOf(sighting.field, row)),
    type: reportedType(sighting.type),
    value: shorten(valueIn(sighting)),
  };
}

export function detailsIn(sighting: Sighting): Details {
  return detailsOf(sighting.examination ?? { type: sighting.type, readable: valueIn(sighting) });
}

export function describeFinding(finding: Finding, verdict: Verdict): ReportedFinding {
  const { problem, severity, sighting, absent } = finding;
  const type = finding.type ? reportedType(finding.type) : null;
  const id = sighting && describeId(sighting, verdict);
  const absentPath =
    absent &&
    shorten([absent.from && pathOf(absent.from, verdict.row), absent.path].filter(Boolean).join("."));
  const place = { path: id?.path ?? absentPath ?? null, type, value: id?.value ?? null };
  return Object.assign({ ...place, code: problem.code, severity }, problem, {
    message: explain(problem, type),
  });
}

/** The first `most` findings, errors before warnings. */
export function describeFindings(verdict: Verdict, most: number): ReportedFinding[] {
  const of = (wanted: Severity) =>
    verdict.findings.filter(({ severity }) => severity === wanted).slice(0, most);
  return [...of("error"), ...of("warning")]
    .slice(0, most)
    .map((finding) => describeFinding(finding, verdict));
}
