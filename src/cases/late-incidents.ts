/** Incidents for records that looked fine to the fold, and turn out to be cases once everything has been read. */

import { judgeAndRepair } from "../routing/repairing.ts";
import { fetchRecords } from "./fetch.ts";
import { type GateView, hasPassed } from "./gate-view.ts";
import { judgedOf } from "./judged.ts";
import { type Delivered, NOT_IN_INPUT, type ObjectState } from "./keys/memory.ts";
import type { Reading } from "./reading.ts";
import type { Source } from "./source.ts";

const SHOWN_EVERY = 50_000;

/** Gives the objects that have no incident one for their latest record, in the memory and in these states. */
export async function ensureIncidents(
  reading: Reading,
  source: Source,
  states: readonly ObjectState[],
): Promise<void> {
  const { client, store, memory, repairs } = reading;
  const objects = memory.objects(source.name);
  const lacking = states.filter(({ incident }) => incident === 0);
  await fetchRecords(client, source, lacking, (state, original) => {
    const { record, verdict } = judgeAndRepair(
      original,
      source.judge,
      repairs ?? { safe: false, key: false },
    );
    const { partition, offset, timestamp, checksum } = state;
    const incident = store.incidents.add(
      { topic: source.name, partition, offset, timestamp, checksum },
      record.key,
    );
    store.incidents.setJudged(incident, {
      checksum,
      judged: JSON.stringify(judgedOf(verdict)),
      about: source.about(record, verdict),
      ...{ isHeld: 0, since: timestamp, heldBefore: 0, earlierAt: null, hadEarlier: 0, opens: 1 },
    });
    state.incident = incident;
    objects.update(record.key as Buffer, (kept) => {
      kept.incident = incident;
    });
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
