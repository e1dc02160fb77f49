/** Judges one input's records again, and decides which may be sent. */
import type { Sentence } from "../../../identifiers/wording/sentence.ts";
import type { WireRecord } from "../../../kafka/codec/record.ts";
import type { Topic } from "../../../kafka/topics.ts";
import { type Messages, sentence } from "../../../messages/messages.ts";
import type { RepairedRecord } from "../../../routing/repairing.ts";
import type { Write } from "../../../routing/route.ts";
import { correctionsFor } from "../../../rules/reference.ts";
import { isInKey, type Repair } from "../../../rules/repair.ts";
import type { Verdict } from "../../../rules/verdict.ts";
import type { Handover } from "../../../state/memory/records.ts";
import type { Outcome, Target } from "../../model/action.ts";
import { MOST_FINDINGS } from "../../model/case.ts";
import { storedFindings } from "../../model/findings.ts";
import { type FaultyRecord, findingsOf } from "../../model/record.ts";
import { objectionTo } from "../../model/refusal.ts";
import { originalsOf } from "../../sync/fetch.ts";
import type { GateMemory } from "../../sync/gate-memory.ts";
import type { RouteInput } from "../../sync/input.ts";
import type { Sync } from "../../sync/sync.ts";
import type { SendOptions } from "../action.ts";
import { Conflicts } from "../conflicts.ts";
import { disagreementAmong } from "../fixes.ts";
import { FactFinder } from "./fact-finder.ts";
import { Repairer } from "./repairer.ts";

export interface Candidate {
  readonly target: Target;
  readonly record: FaultyRecord;
}

export interface Step extends Candidate {
  outcome: Outcome;
  /** Set where the ledger is to note it. With no `write`, readers have it already. */
  sending?:
    | {
        readonly repaired: RepairedRecord;
        readonly write?: Write | undefined;
        readonly handover?: Handover | undefined;
      }
    | undefined;
}

const because = (why: (words: Messages["sending"]) => string) => sentence((m) => why(m.sending));

/** Whether a gate has held it back, or has let it out so that a new value could put it right. */
export function canBeSent({ state, isLetter, gap }: FaultyRecord): boolean {
  if (!state.status || state.status === "dismissed" || gap) return false;
  return state.isPredicted ? state.isHeld === true && isLetter === true : true;
}

const bytesOf = (originals: ReadonlyMap<FaultyRecord, WireRecord>) =>
  [...originals.values()].reduce((sum, { bytes }) => sum + bytes.length, 0);

export class Planner {
  private readonly sync: Sync;
  private readonly input: RouteInput;
  private readonly options: SendOptions;
  private readonly memory: GateMemory | undefined;
  private readonly repairer: Repairer;
  private readonly finder: FactFinder;

  constructor(
    sync: Sync,
    input: RouteInput,
    output: Topic,
    options: SendOptions,
    memory: GateMemory | undefined,
  ) {
    this.sync = sync;
    this.input = input;
    this.options = options;
    this.memory = memory;
    this.repairer = new Repairer(sync.client, input, output, options.repairs);
    this.finder = new FactFinder(
      sync,
      input,
      output,
      options.acceptConflicts ? undefined : new Conflicts(sync),
    );
  }

  /** Several faulty keys may be repaired to one, and then only the latest record counts. So all have to come here first. Returns their bytes. */
  async noteNewKeys(candidates: readonly Candidate[]): Promise<number> {
    const { newKeys } = this.finder;
    const originals = await this.originalsOf(candidates);
    for (const { record, target } of candidates) {
      const original = originals.get(record);
      const repaired = original && this.repairer.repair(record, original, target.fixes);
      const key = repaired?.hasNewKey ? repaired.record.key?.toString("base64") : undefined;
      if (key !== undefined)
        newKeys.set(key, Math.max(newKeys.get(key) ?? record.timestamp, record.timestamp));
    }
    return bytesOf(originals);
  }

  async plan(candidates: readonly Candidate[]): Promise<{ steps: Step[]; bytes: number }> {
    const originals = await this.originalsOf(candidates);
    const steps: Step[] = [];
    for (const { target, record } of candidates) {
      const step = await this.planOne(target, record, originals.get(record));
      const newKey = step.sending?.repaired.hasNewKey
        ? step.sending.repaired.record.key?.toString("base64")
        : undefined;
      // Two records of the same time cannot both have the key.
      if (newKey !== undefined) this.finder.newKeys.set(newKey, Number.POSITIVE_INFINITY);
      steps.push(step);
    }
    return { steps, bytes: bytesOf(originals) };
  }

