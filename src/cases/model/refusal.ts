/** What speaks against sending a record that would pass. It reads nothing itself. */
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { type Messages, sentence } from "../../messages/messages.ts";
import { type FaultyRecord, newKeyOf } from "./record.ts";

/** What is known about a record that is to be sent, beyond the record. What is left out does not apply. */
export interface SendingFacts {
  readonly group: string;
  /** It has an error that only the gate's own config finds, and nothing here mends that. */
  readonly needsConfig?: boolean;
  /** The input still has it, as its object's latest record. */
  readonly isInInput?: boolean;
  /** A gap may hold later records of its object. */
  readonly isBeforeGap?: boolean;
  /** The group's offset lies before it, although the gate has passed it. */
  readonly isSetBack?: boolean;
  /** Its key has been in several partitions, and no gate has put those records in order. */
  readonly hasMoved?: boolean;
  /** It is a change event of no object, and its table has had others since. */
  readonly hasLaterEvents?: boolean;
  /** What its repaired key already names: an object with a later record, or with an earlier one. */
  readonly repairedKey?: "later" | "earlier" | undefined;
  /** A later record has been sent under its key, from another one. */
  readonly isSentOver?: boolean;
  /** A later partial update of its object has gone out with a fault of its own. */
  readonly hasLaterPart?: boolean;
  /** It is a partial update, and an earlier record of its object stays back. */
  readonly lacksEarlierPart?: boolean;
  /** Kafka has deleted records that may be later ones: of its repaired key, or of another input of its output. */
  readonly mayLackRivals?: boolean;
  /** Another input of the same output that has a record of its key, which is later or may yet follow it. */
  readonly neighbour?: { readonly topic: string; readonly isLater: boolean } | undefined;
  /** The output's latest record of its key, where that is not known to be an earlier one of its own input. */
  readonly output?: "later" | "unclear" | undefined;
  /** The route remembers, and the gate has not yet learnt what went out under its key. */
  readonly isMemoryBehind?: boolean;
  /** It changes an own ID, by the word of a copy whose memory is gone. */
  readonly hasUncheckedChange?: boolean;
  /** What a new value in it conflicts with, unless a person has accepted that. */
  readonly conflict?: Sentence | undefined;
}

export interface Objection {
  /** A `doubt` is what cannot be known, and the only kind that `--force` overrules. */
  readonly kind: "superseded" | "refused" | "doubt";
  readonly reason: Sentence;
}

type Words = Messages["sending"];
type Rule = [Objection["kind"], applies: unknown, reason: (words: Words) => string];

/** What can be seen comes first, so that no doubt, and no advice to force it, hides a newer record. */
export function objectionTo(record: FaultyRecord, facts: SendingFacts): Objection | undefined {
  const { gate, state, sent } = record;
  const { group, neighbour, conflict } = facts;
  const isVerified = facts.isInInput || (gate && !gate.unverified && !facts.isBeforeGap);
  const rules: Rule[] = [
    ["superseded", facts.repairedKey === "later" || facts.isSentOver, (m) => m.laterUnderRepairedKey],
    ["refused", gate?.rekeyed || (!state.isHeld && newKeyOf(record)), (m) => m.rekeyed],
    ["refused", record.isOvertaken || facts.hasLaterPart, (m) => m.overtaken],
    ["refused", facts.lacksEarlierPart, (m) => m.earlierPartIsHeld],
    ["refused", facts.hasLaterEvents, (m) => m.laterEventsOfTable],
    ["refused", facts.needsConfig, (m) => m.rulesUnknown],
    ["refused", neighbour?.isLater, (m) => m.neighbourHasLater(neighbour?.topic ?? "")],
    ["refused", facts.output === "later", (m) => m.outputHasLater],
    ["refused", facts.repairedKey === "earlier", (m) => m.repairedKeyIsTaken],
    ["refused", facts.isMemoryBehind, (m) => m.memoryIsBehind(group)],
    ["refused", facts.hasUncheckedChange, (m) => m.stillChanged],
  ];
  const doubts: Rule[] = [
    ["doubt", state.isPredicted, (m) => m.gateIsBehind(group)],
    ["doubt", facts.isSetBack, (m) => m.gateWasSetBack(group)],
    ["doubt", sent && state.isHeld, (m) => m.sentBefore],
    [
      "doubt",
      gate?.outcome === "unknown" || state.mayHaveNewValue || (gate?.unverified && !record.object),
      (m) => m.mayHaveGoneOut,
    ],
    ["doubt", gate?.mayBeDeleted, (m) => m.mayBeDeleted],
    ["doubt", !isVerified, (m) => m.laterMayBeLost],
    ["doubt", facts.mayLackRivals, (m) => m.rivalsMayBeLost],
    ["doubt", facts.hasMoved, (m) => m.keyMoved],
    ["doubt", neighbour, (m) => m.neighbourMayFollow(neighbour?.topic ?? "")],
    ["doubt", facts.output, (m) => m.outputIsUnclear],
  ];
  return firstOf(rules) ?? (conflict && { kind: "refused", reason: conflict }) ?? firstOf(doubts);
}

function firstOf(rules: readonly Rule[]): Objection | undefined {
  const [kind, , reason] = rules.find(([, applies]) => applies) ?? [];
  return kind && reason && { kind, reason: sentence((m) => reason(m.sending)) };
}
