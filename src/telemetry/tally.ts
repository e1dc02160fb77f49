import type { FieldType } from "../identifiers/types.ts";
import type { FoundId, Verdict } from "../rules/verdict.ts";
import { fieldLabel, sourceLabel } from "./labels.ts";

type Counts = Record<FoundId["result"], number>;

const count = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + 1);

/** What one transaction did to one input topic. It reaches the metrics only once it is committed. */
export class Tally {
  valid = 0;
  faulty = 0;
  deadLetters = 0;
  withoutIdentifiers = 0;
  /** Offsets that retention removed before they were read. */
  lost = 0;
  readonly identifiers = new Map<FieldType, Counts>();
  /** By type, code and severity, with a blank between them. */
  readonly findings = new Map<string, number>();
  /** Errors by type and field, with a blank between them. */
  readonly fields = new Map<string, number>();
  /** Faulty records by sender. */
  readonly sources = new Map<string, number>();
  /** The next record mostly has the same types in the same order. */
  private readonly lastRecord: { type: FieldType; counts: Counts }[] = [];

  add(verdict: Verdict, deadLettered: boolean): void {
    if (verdict.valid) this.valid++;
    else this.faulty++;
    if (deadLettered) this.deadLetters++;
    if (verdict.valid && verdict.ids.length === 0 && !verdict.deletion) this.withoutIdentifiers++;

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

  private countsOf(type: FieldType, at: number): Counts {
    const counts = this.identifiers.get(type) ?? { valid: 0, warning: 0, invalid: 0 };
    this.identifiers.set(type, counts);
    this.lastRecord[at] = { type, counts };
    return counts;
  }

  addFindings(findings: Verdict["findings"]): void {
    for (const { type = "none", problem, severity } of findings)
      count(this.findings, `${type} ${problem.code} ${severity}`);
  }

  /** Counts where a faulty record's errors are, and who sent it if the route has a `source`. */
  blame({ findings }: Verdict, sender: string | undefined): void {
    for (const finding of findings)
      if (finding.severity === "error")
        count(this.fields, `${finding.type ?? "none"} ${fieldLabel(finding)}`);
    if (sender !== undefined) count(this.sources, sourceLabel(sender));
  }
}
