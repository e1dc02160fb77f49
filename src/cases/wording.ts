/** A finding is stored as data, with its English sentence, and is put into the reader's words when it is shown. */
import { SEVERITIES } from "../identifiers/problem.ts";
import { explain, type Language, ONLY_A_WARNING } from "../identifiers/wording/index.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import { type Reference, waiverFor } from "../rules/reference.ts";
import type { Subject } from "../rules/scope.ts";
import { faultOf, isError } from "./judged.ts";

/** A finding of a later release keeps its own words. */
export function inLanguage(finding: ReportedFinding, language: Language): ReportedFinding {
  if (language === "en" || !Object.hasOwn(SEVERITIES, finding.code)) return finding;
  try {
    const addition = finding.message.endsWith(ONLY_A_WARNING.en) ? ` ${ONLY_A_WARNING[language]}` : "";
    const message = explain(finding, finding.type, language);
    return message === undefined ? finding : { ...finding, message: message + addition };
  } catch {
    return finding;
  }
}

/** As the gate would report them today: a waived error is a warning. If all are waived, they stay what made the case. */
export function withWaivers(
  findings: ReportedFinding[],
  { waivers }: Pick<Reference, "waivers">,
  subject: Subject,
): ReportedFinding[] {
  if (waivers.size === 0) return findings;
  const marked = findings.map((finding) => {
    const fault = isError(finding) ? faultOf(finding) : null;
    const waiver = fault && waiverFor(waivers, subject, fault);
    return waiver ? { ...finding, waiver: waiver.reason } : finding;
  });
  const standing = marked.filter((finding) => isError(finding) && finding.waiver === undefined);
  if (standing.length === 0) return marked;
  const others = marked.filter((finding) => !standing.includes(finding));
  return [...standing, ...others.map((finding) => ({ ...finding, severity: "warning" as const }))];
}
