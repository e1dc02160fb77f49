/** The checks of a waiver, a correction and a repair, and the decisions that they become. */

import { CannotRun } from "../../config/cannot-run.ts";
import { type Decision, type Draft, decide } from "../../decisions/decision.ts";
import { examine } from "../../identifiers/examine.ts";
import { reportedType } from "../../identifiers/identify.ts";
import { SEVERITIES } from "../../identifiers/problem.ts";
import { explain } from "../../identifiers/wording/index.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { groupBy } from "../../kafka/partition.ts";
import { canMatch } from "../../lists/waiver.ts";
import { describeId } from "../../rules/describe.ts";
import { withoutIndexes } from "../../rules/general-path.ts";
import { germanDay } from "../../rules/german-time.ts";
import { valueIn } from "../../rules/verdict.ts";
import { isOwnIn } from "../model/id-uses.ts";
import type { FaultyRecord } from "../model/record.ts";
import { tasksOfValue } from "../model/task.ts";
import { CaseQuery } from "../store/query.ts";
import { originalsOf } from "../sync/fetch.ts";
import type { RouteInput } from "../sync/input.ts";
import type { Sync } from "../sync/sync.ts";
import { refusal } from "./action.ts";
import { Conflicts } from "./conflicts.ts";

export type ExemptionDraft = Draft<"waive" | "correct" | "repair">;

/** Every gate holds each waiver and correction in its memory. */
const MOST = 20_000;
const BATCH = 10_000;

export const isExemption = (draft: Draft): draft is ExemptionDraft => "until" in draft;

const subjectOf = (one: ExemptionDraft) =>
  JSON.stringify([
    one.action,
    one.topic,
    one.key,
    one.action === "repair" ? one.path && withoutIndexes(one.path) : [one.type, one.value],
    one.action === "correct" ? one.path : one.code,
  ]);

const isPlaceholder = ({ value, type }: Draft<"correct">) =>
  examine(value, type).problem?.code === "placeholder";

/** Throws `CannotRun` for one that could do no good. `isForOne` where it is limited to one object or record. */
export function checkExemption(draft: ExemptionDraft, isForOne = draft.key !== undefined): void {
  if (draft.until < germanDay(Date.now())) throw refusal((m) => m.lastDayIsOver(draft.until));
  if (draft.action === "repair") return;
  const { type, value } = draft;
  if (draft.action === "waive") {
    if (!canMatch(value, type, draft.code) || (value.includes("*") && !isForOne))
      throw refusal((m) => m.matchesNothing(draft.code));
    if (!isForOne && draft.code === "placeholder") throw refusal((m) => m.waivesPlaceholder);
    return;
  }
  if (draft.to === value) throw refusal((m) => m.sameValue);
  const { problem } = examine(draft.to, type);
  if (problem && SEVERITIES[problem.code] === "error")
    throw refusal((m, language) => m.faultyValue(explain(problem, reportedType(type), language)));
  if (!isForOne && isPlaceholder(draft)) throw refusal((m) => m.correctsPlaceholder);
}

/** For one action. Its methods throw `CannotRun` where the whole action has to be refused. */
export class Exemptions {
  /** Each is made once, however many cases it is for. */
  private readonly made = new Map<string, readonly Decision[] | Sentence>();
  private readonly sync: Sync;
  private readonly conflicts: Conflicts | undefined;
  private readonly inForce: ReadonlyMap<string, (Decision & ExemptionDraft)[]>;
  /** By new value, the case whose placeholder it replaces. */
  private readonly placeholders = new Map<string, string>();

  constructor(sync: Sync, acceptsConflicts: boolean) {
    const { ledger } = sync.decisions;
    const today = germanDay(Date.now());
    this.sync = sync;
    this.conflicts = acceptsConflicts ? undefined : new Conflicts(sync);
    this.inForce = new Map(
      groupBy(
        [
          ...ledger.inForce("waive", today),
          ...ledger.inForce("repair", today),
          ...ledger.inForce("correct", ""),
        ],
        subjectOf,
      ),
    );
  }

  get decisions(): Decision[] {
    return [...this.made.values()].flatMap((made) => (Array.isArray(made) ? made : []));
  }

  /** A placeholder means something else in each object. */
  notePlaceholder(draft: ExemptionDraft, { id }: FaultyRecord): void {
    if (draft.action !== "correct" || !isPlaceholder(draft)) return;
    if ((this.placeholders.get(draft.to) ?? id) !== id)
      throw refusal((m) => m.oneValueForPlaceholders(draft.to));
    this.placeholders.set(draft.to, id);
  }

