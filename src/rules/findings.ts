import { Unreadable } from "../formats/format.ts";
import { type Problem, SEVERITIES, type Severity } from "../identifiers/problem.ts";
import type { Field } from "./meaning.ts";
import type { RuleOptions } from "./options.ts";
import { NO_REFERENCE, type Reference, waiverFor } from "./reference.ts";
import type { Subject } from "./scope.ts";
import { type Finding, type FoundId, valueIn } from "./verdict.ts";

/** Collects one record's findings, and gives each its severity: a waiver's, else the config's, else its own. */
export class Findings {
  readonly all: Finding[] = [];
  private readonly configured: RuleOptions["severity"];
  private readonly maximum: number;
  private doubts = 0;
  private readonly waivers: Reference["waivers"];
  private readonly topic: string | undefined;
  private readonly record: Pick<Subject, "key"> | undefined;

  /** The topic and the record's key say which waivers apply. The key is read only once there is a finding. */
  constructor(
    { severity, limits }: { severity: RuleOptions["severity"]; limits: { findings: number } },
    waivers: Reference["waivers"],
    topic?: string,
    record?: Pick<Subject, "key">,
  ) {
    this.configured = severity;
    this.maximum = limits.findings;
    this.waivers = waivers;
    this.topic = topic;
    this.record = record;
  }

  get valid(): boolean {
    return this.all.every(({ severity }) => severity === "warning");
  }

  /** Explaining a value is slow, so one record may have only so many that need it. Throws `Unreadable` past that. */
  doubt(): void {
    const { maximum } = this;
    if (++this.doubts > maximum || this.all.length > maximum)
      throw new Unreadable({ code: "too-large", limit: "findings", maximum });
  }

  /** An empty collection with the same limit, for a row whose findings are of no interest. */
  scratch(): Findings {
    return new Findings({ severity: {}, limits: { findings: this.maximum } }, NO_REFERENCE.waivers);
  }

  add(problem: Problem, place: Pick<Finding, "type" | "absent" | "field">): void {
    if (this.all.length > this.maximum) this.doubt();
    this.all.push({ problem, severity: this.configured[problem.code] ?? SEVERITIES[problem.code], ...place });
  }

  /** `usual` is for the cases in which a code is less grave than it otherwise is. `field` is the sibling at fault. */
  about(id: FoundId, problem: Problem, usual: Severity = SEVERITIES[problem.code], field?: Field): void {
    if (this.all.length > this.maximum) this.doubt();
    const { type } = id;
    const waiver = this.waivers.size > 0 ? this.reasonToWaive(id, problem) : undefined;
    const severity =
      waiver === undefined && !id.lenient ? (this.configured[problem.code] ?? usual) : "warning";
    if (id.result !== "invalid") id.result = severity === "error" ? "invalid" : "warning";
    this.all.push({ problem, severity, type, id, field, waiver });
  }

  private reasonToWaive(id: FoundId, { code }: Problem): string | undefined {
    const subject = { topic: this.topic, key: this.record?.key };
    return waiverFor(this.waivers, subject, { type: id.type, value: valueIn(id), code })?.reason;
  }
}
