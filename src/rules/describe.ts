/** A verdict as people and other programs see it: with paths, values and sentences. */
import { pathOf, textOf } from "../formats/field.ts";
import { detailsOf, reportedType } from "../identifiers/identify.ts";
import { type Problem, SEVERITIES, type Severity } from "../identifiers/problem.ts";
import type { Details, FieldType } from "../identifiers/types.ts";
import { explain, type Language, ONLY_A_WARNING } from "../identifiers/wording/index.ts";
import { type Finding, type FoundId, type Verdict, valueIn } from "./verdict.ts";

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
  /** The reason of the waiver that made it a warning. */
  waiver?: string;
};

/** A value or a name can be megabytes long. The record itself keeps all of it. */
const LONGEST = 200;

export const shorten = (text: string): string =>
  text.length > LONGEST ? `${text.slice(0, LONGEST).replace(/[\ud800-\udbff]$/, "")}…` : text;

export function describeId(id: FoundId, { row }: Verdict): ReportedId {
  return {
    path: shorten(pathOf(id.field, row?.top)),
    type: reportedType(id.type),
    value: shorten(valueIn(id)),
  };
}

export function detailsIn(id: FoundId): Details {
  return detailsOf(id.examination ?? { type: id.type, readable: valueIn(id) });
}

function pathAndValueOf(
  { id, field, absent }: Finding,
  verdict: Verdict,
): { path: string | null; value: string | null } {
  const top = verdict.row?.top;

  if (field) return { path: shorten(pathOf(field, top)), value: shorten(textOf(field)) };
  if (id) return describeId(id, verdict);
  const path =
    absent && shorten([absent.from && pathOf(absent.from, top), absent.path].filter(Boolean).join("."));
  return { path: path ?? null, value: null };
}

export function describeFinding(finding: Finding, verdict: Verdict, language?: Language): ReportedFinding {
  const { problem, severity, waiver } = finding;
  const type = finding.type ? reportedType(finding.type) : null;
  const { path, value } = pathAndValueOf(finding, verdict);
  const isLowered = finding.id?.lenient && SEVERITIES[problem.code] === "error";
  const message =
    explain(problem, type, language) + (isLowered ? ` ${ONLY_A_WARNING[language ?? "en"]}` : "");
  return Object.assign(
    { path, type, value, code: problem.code, severity },
    problem,
    { message },
    waiver === undefined ? {} : { waiver },
  );
}

/** The first `most` findings, errors before warnings. */
export function describeFindings(verdict: Verdict, most: number, language?: Language): ReportedFinding[] {
  const { findings } = verdict;
  const of = (wanted: Severity) => findings.filter(({ severity }) => severity === wanted).slice(0, most);
  const inOrder = findings.length > 1 ? [...of("error"), ...of("warning")] : findings;
  return inOrder.slice(0, most).map((finding) => describeFinding(finding, verdict, language));
}
