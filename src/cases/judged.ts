/** What today's rules make of a record, as data that can be stored. Waivers are applied to it later. */
import { pathOf } from "../formats/field.ts";
import { isOwn } from "../rules/across/id-changed.ts";
import { factOf, kindOf, ownIdsIn, valueOfFact } from "../rules/across/known.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import type { Fault } from "../rules/reference.ts";
import { type Finding, type FoundId, type Verdict, valueIn } from "../rules/verdict.ts";
import { findingsFor } from "./case.ts";
import type { Incident } from "./store/incidents.ts";

/** An error with its exact value. It is null where the error is about no identifier, and so cannot be waived. */
export type ExactFault = (Fault & { readonly path: string; readonly isOwn?: true | undefined }) | null;

export interface Judged {
  readonly findings: readonly ReportedFinding[];
  /** Those that a gate sees. */
  readonly faults: readonly ExactFault[];
  /** Those that only the earlier records of the key show. */
  readonly ofHistory?: readonly ExactFault[];
  /** By type. */
  readonly ownPaths?: Readonly<Record<string, string>>;
}

const NONE: readonly never[] = [];

export { kindOf as typeOfOwnId, ownIdsIn, valueOfFact as valueOfOwnId };

/** As `malo:41373559241`. */
export const ownIdNames = (own: readonly FoundId[]): string[] => own.flatMap((id) => factOf(id) ?? []);

export function faultsIn(findings: readonly Finding[], { row, change, ids }: Verdict): ExactFault[] {
  const ownness = (id: FoundId) => (change && !id.lenient && isOwn(id, change, ids)) || undefined;
  return findings
    .filter(({ severity }) => severity === "error")
    .map(({ id, problem: { code } }) =>
      id
        ? { type: id.type, value: valueIn(id), code, path: pathOf(id.field, row?.top), isOwn: ownness(id) }
        : null,
    );
}

export function judgedOf(verdict: Verdict, ofHistory: readonly Finding[] = NONE): Judged {
  const own = ownIdsIn(verdict);
  return {
    findings: findingsFor({ ...verdict, findings: [...verdict.findings, ...ofHistory] }, "en"),
    faults: faultsIn(verdict.findings, verdict),
    ofHistory: ofHistory.length > 0 ? faultsIn(ofHistory, verdict) : undefined,
    ownPaths:
      own.length > 0
        ? Object.fromEntries(own.map(({ type, field }) => [type, pathOf(field, verdict.row?.top)]))
        : undefined,
  };
}

export const faultOf = ({ type, value, code, path }: ReportedFinding): ExactFault =>
  typeof value === "string" ? { type: type ?? "any", value, code, path: path ?? "" } : null;

export const isError = ({ severity }: ReportedFinding): boolean => severity !== "warning";

type Stored = Pick<Incident, "judged" | "reported" | "changedId" | "duplicate" | "across">;

/** The findings and faults of one incident, from all that has something to say about it. */
export class IncidentFindings {
  /** Undefined where today's rules have not seen the record. */
  readonly judged: Judged | undefined;
  /** What shows only once all has been read. */
  readonly late: readonly ReportedFinding[];
  private readonly stored: Stored;

  constructor(stored: Stored) {
    this.stored = stored;
    this.judged = stored.judged === null ? undefined : JSON.parse(stored.judged);
    this.late = [stored.changedId, stored.duplicate, stored.across].flatMap((text) =>
      text === null ? [] : JSON.parse(text),
    );
  }

  /** What the gate found. */
  get reported(): readonly ReportedFinding[] {
    return JSON.parse(this.stored.reported ?? "[]");
  }

  /** The gate's errors that today's rules do not find, as happens where the command lacks the gate's config. */
  get onlyReported(): readonly ReportedFinding[] {
    const today = this.judged?.findings.filter(isError) ?? NONE;
    return this.reported.filter(
      (finding) =>
        isError(finding) &&
        !today.some(({ code, value }) => code === finding.code && value === finding.value),
    );
  }

  get all(): ReportedFinding[] {
    const findings = [...(this.judged?.findings ?? NONE), ...this.onlyReported, ...this.late];
    return [...findings.filter(isError), ...findings.filter((finding) => !isError(finding))];
  }

  /** The faults that the record has by itself, by today's rules or by the gate's. */
  get ownFaults(): ExactFault[] {
    return [...(this.judged?.faults ?? NONE), ...this.onlyReported.map(faultOf)];
  }

  get historyFaults(): ExactFault[] {
    return [...(this.judged?.ofHistory ?? NONE), ...this.late.filter(isError).map(faultOf)];
  }
}
