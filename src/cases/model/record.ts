/**
 * All that is known of one faulty record of an input. A case is such a record while it is its object's latest, and a
 * dead letter is one that a gate has held back. Each group of fields has one writer in `sync/`.
 */
import type { Language } from "../../identifiers/wording/index.ts";
import type { Repair } from "../../rules/repair.ts";
import type { Traits } from "../../state/cases/entries.ts";
import {
  type Case,
  type CaseStatus,
  type Caution,
  type Consequence,
  type Gap,
  keyText,
  type LetterStatus,
  MOST_FINDINGS,
  type Place,
  type StoredCase,
} from "./case.ts";
import { errorsFirst, inLanguage, isError, isSameFault, reportedIn, type StoredFinding } from "./findings.ts";

/** What the gate says of a record whose case is open. */
export interface GateEntry {
  readonly outcome: "held" | "forwarded" | "waived" | "corrected" | "unknown";
  /** Unset where the gate cannot tell whether readers have an earlier state. */
  readonly consequence?: "missing" | "stale" | undefined;
  /** The offset of its copy in the case topic. */
  readonly keptAt?: number | undefined;
  readonly rekeyed?: true | undefined;
  readonly mayBeDeleted?: true | undefined;
  readonly unverified?: true | undefined;
  /** Of a case of no object, which a redrive has to close itself: its name in the case topic, and its cause. */
  readonly entry?: { readonly name: string; readonly traits: Traits } | undefined;
}

/** Where a dead letter lies. */
export interface Letter {
  readonly partition: number;
  readonly offset: number;
  /** A cleaned copy wrote it. `copiedTo` is that copy's output, where it is not the route's. */
  readonly isOfCopy?: true | undefined;
  readonly copiedTo?: string | undefined;
}

/** How a record was changed on its way to the output. */
export interface Changes {
  readonly repairs: readonly Repair[];
  /** Those that it had afterwards, as `malo:41373559241`. */
  readonly ownIds: readonly string[];
}

/** A redrive, from the ledger. Entries of earlier versions lack all but `at` and `sentKey`, and perhaps `isRepaired`. */
export interface Sending {
  readonly at: number;
  /** In base64. */
  readonly sentKey?: string | undefined;
  readonly isRepaired?: boolean | undefined;
  readonly changes?: Changes | undefined;
  readonly output?: string | undefined;
  /** Where the case topic kept the record at the time. */
  readonly keptAt?: number | undefined;
}

/** What `status.ts` works out from all the rest. */
export interface CaseState {
  /** Unset where the record is no case. */
  readonly status?: CaseStatus | undefined;
  readonly consequence?: Consequence | undefined;
  readonly isHeld?: true | undefined;
  readonly isPredicted?: true | undefined;
  /** As far as its findings show, a redrive would have something to send that passes. */
  readonly wouldPass?: true | undefined;
  /** The gate may have made its correction, and the output no longer shows that. */
  readonly mayHaveNewValue?: true | undefined;
  readonly until?: string | undefined;
  /** When it ceased to be open or waived. */
  readonly settledAt?: number | undefined;
  /** By the index of a finding, the reason of the waiver that covers it. */
  readonly waived?: Readonly<Record<number, string>> | undefined;
  /** The IDs of the waivers, corrections and the dismissal that hold for it. */
  readonly covers?: readonly string[] | undefined;
  readonly assignee?: string | undefined;
}

export interface FaultyRecord extends Place {
  /** Its row in the store, or 0. */
  number: number;
  /** It has changed in a way that matters to an action if this is higher than what a person has seen. */
  version: number;
  key: Buffer | null;
  /** The fingerprint of its object's name. Unset where it is about no object. */
  object?: string | undefined;
  table?: string | undefined;
  about?: Pick<Case, "sender" | "context"> | undefined;

  /** Of its case. `count` is the number of faulty records that this has had so far. */
  id: string;
  firstSeen: number;
  count: number;

  /** The gate's findings as JSON, and the label of the rules that it had. */
  reported?: string | undefined;
  rules?: string | undefined;
  gate?: GateEntry | undefined;
  gap?: Gap | undefined;
  /** It has had a dead letter, which may have expired. */
  isLetter?: true | undefined;
  letter?: Letter | undefined;
  sent?: Sending | undefined;
  /** What the output shows, where the ledger does not. */
  changes?: Changes | undefined;

  /** By today's rules. Unset where they find what the gate found, or `isUnjudged`. */
  judged?: readonly StoredFinding[] | undefined;
  isUnjudged?: true | undefined;
  /** Its safe repairs cannot be written into its format, or give a value with another fault. */
  resistsRepair?: true | undefined;
  /** What only the object's earlier records show, and what only other objects do. */
  ofHistory?: readonly StoredFinding[] | undefined;
  ofOthers?: readonly StoredFinding[] | undefined;
  /** The changed IDs that a gate which remembers has accepted for good. */
  accepted?: readonly string[] | undefined;
  /** It has been read in the input, in the incarnation that the topic has now. */
  inInput?: true | undefined;
  /** The object's last record that went out before it. Null where the input shows none. */
  earlier?: { readonly timestamp: number; readonly isDelete: boolean } | null | undefined;
  /** The time of the record that has taken its place. */
  replacedAt?: number | undefined;
  /** When the source has deleted its object. Once it is no case, nothing of its content is kept or shown. */
  deletedAt?: number | undefined;
  /** A later update has set only some of its columns. */
  isOvertaken?: true | undefined;

  state: CaseState;
  /** A dry run of a redrive has sent it. */
  isReady?: true | undefined;
}

export const caseIdAt = ({ topic, partition, offset, timestamp }: Place): string =>
  `${topic}:${partition}:${offset}:${timestamp}`;