  private originalsOf(candidates: readonly Candidate[]) {
    return originalsOf(
      this.sync.client,
      this.input,
      candidates.flatMap(({ record }) => (canBeSent(record) ? record : [])),
    );
  }

  /** A record that readers have goes out again only with values that a person has changed. */
  private againstSendingAgain(record: FaultyRecord, repairs: readonly Repair[]): Sentence | undefined {
    const before = (record.sent?.changes ?? record.changes)?.repairs ?? [];
    const textOf = (all: readonly Repair[]) =>
      JSON.stringify(all.map(({ path, from, to }) => [path, from, to]).sort());
    const isByHand = [...before, ...repairs].some(({ code }) => code === "fix" || code === "correction");
    if (!isByHand || textOf(before) === textOf(repairs)) return because((m) => m.nothingToSend);
    const corrections = correctionsFor(this.sync.client.reference, record);
    const [overruled] = repairs.flatMap(({ path, from, to }) => {
      const type = findingsOf(record).find(({ value }) => value === from)?.type ?? "any";
      const correction = corrections?.(type, from, path);
      return correction && correction.to !== to ? correction.decision : [];
    });
    return overruled === undefined ? undefined : because((m) => m.fixContradicts(overruled));
  }

  private async planOne(
    target: Target,
    record: FaultyRecord,
    original: WireRecord | undefined,
  ): Promise<Step> {
    const { repairer, finder } = this;
    const ending = (outcome: Outcome): Step => ({ target, record, outcome });
    if (!canBeSent(record)) return ending({ result: "refused", reason: because((m) => m.nothingToSend) });
    if (!original) return ending({ result: "refused", reason: because((m) => m.recordIsGone) });
    const disagreement = target.fixes && disagreementAmong(target.fixes, findingsOf(record));
    if (disagreement) return ending({ result: "refused", reason: disagreement });

    // What goes to a copy's own output is nothing to the gate.
    const memory = record.letter?.isOfCopy && !record.letter.copiedTo ? undefined : this.memory;
    const repaired = repairer.repair(record, original, target.fixes, memory);
    const { repairs, despite, hasNewKey } = repaired;
    const stillFaulty = (verdict: Verdict): Outcome => ({
      result: "faulty",
      repairs,
      findings: storedFindings(verdict).slice(0, MOST_FINDINGS),
    });
    if (!repaired.verdict.valid) {
      const reason = target.fixes && !despite ? because((m) => m.unwritableFix) : undefined;
      return ending({ ...stillFaulty(despite ?? repaired.verdict), reason });
    }
    const isOut = !record.state.isHeld && record.gate?.outcome !== "unknown";
    const needless = isOut && this.againstSendingAgain(record, repairs);
    if (needless) return ending({ result: "refused", reason: needless });
    if (finder.isDelivered(record, repaired) && !record.state.isPredicted)
      return {
        target,
        record,
        outcome: { result: "superseded", reason: because((m) => m.readersHaveIt), repairs },
        sending: { repaired },
      };

    const isMemoryBehind =
      memory !== undefined &&
      record.object !== undefined &&
      !memory.keys.has(repairer.partitionOf(record, repaired));
    const facts = finder.factsOf(record, repaired, memory !== undefined);
    const objection = objectionTo(record, { isMemoryBehind, ...facts });
    if (objection && (objection.kind !== "doubt" || !this.options.force)) {
      const { kind, reason } = objection;
      return ending({
        result: kind === "superseded" ? kind : "refused",
        reason,
        repairs,
        mayBeForced: kind === "doubt",
      });
    }

    const { verdict, writes } = await repairer.place(record, repaired);
    if (!verdict.valid) return ending(stillFaulty(verdict));
    finder.accept(record, repaired);
    const outcome: Outcome = {
      result: "ready",
      repairs,
      isForced: objection !== undefined,
      keepsFaultyKey: !hasNewKey && repairs.some(({ from }) => isInKey(original.key, from)),
      mayBeRepeated: record.object === undefined,
    };
    return {
      target,
      record,
      outcome,
      sending: { repaired, write: writes[0], handover: memory && repairer.handoverOf(record, repaired) },
    };
  }
}
