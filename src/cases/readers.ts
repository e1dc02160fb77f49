/** What the output shows of one incident's record. */
import { type GateView, hasPassed } from "./gate-view.ts";
import type { Delivered } from "./keys/memory.ts";
import type { Facts, Readers } from "./standing.ts";
import type { Incident } from "./store/incidents.ts";

function readersOf(incident: Incident, delivered: Delivered, isPassed: boolean): Readers {
  const { timestamp, checksum, isDeleted, repaired } = delivered;
  const isEarlier = timestamp === incident.earlierAt;
  if (checksum === incident.checksum) return timestamp === incident.timestamp ? "the-record" : "the-same";
  if (isDeleted) return "nothing";
  // A repaired record is known only by its time, which the record before it may share.
  if (repaired && timestamp === incident.timestamp && (isPassed || !isEarlier)) return "repaired";
  // The output is not judged, so only the input shows that an event is a delete.
  if (isEarlier && !incident.hadEarlier) return "nothing";
  return timestamp > incident.timestamp ? "newer" : "older";
}

/** `delivered` is the output's latest record of the incident's key. */
export function outputFacts(
  incident: Incident,
  delivered: Delivered | undefined,
  gate: GateView,
): Pick<Facts, "readers" | "isLacking" | "isPassed" | "isAfterStart"> {
  const { partition, offset, key, inInput, hasNewKey } = incident;
  const isPassed = hasPassed(gate, incident);
  // Without the original, a delete may have followed it and have been compacted away on both sides.
  const canTell = isPassed && inInput === 1 && !hasNewKey;
  if (!delivered) {
    const isAbsent = gate.output === "whole" && key !== null;
    const isAfterStart = offset > (gate.firstArrived.get(partition) ?? offset);
    return {
      readers: isAbsent ? "nothing" : "unknown",
      isLacking: canTell && isAbsent,
      isPassed,
      isAfterStart,
    };
  }
  const readers = readersOf(incident, delivered, isPassed);
  const endsBefore =
    delivered.timestamp === incident.earlierAt && ["older", "newer", "nothing"].includes(readers);
  return { readers, isLacking: canTell && endsBefore, isPassed, isAfterStart: true };
}
