import { typeOfOwnId, valueOfOwnId } from "../../cases/judged.ts";
import type { StoredMemory } from "../../cases/keys/stored.ts";
import { type Reference, waiverFor } from "../../rules/reference.ts";

interface Claim {
  readonly topic: string;
  /** As `malo:41373559241`. */
  readonly ownId: string;
  /** The object's key before and after a repair. */
  readonly keys: readonly [Buffer, Buffer];
  /** Whether the same run is to give that ID to another object. */
  readonly isPlanned: boolean;
}

/** Whether giving the object that ID makes a duplicate which nobody has waived. */
export function makesDuplicate(
  memory: StoredMemory,
  { waivers }: Reference,
  { topic, ownId, keys, isPlanned }: Claim,
): boolean {
  if (!isPlanned && !memory.isTaken(topic, ownId, keys)) return false;
  // Where readers have the ID under this key already, sending it again makes nothing worse.
  if (memory.objects(topic).get(keys[1])?.ownIds.includes(ownId)) return false;
  const fault = { type: typeOfOwnId(ownId), value: valueOfOwnId(ownId), code: "duplicate" };
  return !waiverFor(waivers, { topic, key: keys[0] }, fault);
}
