/** The IDs that an object has because of what went out, where that is not what the input says. */
import {
  correctedFact,
  factOfKind,
  isCorrected,
  kindOf,
  valueOfFact,
  withFact,
  withOwnId,
} from "../../rules/across/known.ts";
import { ABSENT } from "../../state/key-table.ts";
import { findingFrom } from "../model/findings.ts";
import { type IdUse, idOf, ROLE } from "../model/id-uses.ts";
import { caseIdAt, type FaultyRecord, findingsOf } from "../model/record.ts";
import { FLAG } from "../store/objects.ts";
import type { RouteInput } from "./input.ts";
import type { Sync } from "./sync.ts";

/** The slot of the record's object, while the record is the latest that has been read of it. */
export function objectWhoseLatestIs({ store: { objects } }: Sync, record: FaultyRecord): number | undefined {
  const slot = objects.ofRecord(record);
  return slot !== ABSENT && caseIdAt(objects.latest(slot)) === caseIdAt(record) ? slot : undefined;
}

/** Replaces what is known of an object, and keeps its other uses of IDs. */
export function setKnown(
  { store: { ids } }: Sync,
  slot: number,
  known: readonly string[],
  more: readonly IdUse[],
  at: number,
): void {
  const others = [...ids.usesOf(slot), ...more].filter(
    ({ id, role }) => role !== ROLE.owns && !known.includes(id),
  );
  ids.setUses(slot, [...known.map((id) => ({ id, role: ROLE.owns })), ...others], Math.min(at, Date.now()));
}

/** For a record that a redrive has sent, or that the gate has corrected. Doing it twice changes nothing. */
export function noteWhatWentOut(sync: Sync, input: RouteInput, record: FaultyRecord): void {
  const { ids, objects } = sync.store;
  if (record.table !== undefined && record.object === undefined)
    noteEvent(sync, record.topic, record.table, record);
  const changes = record.sent?.changes ?? record.changes;
  const slot = changes && record.inInput ? objectWhoseLatestIs(sync, record) : undefined;
  if (!changes || slot === undefined) return;

  let known = ids.knownOf(slot);
  for (const id of record.object === undefined ? [] : changes.ownIds) {
    const [type, value] = [kindOf(id), valueOfFact(id)];
    const earlier = factOfKind(known, type);
    if (earlier === id) continue;
    const repair = changes.repairs.find(({ to }) => to === value);
    const isNewValue = repair?.code === "correction" || repair?.code === "fix";
    // A new value has been checked, and so has every ID on a route that remembers.
    if (!earlier || isNewValue || input.rules.remember || isCorrected(known, earlier)) {
      known = withOwnId(known, id);
      if (repair?.code === "correction") known = withFact(known, correctedFact(id));
    } else if (!record.ofHistory?.some((finding) => finding.value === value)) {
      const problem = { code: "id-changed", before: valueOfFact(earlier) } as const;
      const finding = findingFrom(problem, { type, value, path: repair?.path ?? null }, input.rules);
      record.ofHistory = [...(record.ofHistory ?? []), finding];
    }
  }
  const references = changes.repairs.flatMap(({ from, to }): IdUse[] => {
    const type = findingsOf(record).find(({ value }) => value === from)?.type;
    return type && ids.homes[type] && !changes.ownIds.includes(`${type}:${to}`)
      ? [{ id: idOf(type, to), role: ROLE.refers }]
      : [];
  });
  setKnown(sync, slot, known, references, record.sent?.at ?? record.timestamp);
  objects.setFlag(slot, FLAG.isHeld, false);
}

type Event = Pick<FaultyRecord, "partition" | "offset" | "timestamp">;

/** By table, the last event that went out. An event of no object must not be sent after it. */
export const lastEventsOf = ({ store }: Sync, topic: string): Record<string, Event | undefined> =>
  Object.assign(Object.create(null), store.notes.get(`events ${topic}`));

export function noteEvent(
  sync: Sync,
  topic: string,
  table: string,
  { partition, offset, timestamp }: Event,
): void {
  const events = lastEventsOf(sync, topic);
  const last = events[table];
  if (last && (last.partition === partition ? last.offset >= offset : last.timestamp >= timestamp)) return;
  sync.store.notes.set(`events ${topic}`, { ...events, [table]: { partition, offset, timestamp } });
}
