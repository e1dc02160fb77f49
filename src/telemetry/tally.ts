import type { FieldType } from "../identifiers/types.ts";
import type { Sighting, Verdict } from "../rules/verdict.ts";

/** What one transaction did to one input topic. It reaches the metrics only once it is committed. */
export class Tally {
  valid = 0;
  faulty = 0;
  deadLetters = 0;
  withoutIdentifiers = 0;
  /** Offsets that retention removed before they were read. */
  lost = 0;
  readonly identifiers = new Map<FieldType, Record<Sighting["result"], number>>();
  /** By type, code and severity, with a blank between them. */
  readonly findings = new Map<string, number>();

  add(verdict: Verdict, deadLettered: boolean): void {
    if (verdict.valid) this.valid++;
    else this.faulty++;
    if (deadLettered) this.deadLetters++;
    if (verdict.valid && verdict.ids.length === 0 && !verdict.deletion) this.withoutIdentifiers++;

    for (const { type, result } of verdict.ids) {
      let counts = this.identifiers.get(type);
      if (!counts) {
        counts = { valid: 0, warning: 0, invalid: 0 };
        this.identifiers.set(type, counts);
      }
      counts[result]++;
    }
    this.addFindings(verdict.findings);
  }

  addFindings(findings: Verdict["findings"]): void {
    for (const { type = "none", problem, severity } of findings) {
      const key = `${type} ${problem.code} ${severity}`;
      this.findings.set(key, (this.findings.get(key) ?? 0) + 1);
    }
  }
}
