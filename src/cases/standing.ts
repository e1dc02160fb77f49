/** How a case stands, and what readers have of it, from what Kafka shows. It reads nothing itself. */
import type { CaseStatus, Consequence } from "./case.ts";

/** What the output's latest record of the key is, beside the case's record. */
export type Readers =
  /** This very record. */
  | "the-record"
  /** An earlier one with the same bytes. */
  | "the-same"
  /** This record, repaired on its way. */
  | "repaired"
  | "older"
  /** One with a later time, as another route into the same output may bring. */
  | "newer"
  /** There is none, or it is a delete. */
  | "nothing"
  /** The output cannot be read or has lost records, or the record has no key. */
  | "unknown";

/** Whether a kind of fault is absent, is waived throughout, would be mended by standing corrections, or stands. */
export type Faults = "none" | "waived" | "correctable" | "standing";

export interface Facts {
  readonly report: "letter" | "mark" | undefined;
  readonly redriven: "as-it-was" | "repaired" | undefined;
  readonly readers: Readers;
  /** Whether the output proves that readers lack the record: it never had its key, or ends with the state before. */
  readonly isLacking: boolean;
  /** Whether a gate is known to have got past the record. */
  readonly isPassed: boolean;
  /** Whether an earlier record is known to have arrived. If not, the gate may have begun after this one. */
  readonly isAfterStart: boolean;
  /** Whether every dead letter that was ever written has been seen. */
  readonly hasAllLetters: boolean;
  readonly marksFaults: boolean;
  readonly hasKey: boolean;
  /** What the key's last record that went out before this one left readers with, where the input shows one. */
  readonly earlier: "object" | "delete" | undefined;
  /** The record's own faults, and those that only history shows. */
  readonly own: Faults;
  readonly ofHistory: Faults;
  /** Those of its own that are still in it if it is repaired. */
  readonly unrepaired: Faults;
  readonly isDismissed: boolean;
}

export interface Outcome {
  /** Undefined where the case is closed. */
  readonly status: CaseStatus | undefined;
  readonly consequence: Consequence | undefined;
  readonly isHeld: boolean;
  readonly isPredicted: boolean;
}

type Fate = "held-back" | "went-out" | "repaired" | "unknown";

/** What a gate does with such a record today. */
function predict({ own, marksFaults }: Facts): Fate {
  if (own === "correctable") return "repaired";
  return own === "standing" && !marksFaults ? "held-back" : "went-out";
}

/** Undefined where Kafka does not show what became of the record. */
function observe(facts: Facts): Fate | undefined {
  const { report, redriven, readers } = facts;
  // The ledger does not say to which output a letter went, nor that a gate has started over since.
  if (redriven) return facts.isLacking ? "held-back" : redriven === "repaired" ? "repaired" : "went-out";
  if (readers === "the-record" || report === "mark") return "went-out";
  if (report === "letter") return "held-back";
  if (readers === "the-same") return "went-out";
  if (readers === "repaired") return "repaired";
  if (!facts.isPassed) return undefined;
  // A gate has passed it, yet there is no letter and the output does not show it.
  // A dead-letter topic that was made again looks as if it had all letters.
  if (facts.hasAllLetters && facts.isLacking) return facts.isAfterStart ? "held-back" : undefined;
  if (facts.hasAllLetters || readers === "newer")
    return facts.own === "correctable" ? "repaired" : "went-out";
  return readers === "unknown" ? "unknown" : "held-back";
}

function statusOf(fate: Fate, { own, unrepaired, ofHistory, isDismissed }: Facts): CaseStatus | undefined {
  const faults = [fate === "repaired" ? unrepaired : own, ofHistory];
  if (fate === "held-back" || faults.some((kind) => kind === "standing" || kind === "correctable"))
    return isDismissed ? "dismissed" : "open";
  if (faults.includes("waived")) return "waived";
  return fate === "repaired" && own !== "none" ? "corrected" : undefined;
}

function consequenceOf(fate: Fate, isAhead: boolean, { readers, earlier, hasKey }: Facts): Consequence {
  const byInput = earlier && (earlier === "object" ? "stale" : "missing");
  if (isAhead && fate !== "held-back") return "forwarded";
  // Earlier records may still be on their way, so the output does not show yet what readers will have.
  if (isAhead) return byInput ?? (readers === "older" || readers === "newer" ? "stale" : "missing");
  if (readers === "the-record" || readers === "the-same") return "forwarded";
  if (readers === "repaired") return fate === "repaired" ? "forwarded" : "stale";
  if (readers !== "unknown") return readers === "nothing" ? "missing" : "stale";
  if (fate === "held-back") return hasKey ? (byInput ?? "unknown") : "missing";
  return fate === "unknown" ? "unknown" : "forwarded";
}

export function outcomeOf(facts: Facts): Outcome {
  const observed = observe(facts);
  const fate = observed ?? predict(facts);
  const status = statusOf(fate, facts);
  const isPredicted = observed === undefined;
  const hasConsequence = status !== undefined && status !== "corrected";
  return {
    status,
    consequence: hasConsequence ? consequenceOf(fate, isPredicted && !facts.isPassed, facts) : undefined,
    isHeld: fate === "held-back",
    isPredicted,
  };
}