/** As the first record of a case. */
export function newRecord(place: Place, key: Buffer | null): FaultyRecord {
  const { topic, partition, offset, timestamp } = place;
  const id = caseIdAt(place);
  return {
    number: 0,
    version: 0,
    topic,
    partition,
    offset,
    timestamp,
    key,
    id,
    firstSeen: timestamp,
    count: 1,
    state: NO_CASE,
  };
}

export const NO_CASE: CaseState = {};

/** Offsets tell within a partition, and times between partitions and between incarnations of a topic. */
export const isEarlier = (one: Omit<Place, "topic">, other: Omit<Place, "topic">): boolean =>
  one.partition === other.partition ? one.offset < other.offset : one.timestamp <= other.timestamp;

/** Makes `next` the latest record of the case of `earlier`. */
export function carryOn(earlier: FaultyRecord, next: FaultyRecord): void {
  if (next.gate?.keptAt !== undefined) return;
  [next.id, next.firstSeen, next.count] = [earlier.id, earlier.firstSeen, earlier.count + 1];
}

/** The key that it was sent under, in base64, where that is not its own. */
export const newKeyOf = ({ sent, key }: FaultyRecord): string | undefined =>
  sent?.sentKey === undefined || sent.sentKey === key?.toString("base64") ? undefined : sent.sentKey;

const NONE: readonly never[] = [];

/** A record's findings are asked for several times in a row. */
let parsed = { header: "[]", findings: NONE as readonly StoredFinding[] };

export function gateFindings({ reported = "[]" }: FaultyRecord): readonly StoredFinding[] {
  if (reported !== parsed.header) parsed = { header: reported, findings: reportedIn(reported) };
  return parsed.findings;
}

export const todaysFindings = (record: FaultyRecord): readonly StoredFinding[] =>
  record.judged ?? (record.isUnjudged ? NONE : gateFindings(record));

/** What today's rules have found stays as it is. */
export function setReport(record: FaultyRecord, findings: string, rules: string | undefined): void {
  if (record.inInput && record.reported !== findings) record.judged = todaysFindings(record);
  [record.reported, record.rules] = [findings, rules];
}

/** Errors first. The gate's count too where today's rules do not find them, as when a command lacks the gate's config. */
export function findingsOf(record: FaultyRecord): readonly StoredFinding[] {
  const { judged, ofHistory = NONE, ofOthers = NONE } = record;
  if (!judged && ofHistory.length + ofOthers.length === 0) return gateFindings(record);
  const known = [...(judged ?? gateFindings(record)), ...ofHistory, ...ofOthers];
  const onlyReported = gateFindings(record).filter(
    (finding) => isError(finding) && !known.some((other) => isError(other) && isSameFault(finding, other)),
  );
  const isRepeated = (finding: StoredFinding, at: number) =>
    ofHistory.includes(finding) && known.findIndex((other) => isSameFault(finding, other)) < at;
  return errorsFirst([...known.filter((finding, at) => !isRepeated(finding, at)), ...onlyReported]);
}

/** As the gate would report them today: a waived error is a warning. If all are waived, they stay what made the case. */
export function shownFindings(record: FaultyRecord): readonly StoredFinding[] {
  const { waived } = record.state;
  const findings = findingsOf(record);
  if (!waived) return findings;
  const isAll = findings.every((finding, at) => !isError(finding) || at in waived);
  return errorsFirst(
    findings.map((finding, at) =>
      at in waived ? { ...finding, waiver: waived[at], severity: isAll ? "error" : "warning" } : finding,
    ),
  );
}

export function letterStatusOf({ isLetter, state, sent }: FaultyRecord): LetterStatus | undefined {
  if (!isLetter) return undefined;
  if (state.isHeld) return state.status === "dismissed" ? "dismissed" : "open";
  return sent ? "redriven" : "superseded";
}

function cautionOf({ gate, isOvertaken, inInput }: FaultyRecord): Caution | undefined {
  if (gate?.rekeyed) return "rekeyed";
  if (isOvertaken) return "overtaken";
  if (gate?.mayBeDeleted) return "maybe-deleted";
  return gate?.unverified && !inInput ? "unverified" : undefined;
}

/** For a record that has a status. */
export function caseOf(record: FaultyRecord, language: Language): StoredCase {
  const { id, topic, partition, offset, state, about } = record;
  return {
    status: state.status as CaseStatus,
    topic,
    partition,
    offset,
    key: keyText(record.key),
    findings: shownFindings(record)
      .slice(0, MOST_FINDINGS)
      .map((finding) => inLanguage(finding, language)),
    firstSeen: record.firstSeen,
    lastSeen: record.timestamp,
    consequence: state.consequence,
    ready: record.isReady,
    sender: about?.sender,
    context: about?.context,
    heldBack: state.isHeld ? record.count : 0,
    predicted: state.isPredicted,
    until: state.until,
    assignee: state.assignee,
    gap: record.gap,
    caution: cautionOf(record),
    id,
  };
}

/** With the findings that the gate gave it. */
export function letterOf(record: FaultyRecord, language: Language): Case {
  const { topic, partition, offset, timestamp, state, about, reported = "[]" } = record;
  return {
    status: letterStatusOf(record) ?? "open",
    topic,
    partition,
    offset,
    key: keyText(record.key),
    findings: (JSON.parse(reported) as StoredFinding[]).map((finding) => inLanguage(finding, language)),
    firstSeen: timestamp,
    lastSeen: timestamp,
    consequence: state.isHeld && state.consequence,
    ready: state.isHeld && record.isReady,
    sender: about?.sender,
    context: about?.context,
    caution: state.isHeld && cautionOf(record),
    id: state.isHeld && record.id,
    assignee: state.assignee,
  };
}
