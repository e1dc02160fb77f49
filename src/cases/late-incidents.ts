/** Incidents for records that looked fine to the fold, and turn out to be cases once everything has been read. */

import { judgeAndRepair } from "../routing/repairing.ts";
import { fetchRecords } from "./fetch.ts";
import { type GateView, hasPassed } from "./gate-view.ts";
import { judgedOf } from "./judged.ts";
import { type Delivered, NOT_IN_INPUT, type ObjectState } from "./keys/memory.ts";
import type { Reading } from "./reading.ts";
import type { Source } from "./source.ts";
import type { Incident } from "./store/incidents.ts";

const SHOWN_EVERY = 50_000;

/** Gives the object's latest record an incident, in the memory and in this state. `seen` is what the record shows. */
export function addIncident(
  { store, memory }: Reading,
  source: Source,
  state: ObjectState,
  key: Buffer | null,
  seen: Pick<Incident, "judged" | "about"> = { judged: null, about: null },
): void {
  const { partition, offset, timestamp, checksum } = state;
  const incident = store.incidents.add({ topic: source.name, partition, offset, timestamp, checksum }, key);
  store.incidents.setJudged(incident, {
    ...{ checksum, ...seen },
    ...{ isHeld: 0, since: timestamp, heldBefore: 0, earlierAt: null, hadEarlier: 0, opens: 1 },
  });
  state.incident = incident;
  if (key)
    memory.objects(source.name).update(key, (kept) => {
      kept.incident = incident;
    });
}

/** For those objects that have no incident, and whose latest record Kafka still has. */
export async function ensureIncidents(
  reading: Reading,
  source: Source,
  states: readonly ObjectState[],
): Promise<void> {
  const { client, repairs } = reading;
  const lacking = states.filter(({ incident }) => incident === 0);
  await fetchRecords(client, source, lacking, (state, original) => {
    const { record, verdict } = judgeAndRepair(
      original,
      source.judge,
      repairs ?? { safe: false, key: false },
    );
    const seen = { judged: JSON.stringify(judgedOf(verdict)), about: source.about(record, verdict) };
    addIncident(reading, source, state, record.key, seen);
  });
}

const hasArrived = (state: ObjectState, delivered: Delivered | undefined) =>
  delivered !== undefined &&
  (delivered.checksum === state.checksum ||
    delivered.repaired !== undefined ||
    delivered.timestamp > state.timestamp);

/**
 * Where dead letters are gone, a record may be held back although today's rules pass it. Only the output shows that.
 * A record from before the first one that arrived does not count, since the gate may have begun after it. Returns
 * the offsets of those first ones, by partition.
 */
export async function findHeldWithoutLetter(
  reading: Reading,
  source: Source,
  gate: GateView,
): Promise<Map<number, number>> {
  const objects = reading.memory.objects(source.name);
  const firstArrived = new Map<number, number>();
  const isCandidate = (state: ObjectState) =>
    state.incident === 0 && !state.isDeleted && state.offset !== NOT_IN_INPUT && hasPassed(gate, state);
  let hasAbsent = false;
  const held: ObjectState[] = [];

  let count = 0;
  for (const [state, delivered] of objects.beside(source.output)) {
    if (++count % SHOWN_EVERY === 0) await reading.showProgress(`objects of ${source.name}`, count);
    const { partition, offset } = state;
    if (delivered?.checksum === state.checksum)
      firstArrived.set(partition, Math.min(offset, firstArrived.get(partition) ?? offset));
    else if (!isCandidate(state) || hasArrived(state, delivered)) continue;
    else if (!delivered) hasAbsent = true;
    // With all letters at hand, an older state is more likely one that another route has brought.
    else if (!gate.hasAllLetters) held.push(state);
  }
  for (const [state, delivered] of hasAbsent && gate.output === "whole"
    ? objects.beside(source.output)
    : []) {
    if (
      !delivered &&
      isCandidate(state) &&
      state.offset > (firstArrived.get(state.partition) ?? state.offset)
    )
      held.push(state);
  }
  await ensureIncidents(reading, source, held);
  return firstArrived;
}
