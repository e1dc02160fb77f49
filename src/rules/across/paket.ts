/**
 * The list of changes of grid operator. An entry is open (a planned date), settled (a new operator and a
 * date) or cancelled (a flag). An open one may become either of the others, which are final.
 */
import { textOf } from "../../formats/field.ts";
import { isValid } from "../../identifiers/identify.ts";
import type { ContextProblem } from "../../identifiers/problem.ts";
import type { Change } from "../envelopes/change.ts";
import type { Findings } from "../findings.ts";
import { fnvOfText } from "../fnv.ts";
import { epochInstant, fromGermanClock, isGermanFirstOfMonth, parseInstant } from "../german-time.ts";
import type { Field } from "../meaning.ts";
import type { Row } from "../row.ts";
import { fold } from "../spelling.ts";
import { base64Number, isEmpty, UNAVAILABLE } from "../values.ts";
import { type FoundId, isSound, type Verdict } from "../verdict.ts";
import { PAKET_NAMES } from "./paket-names.ts";

type Part = keyof typeof PAKET_NAMES;
/** Only the fields that have a value. */
type Entry = Partial<Record<Part, Field>>;
type Reason = Extract<ContextProblem, { code: "paket-state" }>["reason"];

const PARTS = Object.entries(PAKET_NAMES).map(([part, names]) => [part as Part, names.map(fold)] as const);
const PAKET_ID = fold("paketId");
const DATES = ["planned", "settled"] as const;
const LONGEST_NAME = 250;
const UNSET = /^(false|falsch|nein|no|n|0|-)$/i;

function entryAround(id: Field, row: Row): Entry | undefined {
  const entry: Entry = {};
  for (const [part, names] of PARTS) {
    const field = names.map((name) => row.sibling(id, name)).find((found) => found && !isEmpty(found));
    if (field && !(part === "cancelled" && UNSET.test(textOf(field).trim()))) entry[part] = field;
  }
  return entry.id && entry.alt ? entry : undefined;
}

function stateOf({ neu, planned, settled, cancelled }: Entry): "open" | "settled" | "cancelled" | undefined {
  if (cancelled) return neu || planned || settled ? undefined : "cancelled";
  if (planned) return neu || settled ? undefined : "open";
  return neu && settled ? "settled" : undefined;
}

function instantIn(field: Field | undefined, fromConnect = false): number | undefined {
  if (!field) return undefined;
  const text = textOf(field);
  const instant = /^\d+$/.test(text) ? epochInstant(Number(text)) : parseInstant(text);
  // Debezium sends a column with no time zone as if it were UTC.
  const asWallClock =
    fromConnect && field.kind === "number" && instant !== undefined ? fromGermanClock(instant) : undefined;
  return asWallClock !== undefined && isGermanFirstOfMonth(asWallClock) ? asWallClock : instant;
}

const idIn = (field: Field) => base64Number(textOf(field), true) ?? textOf(field);

/** What is wrong with the entry on its own. */
function faultsOf(entry: Entry, fromConnect: boolean | undefined): [Reason, Field][] {
  const { id, name, alt, neu } = entry;
  const faults: [Reason, Field][] = [];
  if (id && !stateOf(entry)) faults.push(["state", id]);
  if (name && textOf(name).length > LONGEST_NAME && [...textOf(name).slice(0, 1000)].length > LONGEST_NAME)
    faults.push(["too-long", name]);
  if (alt && neu && idIn(alt) === idIn(neu) && isValid(idIn(neu), "mp")) faults.push(["same-operator", neu]);
  for (const field of DATES.flatMap((part) => entry[part] ?? [])) {
    const instant = instantIn(field, fromConnect);
    if (instant === undefined) faults.push(["not-a-date", field]);
    else if (!isGermanFirstOfMonth(instant)) faults.push(["not-first-of-month", field]);
  }
  return faults;
}

function valueOfPart(entry: Entry, part: Part, fromConnect: boolean | undefined) {
  const field = entry[part];
  if (!field || part === "cancelled") return field !== undefined;
  return part === "planned" || part === "settled" ? instantIn(field, fromConnect) : textOf(field);
}

