/** What is known of a key from its earlier records: at most one fact of each kind, as `malo:41373559241`. */
import { pathOf } from "../../formats/field.ts";
import { shortLatin1 } from "../../formats/text.ts";
import { FIELD_TYPES } from "../../identifiers/types.ts";
import type { Repair } from "../repair.ts";
import { type FoundId, type Verdict, valueIn } from "../verdict.ts";
import { ownIds } from "./id-changed.ts";

export type Known = readonly string[];

export const NOTHING: readonly never[] = [];

/** A fact is kept in a byte a character. */
const STORABLE = /^[!-~]{1,64}$/;

export const kindOf = (fact: string): string => fact.slice(0, fact.indexOf(":"));
export const valueOfFact = (fact: string): string => fact.slice(fact.indexOf(":") + 1);

export const factOfKind = (known: Known, kind: string): string | undefined =>
  known.find((fact) => fact[kind.length] === ":" && fact.startsWith(kind));

/** It takes the place of the fact of its kind. */
export const withFact = (known: Known, fact: string): Known =>
  known.length === 0 ? [fact] : [...known.filter((other) => kindOf(other) !== kindOf(fact)), fact];

/** Stands beside an ID that is remembered only because readers have it: no person has accepted the change to it. */
export const unwaivedFact = (fact: string): string => `unwaived:${fact}`;

const CORRECTED = "corrected-";

/** Stands beside an own ID that a correction has given, and the source never. Each type of ID has a kind of its own. */
export const correctedFact = (fact: string): string => CORRECTED + fact;

const isCorrectedFact = (fact: string) => fact.startsWith(CORRECTED);

/** Asked for every record, so it makes no string unless there is a marker. */
export const isCorrected = (known: Known, fact: string): boolean =>
  known.length > 1 && known.some(isCorrectedFact) && known.includes(correctedFact(fact));

/** As the source's own word: it takes the place of the ID of its type, and of that one's `correctedFact`. */
export function withOwnId(known: Known, fact: string): Known {
  if (known.length === 0) return [fact];
  const marker = correctedFact(kindOf(fact));
  return withFact(known, fact).filter((other) => kindOf(other) !== marker);
}

/** The first own ID of each type. */
export function ownIdsIn({ change, ids }: Verdict): readonly FoundId[] {
  const own = change ? ownIds(change, ids) : NOTHING;
  return own.length < 2 ? own : own.filter((id) => own.find(({ type }) => type === id.type) === id);
}

const PREFIXES = new Map<string, string>(FIELD_TYPES.map((type) => [type, `${type}:`]));

export const storableFact = (type: string, value: string): string | undefined =>
  STORABLE.test(value) ? `${type}:${value}` : undefined;

export function factOf(id: FoundId): string | undefined {
  const { field, type, result } = id;
  const prefix = PREFIXES.get(type) as string;
  // Nearly every ID ends here: it is flawless, and so a few ASCII bytes.
  if (result === "valid" && id.value === undefined && field.text === undefined)
    return shortLatin1(prefix, field.bytes, field.start, field.end);
  const value = valueIn(id);
  return result === "valid" ? prefix + value : storableFact(type, value);
}

/**
 * For the verdict on a record after its repairs. `recall` has taken its own IDs for the source's, so this marks those
 * that a correction has put in, unless the source has sent them earlier. Where nothing is new then, `leaves` is unset.
 */
export function markCorrected(verdict: Verdict, repairs: readonly Repair[]): Verdict {
  const { leaves, recalled = NOTHING, row } = verdict;
  if (!leaves || repairs.length === 0) return verdict;
  const isPutIn = (id: FoundId) =>
    repairs.some(
      ({ code, path, to }) =>
        code === "correction" && to === valueIn(id) && path === pathOf(id.field, row?.top),
    );
  const marked = ownIdsIn(verdict)
    .filter(isPutIn)
    .flatMap((id) => factOf(id) ?? [])
    .filter((fact) => leaves.includes(fact) && (!recalled.includes(fact) || isCorrected(recalled, fact)))
    .map(correctedFact)
    .reduce(withFact, leaves);
  const isSame = marked.length === recalled.length && marked.every((fact) => recalled.includes(fact));
  return { ...verdict, leaves: isSame ? undefined : marked };
}
