/** A case, as every command and report sees it. */
import type { Language } from "../../identifiers/wording/index.ts";
import { describeFindings, type ReportedFinding, shorten } from "../../rules/describe.ts";
import type { Repair } from "../../rules/repair.ts";
import { type Verdict, valueIn } from "../../rules/verdict.ts";
import type { CASE_STATUSES, LETTER_STATUSES } from "./statuses.ts";

export type CaseStatus = (typeof CASE_STATUSES)[number];
export type LetterStatus = (typeof LETTER_STATUSES)[number];
/** Only `trace` and `replay --compare` show a case that is `closed`. */
export type Status = CaseStatus | LetterStatus | "closed";

/** What readers of the output have: nothing, an older state (stale since `firstSeen`), or this faulty one. */
export type Consequence = "missing" | "stale" | "forwarded" | "unknown";

export interface Gap {
  readonly from: number;
  /** The offset after it. Null where that cannot be known. */
  readonly to: number | null;
  readonly reason: string;
}

/**
 * `overtaken`: a later partial update has come. `rekeyed`: it was sent under another key, which the source's later
 * records do not reach. `maybe-deleted`: a tombstone has come under its key, and may be of another table.
 * `unverified`: it was found afterwards, and some of the evidence is gone.
 */
export type Caution = "overtaken" | "rekeyed" | "maybe-deleted" | "unverified";

/** Something to put right: an object whose latest record is faulty, a dead letter, or a faulty record in a file. */
export interface Case {
  /** The position and the time of its first record, so it is the same in every store. A file's records have none. */
  readonly id?: string;
  readonly status: Status;
  /** Where its latest record is. In a file, `topic` is the file and `offset` the line. */
  readonly topic: string;
  readonly partition: number | null;
  readonly offset: number;
  readonly key: string | null;
  /** Empty where a record is held back for a reason that expired with its dead letter. */
  readonly findings: readonly ReportedFinding[];
  /** In epoch milliseconds. */
  readonly firstSeen?: number;
  readonly lastSeen?: number;
  readonly heldBack?: number;
  /** A corrected case has none, since readers have the right value. */
  readonly consequence?: Consequence;
  /** No gate is known to have passed the record, so the status and the consequence are what a gate would bring about. */
  readonly predicted?: true;
  /** A redrive would send it, with no repair or fix. */
  readonly ready?: true;
  /** The last day of its waiver, as `2026-03-31`. */
  readonly until?: string;
  /** How many objects refer to its object in a record that was forwarded. Unset where none is known to. */
  readonly referrers?: number;
  /** Who sees to it. */
  readonly assignee?: string;
  /** By the route's `source`. */
  readonly sender?: string;
  /** The fields that the route's `context` names, by those names. */
  readonly context?: Readonly<Record<string, string>>;
  /** Set where the case is a stretch of the input for which the gate cannot vouch. */
  readonly gap?: Gap;
  /** Why it cannot simply be sent. */
  readonly caution?: Caution;
  /** From `replay --compare`. */
  readonly change?: "newly-faulty" | "newly-valid";
}

/** A case of an input. */
export interface StoredCase extends Case {
  readonly id: string;
  readonly status: CaseStatus;
  readonly partition: number;
  readonly lastSeen: number;
}

/** A record in which a traced ID stands. It is an output's where the input has no original with that ID. */
export interface Traced {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  readonly key: string | null;
  /** Each place of the ID, and how it is spelt there. `path` is null outside the checked fields. */
  readonly mentions: readonly { readonly path: string | null; readonly value: string }[];
  readonly outcome: "forwarded" | "dead-lettered" | "redriven" | "not-passed" | "unknown";
  readonly repairs: readonly Repair[];
  readonly findings: readonly ReportedFinding[];
  /** The first that is listed of its object. */
  readonly isFirst: boolean;
  /** Undefined where the record belongs to no object of an input. */
  readonly isLatest: boolean | undefined;
  readonly isDeleted: boolean | undefined;
  /** That of its object today, or the closed one that the record had opened. */
  readonly case: (Case & { readonly status: CaseStatus }) | { readonly status: "closed" } | undefined;
}

/** A day in Germany on which cases were opened or closed. `open` is the count at its end. */
export interface BacklogDay {
  readonly day: string;
  readonly opened: number;
  readonly closed: number;
  readonly open: number;
}

/** Where a record lies in an input. The time tells it from the record at the same offset of a topic that was made again. */
export interface Place {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
}

export const placeText = ({
  topic,
  partition,
  offset,
}: Pick<Case, "topic" | "partition" | "offset">): string =>
  partition === null ? `${topic}:${offset}` : `${topic}:${partition}:${offset}`;

export function placeIn(text: string): Omit<Place, "timestamp"> | undefined {
  const [, topic, partition, offset] = /^(.+):(\d+):(\d+)$/.exec(text) ?? [];
  return topic === undefined ? undefined : { topic, partition: Number(partition), offset: Number(offset) };
}

export const MOST_FINDINGS = 50;

export const keyText = (key: Buffer | null): string | null => key && shorten(key.toString("utf8", 0, 1000));

export const findingsFor = (verdict: Verdict, language: Language): ReportedFinding[] =>
  describeFindings(verdict, MOST_FINDINGS, language);

/** The exact type, value and code of each error that a waiver can name. */
export function waivable({ findings }: Verdict): [type: string, value: string, code: string][] {
  return findings.flatMap(({ id, severity, problem }) =>
    id && severity === "error" ? [[id.type, valueIn(id), problem.code]] : [],
  );
}

/** The days in order, each with what is open at its end. */
export function backlogOf(days: readonly Omit<BacklogDay, "open">[]): BacklogDay[] {
  let open = 0;
  return days.map(({ day, opened, closed }) => {
    open += opened - closed;
    return { day, opened, closed, open };
  });
}