  /** After this, `of` knows each of them. They have passed `checkExemption`. */
  async add(drafts: readonly ExemptionDraft[]): Promise<void> {
    const news = [...new Map(drafts.map((draft) => [subjectOf(draft), draft]))].filter(
      ([subject]) => !this.made.has(subject),
    );
    const isNewValue = ([subject, draft]: [string, ExemptionDraft]) =>
      draft.action === "correct" &&
      !this.inForce.get(subject)?.some((old) => old.action === "correct" && old.to === draft.to);
    const conflicts = await this.conflictsOf(
      news.filter(isNewValue).map(([, draft]) => draft as Draft<"correct">),
    );
    for (const [subject, draft] of news) {
      const conflict = conflicts.get(draft);
      // To leave that object out would not do, since the correction would hold for its next record all the same.
      if (conflict && draft.key === undefined) throw refusal((m) => m.conflictEverywhere(conflict));
      this.made.set(subject, conflict ?? this.replacing(subject, draft));
    }
    if (this.made.size > MOST) throw refusal((m) => m.tooManyDecisions(MOST));
  }

  /** Its decision, and a revocation of each that it replaces. Throws `CannotRun` for one that conflicts. */
  of(draft: ExemptionDraft): readonly Decision[] {
    const made = this.made.get(subjectOf(draft)) ?? [];
    if ("en" in made) throw new CannotRun(made);
    return made;
  }

  /** The same fault in the same scope. That is how a last day is moved. One that is in force as it is, is not made again. */
  private replacing(subject: string, draft: ExemptionDraft): Decision[] {
    const olds = this.inForce.get(subject) ?? [];
    const gist = (one: ExemptionDraft) => `${[one.until, one.by, one.reason, "to" in one && one.to]}`;
    if (olds.some((old) => gist(old) === gist(draft))) return [];
    const decision = decide(draft);
    return [
      decision,
      ...olds.map(({ id }) =>
        decide({ action: "revoke", by: draft.by, reason: `replaced by ${decision.id}`, revokes: id }),
      ),
    ];
  }

  /** The gate applies a correction unasked, so it is tried on every case that it would cover. */
  private async conflictsOf(drafts: readonly Draft<"correct">[]): Promise<Map<ExemptionDraft, Sentence>> {
    const { sync, conflicts } = this;
    const found = new Map<ExemptionDraft, Sentence>();
    // One that is in force may have given the same value to an object whose record has yet to be sent.
    const [values, replaced] = [new Set(drafts.map(({ to }) => to)), new Set(drafts.map(subjectOf))];
    const earlier = sync.decisions.ledger
      .inForce("correct", germanDay(Date.now()))
      .filter((one) => values.has(one.to) && !replaced.has(subjectOf(one)));
    for (const input of conflicts ? sync.inputs : []) {
      const covering = [...earlier, ...drafts].flatMap((draft) => {
        const { topic = input.name, key } = draft;
        if (topic !== input.name) return [];
        const numbers =
          key === undefined
            ? sync.store.records.ofTasks(topic, tasksOfValue(draft))
            : new CaseQuery(sync.store, [topic], { key }).numbers();
        return numbers.map((number) => ({ number, draft }));
      });
      for (let at = 0; at < covering.length; at += BATCH)
        await this.tryOn(input, covering.slice(at, at + BATCH), found);
    }
    return found;
  }

  private async tryOn(
    input: RouteInput,
    covering: readonly { number: number; draft: Draft<"correct"> }[],
    found: Map<ExemptionDraft, Sentence>,
  ) {
    const { sync, conflicts } = this;
    const records = sync.store.records.numbered(covering.map(({ number }) => number));
    const originals = await originalsOf(sync.client, input, records);
    for (const [at, { draft }] of covering.entries()) {
      const record = records[at] as FaultyRecord;
      const original = originals.get(record);
      if (!original || found.has(draft)) continue;
      const verdict = input.judge(original);
      for (const id of verdict.ids) {
        if (
          id.type !== draft.type ||
          valueIn(id) !== draft.value ||
          describeId(id, verdict).path !== (draft.path ?? describeId(id, verdict).path)
        )
          continue;
        const isOwn = isOwnIn(verdict, id);
        const conflict = conflicts?.ofNewValue(record, id.type, draft.to, isOwn);
        if (conflict) found.set(draft, conflict);
        else if (isOwn) conflicts?.claim(record, `${id.type}:${draft.to}`);
      }
    }
  }
}
