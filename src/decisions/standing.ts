/** What is checked before a person's waiver, correction or revocation is recorded. */
import { CannotRun } from "../config/cannot-run.ts";
import { examine } from "../identifiers/examine.ts";
import { reportedType } from "../identifiers/identify.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { explain } from "../identifiers/wording/index.ts";
import { germanDay } from "../rules/german-time.ts";
import { type Decision, type DecisionTo, type Draft, decide } from "./decision.ts";
import { isRevocable } from "./history.ts";
import type { DecisionLedger } from "./ledger.ts";

type Standing = Draft<"waive" | "correct">;

function checkCorrection({ type, value, to, key }: Draft<"correct">): void {
  if (to === value) throw new CannotRun("the new value is the same as the faulty one.");
  const { problem } = examine(to, type);
  if (problem && SEVERITIES[problem.code] === "error")
    throw new CannotRun(`the new value is faulty itself: ${explain(problem, reportedType(type))}`);
  if (key === undefined && examine(value, type).problem?.code === "placeholder")
    throw new CannotRun(
      "a placeholder means something else in each object, so it can only be corrected for one. Name its key.",
    );
}

const subjectOf = (one: Standing) =>
  JSON.stringify([one.topic, one.key, one.type, one.value, one.action === "waive" ? one.code : one.path]);

/**
 * The decision, and a revocation of each one in force that it replaces: the same fault in the same scope. That is
 * how a last day is moved. Throws `CannotRun` for one that could do no good.
 */
export function withReplaced(ledger: DecisionLedger, draft: Standing, now = Date.now()): Decision[] {
  const today = germanDay(now);
  if (draft.until < today) throw new CannotRun(`the last day, ${draft.until}, is over.`);
  if (draft.action === "correct") checkCorrection(draft);
  const decision = decide(draft, now);
  const { by, id } = decision;
  const replaced = ledger
    .inForce(draft.action, today)
    .filter((old) => subjectOf(old) === subjectOf(decision));
  return [
    decision,
    ...replaced.map((old) =>
      decide({ action: "revoke", by, reason: `replaced by ${id}`, revokes: old.id }, now),
    ),
  ];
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