/** An entry that was faulty never came into force, so it may be corrected. */
const isFinal = (entry: Entry, fromConnect: boolean | undefined): boolean =>
  stateOf(entry) !== "open" &&
  faultsOf(entry, fromConnect).length === 0 &&
  [entry.alt, entry.neu].every((field) => !field || isValid(idIn(field), "mp")) &&
  isValid(textOf(entry.id as Field), "paket");

/** What is wrong with the step from the entry as it was. `now` is the event's own time, never the clock's. */
function faultsOfChange(entry: Entry, change: Change, now: number | undefined): [Reason, Field][] {
  const { operation, fromConnect } = change;
  const old = operation === "update" ? change.before?.() : undefined;
  const oldId = old?.fields.find((field) => field.name.meaning?.folded === PAKET_ID && old.isTopLevel(field));
  const before = old && oldId && entryAround(oldId, old);

  const changed = PARTS.map(([part]) => part).filter((part) => {
    const value = before && valueOfPart(entry, part, fromConnect);
    return before && value !== valueOfPart(before, part, fromConnect) && value !== UNAVAILABLE;
  });

  const [first] = changed;
  if (before && first && isFinal(before, fromConnect))
    return [["final", entry[first] ?? (entry.id as Field)]];
  return DATES.flatMap((part): [Reason, Field][] => {
    const field = entry[part];
    const instant = instantIn(field, fromConnect);
    const isNew = operation === "create" || changed.includes(part);
    return field && isNew && instant !== undefined && now !== undefined && instant <= now
      ? [["not-in-future", field]]
      : [];
  });
}

/** `recordTime` serves where the event has no time of its own. With `dated` false, nothing has to lie in the future. */
export function checkPaketEntry(
  id: FoundId,
  change: Change,
  clock: { dated: boolean; recordTime: number | undefined },
  findings: Findings,
): void {
  const { row, fromConnect } = change;
  const entry = id.field.name.meaning?.folded === PAKET_ID ? entryAround(id.field, row) : undefined;
  if (!entry) return;

  const now = clock.dated ? (instantIn(change.time?.()) ?? clock.recordTime) : undefined;
  const own = faultsOf(entry, fromConnect);
  const faults = own.length === 0 && row.isTopLevel(id.field) ? faultsOfChange(entry, change, now) : own;
  for (const [reason, field] of faults) findings.about(id, { code: "paket-state", reason }, undefined, field);
}

/** The entry that a record is, in the terms in which a final one is remembered. */
export interface PaketEntry {
  readonly id: FoundId;
  /** Where it is final: a digest of each of its parts. */
  readonly final: string | undefined;
  /** The first field in which it differs from an earlier `final`. */
  readonly changedSince: (final: string) => Field | undefined;
}

/** It misses one change in four billion. Empty for a value that the source has left out. */
const digestOf = (value: ReturnType<typeof valueOfPart>): string =>
  value === UNAVAILABLE ? "" : (fnvOfText(JSON.stringify(value ?? null)) >>> 0).toString(36);

export function paketEntryIn({ change, ids }: Verdict): PaketEntry | undefined {
  if (!change) return undefined;
  const { row, fromConnect } = change;
  const id = ids.find(
    ({ type, field }) => type === "paket" && field.name.meaning?.folded === PAKET_ID && row.isTopLevel(field),
  );
  const entry = id && isSound(id) && entryAround(id.field, row);
  if (!entry) return undefined;
  const digests = PARTS.map(([part]) => digestOf(valueOfPart(entry, part, fromConnect)));
  return {
    id,
    final: isFinal(entry, fromConnect) ? digests.join(".") : undefined,
    changedSince(final) {
      const earlier = final.split(".");
      const changed = PARTS.find((_, at) => digests[at] && earlier[at] && digests[at] !== earlier[at]);
      return changed && (entry[changed[0]] ?? id.field);
    },
  };
}
