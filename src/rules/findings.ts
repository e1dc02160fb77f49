import { type Problem, SEVERITIES, type Severity } from "../identifiers/problem.ts";
import type { Field } from "./meaning.ts";
import type { RuleOptions } from "./options.ts";
import { type Reference, waiverKey } from "./reference.ts";
import { type Finding, type Sighting, valueIn } from "./verdict.ts";

/** Collects one record's findings, and gives each its severity: a waiver's, else the config's, else its own. */
export class Findings {
  readonly all: Finding[] = [];
  private readonly configured: RuleOptions["severity"];
  private readonly waivers: Reference["waivers"];

  constructor(configured: RuleOptions["severity"], waivers: Reference["waivers"]) {
    this.configured = configured;
    this.waivers = waivers;
  }

  get valid(): boolean {
    return this.all.every(({ severity }) => severity === "warning");
  }

  add(problem: Problem, place: Pick<Finding, "type" | "absent">): void {
    this.all.push({ problem, severity: this.configured[problem.code] ?? SEVERITIES[problem.code], ...place });
  }

  /** `usual` is for the cases in which a code is less grave than it otherwise is. `field` is the sibling at fault. */
  about(
    sighting: Sighting,
    problem: Problem,
    usual: Severity = SEVERITIES[problem.code],
    field?: Field,
  ): void {
    const { type } = sighting;
    const waiver =
      this.waivers.size > 0 ? this.waivers.get(waiverKey(type, valueIn(sighting), problem.code)) : undefined;
    const severity = waiver === undefined ? (this.configured[problem.code] ?? usual) : "warning";
    if (sighting.result !== "invalid") sighting.result = severity === "error" ? "invalid" : "warning";
    this.all.push({ problem, severity, type, sighting, field, waiver });
  }
}
