import type { Problem, Severity } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Repair } from "../rules/repair.ts";
import type { FoundId, Verdict } from "../rules/verdict.ts";
import { fieldLabel, sourceLabel } from "./labels.ts";

type Counts = Record<FoundId["result"], number>;

export interface Cause {
  readonly type: FieldType | "none";
  readonly code: Problem["code"];
  readonly severity: Severity;
}

export interface FaultyField {
  readonly type: FieldType | "none";
  readonly field: string;
}

/** A faulty record's first error, and its sender where the route has a `source`. */
export interface FaultyRecords {
  readonly field: string;
  readonly code: Problem["code"];
  readonly source: string | undefined;
}

export type Counted<Row> = Row & { count: number };

/** Counts one more of `row`. The key only tells rows apart, and is never read. */
function count<Row>(rows: Map<string, Counted<Row>>, key: string, row: Row): void {
  const known = rows.get(key);
  if (known) known.count++;
  else rows.set(key, { ...row, count: 1 });
}

function absorbRows<Row>(rows: Map<string, Counted<Row>>, others: ReadonlyMap<string, Counted<Row>>): void {
  for (const [key, row] of others) rows.set(key, { ...row, count: row.count + (rows.get(key)?.count ?? 0) });
}

/** Counts verdicts: those of a file, of a replay, or of one input topic in one transaction. */
export class Tally {
  valid = 0;
  faulty = 0;
  deadLetters = 0;
  withoutIdentifiers = 0;
  /** Offsets that retention removed before they were read. */
  lost = 0;
  readonly identifiers = new Map<FieldType, Counts>();
  private readonly byCause = new Map<string, Counted<Cause>>();
  private readonly byField = new Map<string, Counted<FaultyField>>();
  private readonly bySource = new Map<string, Counted<{ readonly source: string }>>();
  private readonly byFault = new Map<string, Counted<FaultyRecords>>();
  private readonly byRepair = new Map<string, Counted<Pick<Repair, "code">>>();
  /** The next record mostly has the same types in the same order. */
  private readonly lastRecord: { type: FieldType; counts: Counts }[] = [];

  get findings(): readonly Counted<Cause>[] {
    return [...this.byCause.values()];
  }

  /** Errors, by the label of their field. */
  get fields(): readonly Counted<FaultyField>[] {
    return [...this.byField.values()];
  }

  /** All records, by the label of their sender. */
  get sources(): readonly Counted<{ readonly source: string }>[] {
    return [...this.bySource.values()];
  }

  get faults(): readonly Counted<FaultyRecords>[] {
    return [...this.byFault.values()];
  }

  get repairs(): readonly Counted<Pick<Repair, "code">>[] {
    return [...this.byRepair.values()];
  }

  add(verdict: Verdict, deadLettered: boolean): void {
    if (verdict.valid) this.valid++;
    else this.faulty++;
    if (deadLettered) this.deadLetters++;
    if (verdict.valid && verdict.ids.length === 0 && !verdict.noRow) this.withoutIdentifiers++;

    const { ids } = verdict;
    for (let at = 0; at < ids.length; at++) {
      const { type, result } = ids[at] as FoundId;
      const last = this.lastRecord[at];
      const counts = last?.type === type ? last.counts : this.countsOf(type, at);
      if (result === "valid") counts.valid++;
      else counts[result]++;
    }
    this.addFindings(verdict.findings);
  }

  /** Adds all that the other has counted. */
  absorb(other: Tally): void {
    for (const name of ["valid", "faulty", "deadLetters", "withoutIdentifiers", "lost"] as const)
      this[name] += other[name];
    for (const [type, counts] of other.identifiers) {
      const own = this.identifiers.get(type);
      if (!own) this.identifiers.set(type, { ...counts });
      else for (const result of ["valid", "warning", "invalid"] as const) own[result] += counts[result];
    }
    absorbRows(this.byCause, other.byCause);
    absorbRows(this.byField, other.byField);
    absorbRows(this.bySource, other.bySource);
    absorbRows(this.byFault, other.byFault);
    absorbRows(this.byRepair, other.byRepair);
  }

  private countsOf(type: FieldType, at: number): Counts {
    const counts = this.identifiers.get(type) ?? { valid: 0, warning: 0, invalid: 0 };
    this.identifiers.set(type, counts);
    this.lastRecord[at] = { type, counts };
    return counts;
  }

  addFindings(findings: Verdict["findings"]): void {
    for (const { type = "none", problem, severity } of findings)
      count(this.byCause, `${type} ${problem.code} ${severity}`, { type, code: problem.code, severity });
  }

  addRepairs(repairs: readonly Repair[]): void {
    for (const { code } of repairs) count(this.byRepair, code, { code });
  }

  /** Counts who sent a record, if the route has a `source`, and where its errors are. */
  blame(verdict: Verdict, sender: string | undefined): void {
    const source = sender === undefined ? undefined : sourceLabel(sender);
    if (source !== undefined) count(this.bySource, source, { source });
    if (verdict.valid) return;
    let isFirst = true;
    for (const finding of verdict.findings) {
      if (finding.severity !== "error") continue;
      const [type, field, { code }] = [
        finding.type ?? "none",
        fieldLabel(finding, verdict),
        finding.problem,
      ] as const;
      count(this.byField, `${type} ${field}`, { type, field });
      if (isFirst) count(this.byFault, `${code} ${field}\n${source}`, { field, code, source });
      isFirst = false;
    }
  }
}
