/** What is checked before a person's waiver, correction or revocation is recorded. */
import { CannotRun } from "../config/cannot-run.ts";
import { examine } from "../identifiers/examine.ts";
import { reportedType } from "../identifiers/identify.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { explain } from "../identifiers/wording/index.ts";
import { groupBy } from "../kafka/partition.ts";
import { germanDay } from "../rules/german-time.ts";
import { type Decision, type DecisionTo, type Draft, decide } from "./decision.ts";
import { isRevocable } from "./history.ts";
import type { DecisionLedger } from "./ledger.ts";

type Standing = Draft<"waive" | "correct">;

export function checkCorrection({
  type,
  value,
  to,
  key,
}: Pick<Draft<"correct">, "type" | "value" | "to" | "key">): void {
  if (to === value)
    throw new CannotRun({
      en: "the new value is the same as the faulty one.",
      de: "der neue Wert ist derselbe wie der fehlerhafte.",
    });
  const { problem } = examine(to, type);
  if (problem && SEVERITIES[problem.code] === "error")
    throw new CannotRun({
      en: `the new value is faulty itself: ${explain(problem, reportedType(type), "en")}`,
      de: `der neue Wert ist selbst fehlerhaft: ${explain(problem, reportedType(type), "de")}`,
    });
  if (key === undefined && examine(value, type).problem?.code === "placeholder")
    throw new CannotRun({
      en: "a placeholder means something else in each object, so it can only be corrected for one. Name its key.",
      de: "ein Platzhalter bedeutet in jedem Objekt etwas anderes und lässt sich daher nur für ein einzelnes korrigieren.",
    });
}

export const subjectOf = (one: Standing): string =>
  JSON.stringify([
    one.action,
    one.topic,
    one.key,
    one.type,
    one.value,
    one.action === "waive" ? one.code : one.path,
  ]);

/**
 * Gives a function from a draft to its decision, and a revocation of each one in force that it replaces: the same
 * fault in the same scope. That is how a last day is moved. It throws `CannotRun` for one that could do no good.
 */
export function replacingIn(ledger: DecisionLedger, now = Date.now()): (draft: Standing) => Decision[] {
  const today = germanDay(now);
  const inForce = [...ledger.inForce("waive", today), ...ledger.inForce("correct", today)];
  const bySubject = new Map(groupBy(inForce, subjectOf));
  return (draft) => {
    if (draft.until < today)
      throw new CannotRun({
        en: `the last day, ${draft.until}, is over.`,
        de: `der letzte Tag, ${draft.until.split("-").reverse().join(".")}, ist vorbei.`,
      });
    if (draft.action === "correct") checkCorrection(draft);
    const decision = decide(draft, now);
    const { by, id } = decision;
    const revocations = (bySubject.get(subjectOf(decision)) ?? []).map((old) =>
      decide({ action: "revoke", by, reason: `replaced by ${id}`, revokes: old.id }, now),
    );
    return [decision, ...revocations];
  };
}

/** A revocation for each of the IDs that has none yet. Throws `CannotRun` if one of them cannot be revoked. */
export function revocationsOf(
  ledger: DecisionLedger,
  ids: readonly string[],
  who: Pick<Decision, "by" | "reason">,
): DecisionTo<"revoke">[] {
  const revoked = ledger.revocations();
  for (const id of ids) {
    const decision = ledger.get(id);
    if (!decision || !isRevocable(decision))
      throw new CannotRun(
        `no waiver, correction or dismissal has the ID ${JSON.stringify(id)}, so nothing was revoked. makogate decisions --status in-force lists those that can be.`,
      );
  }
  return [...new Set(ids)]
    .filter((id) => !revoked.has(id))
    .map((revokes) => decide({ action: "revoke", ...who, revokes }));
}
