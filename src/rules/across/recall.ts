/**
 * The step after the judge: a verdict and what is known of its key → the verdict with what only history shows, and what
 * is known once the record has gone out. It keeps nothing itself. The gate, a redrive, a copy and the audit all use it.
 *
 * Invariant: a fact is replaced only by a change that a person has accepted, and removed only by a delete. So a changed
 * ID is found however often it is sent, and the way back to the first one is always open. The one exception is an ID
 * that only a correction has given: it counts as not known while that correction is withdrawn.
 */
import type { Problem } from "../../identifiers/problem.ts";
import { Findings } from "../findings.ts";
import type { InputRecord, Judge } from "../judge.ts";
import type { Field } from "../meaning.ts";
import type { RuleOptions } from "../options.ts";
import { isWithdrawn, type Reference } from "../reference.ts";
import type { Subject } from "../scope.ts";
import type { Finding, FoundId, Verdict } from "../verdict.ts";
import {
  factOf,
  factOfKind,
  isCorrected,
  type Known,
  NOTHING,
  ownIdsIn,
  storableFact,
  valueOfFact,
  withFact,
  withOwnId,
} from "./known.ts";
import { type PaketEntry, paketEntryIn } from "./paket.ts";

/** The kind of the fact that a final Paket entry leaves. No type of identifier has this name. */
export const FINAL = "final";

export type Keyed = Pick<Subject, "key">;

export interface Circumstances {
  readonly topic?: string;
  readonly rules: Pick<RuleOptions, "severity" | "remember">;
  readonly reference: () => Reference;
  /** For a caller whose findings carry no waiver. */
  readonly accepts?: ((change: Finding) => boolean) | undefined;
}

/** The step adds a finding for each own ID at most, and those are few. */
const NO_LIMIT = { findings: Number.POSITIVE_INFINITY };

const isIdChange = ({ code }: Problem) => code === "id-changed";
const isFinalProblem = (problem: Problem) => problem.code === "paket-state" && problem.reason === "final";

class Comparison {
  known: Known;
  /** The facts that a `before` has shown. They hold whether or not the record goes out. */
  shown: Known = NOTHING;
  findings: readonly Finding[];
  private readonly record: Keyed;
  private readonly circumstances: Circumstances;

  constructor(record: Keyed, known: Known, findings: readonly Finding[], circumstances: Circumstances) {
    this.record = record;
    this.known = known;
    this.findings = findings;
    this.circumstances = circumstances;
  }

  ownId(id: FoundId, isUpdate: boolean): void {
    const fact = factOf(id);
    if (fact === undefined) return;
    const remembered = this.known.includes(fact) ? fact : factOfKind(this.known, id.type);
    const isMarked = remembered !== undefined && isCorrected(this.known, remembered);
    const holds = remembered !== undefined && !(isMarked && this.isWithdrawn(id.type, remembered));
    const earlier = holds ? remembered : isUpdate ? this.learnFromBefore(id) : undefined;
    if (earlier === fact) {
      this.overrule(id, isIdChange);
      if (isMarked) this.known = withOwnId(this.known, fact);
    } else if (!earlier || this.isAccepted(id, { code: "id-changed", before: valueOfFact(earlier) }))
      this.known = withOwnId(this.known, fact);
  }

  paketEntry({ id, final, changedSince }: PaketEntry): void {
    const earlier = factOfKind(this.known, FINAL);
    const changed = earlier === undefined ? undefined : changedSince(valueOfFact(earlier));
    if (earlier && !changed) this.overrule(id, isFinalProblem);
    else if (changed && !this.isAccepted(id, { code: "paket-state", reason: "final" }, changed)) return;
    else if (final !== undefined) this.known = withFact(this.known, `${FINAL}:${final}`);
    else if (earlier) this.known = this.known.filter((fact) => fact !== earlier);
  }

  /** A decision's scope goes by the record's key, also where its object has another name. */
  private isWithdrawn(type: string, fact: string): boolean {
    const { reference, topic } = this.circumstances;
    return isWithdrawn(reference(), { topic, key: this.record.key }, type, valueOfFact(fact));
  }

  /** Where the key's earlier records are gone. Else the next update, which has the new ID twice, would be the first. */
  private learnFromBefore(id: FoundId): string | undefined {
    if (this.findings.length === 0 || !this.circumstances.rules.remember) return undefined;
    const change = this.findings.find((finding) => finding.id === id && isIdChange(finding.problem))?.problem;
    const fact = change?.code === "id-changed" ? storableFact(id.type, change.before) : undefined;
    if (fact) [this.known, this.shown] = [withOwnId(this.known, fact), withFact(this.shown, fact)];
    return fact;
  }

  /** Reports the change, unless the record's own `before` has shown it. */
  private isAccepted(id: FoundId, problem: Problem, field?: Field): boolean {
    const { rules, reference, topic, accepts } = this.circumstances;
    let finding = this.findings.find((other) => other.id === id && other.problem.code === problem.code);
    if (!finding) {
      const added = new Findings({ ...rules, limits: NO_LIMIT }, reference().waivers, topic, this.record);
      added.about(id, problem, undefined, field);
      finding = added.all[0] as Finding;
      this.findings = [...this.findings, finding];
    }
    return finding.waiver !== undefined || accepts?.(finding) === true;
  }

  /** A `before` that differs from what is remembered was held back, and this record undoes it. */
  private overrule(id: FoundId, isChange: (problem: Problem) => boolean): void {
    if (this.findings.length === 0 || !this.circumstances.rules.remember) return;
    const kept = this.findings.filter((finding) => finding.id !== id || !isChange(finding.problem));
    if (kept.length === this.findings.length) return;
    this.findings = kept;
    const own = kept.filter((finding) => finding.id === id);
    id.result = own.some(isError) ? "invalid" : own.length > 0 ? "warning" : "valid";
  }
}

const isError = ({ severity }: Finding) => severity === "error";

/** What is known of a record's object. Undefined where it is about none, and so has no history. */
type LookUp<Record> = (record: Record, verdict: Verdict) => Known | undefined;

/** `lookUp` is asked only where the record bears on what is known. Like the judge, it sets each ID's `result`. */
export function recall<Record extends Keyed>(
  record: Record,
  verdict: Verdict,
  lookUp: LookUp<Record>,
  circumstances: Circumstances,
): Verdict {
  if (verdict.noRow)
    return verdict.noRow.kind === "delete" && lookUp(record, verdict)
      ? { ...verdict, leaves: NOTHING }
      : verdict;
  const own = ownIdsIn(verdict);
  const entry = paketEntryIn(verdict);
  const before = own.length > 0 || entry ? lookUp(record, verdict) : undefined;
  if (!before) return verdict;

  const comparison = new Comparison(record, before, verdict.findings, circumstances);
  for (const id of own) comparison.ownId(id, verdict.change?.operation === "update");
  if (entry) comparison.paketEntry(entry);
  const { known, shown, findings } = comparison;
  if (known === before && findings === verdict.findings) return verdict;
  // Spelled out, since a spread costs more than all the rest.
  const { ids, row, change, format } = verdict;
  const leaves = known === before ? undefined : known;
  const leavesIfHeld = shown.length > 0 ? shown.reduce(withOwnId, before) : undefined;
  const valid = !findings.some(isError);
  return { valid, ids, findings, row, change, format, leaves, recalled: before, leavesIfHeld };
}

/** The judge with the step after it. */
export const recalling =
  (judge: Judge, lookUp: LookUp<InputRecord>, circumstances: Circumstances): Judge =>
  (record) =>
    recall(record, judge(record), lookUp, circumstances);
