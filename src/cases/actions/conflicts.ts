/** What a new value may conflict with. A correction, a fix and a repair all go through here, whichever door they come by. */
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { sentence } from "../../messages/messages.ts";
import { factOfKind, isCorrected, kindOf, valueOfFact } from "../../rules/across/known.ts";
import { waiverFor } from "../../rules/reference.ts";
import { fingerprintOf } from "../../state/fingerprint.ts";
import { ABSENT, KeyTable } from "../../state/key-table.ts";
import { idOf, ROLE } from "../model/id-uses.ts";
import type { FaultyRecord } from "../model/record.ts";
import type { CheckedReferences } from "../store/suggestions.ts";
import type { Sync } from "../sync/sync.ts";

/** For one action, since the IDs that it has given count too. The inputs have to be read. */
export class Conflicts {
  private readonly sync: Sync;
  private readonly homes: CheckedReferences["homes"];
  /** By input and own ID, the object that is to get it. */
  private readonly claimed = new KeyTable({ words: 1, numbers: 0 });

  constructor(sync: Sync) {
    this.sync = sync;
    this.homes = sync.store.notes.get<CheckedReferences>("references")?.homes ?? {};
  }

  /** For a value that a person has given. `isOwn` where it stands in the place of the object's own ID. */
  ofNewValue(record: FaultyRecord, type: string, to: string, isOwn: boolean): Sentence | undefined {
    const { ids } = this.sync.store;
    const home = this.homes[type];
    if (!isOwn) {
      const dangles =
        home !== undefined &&
        !ids.has(home, idOf(type, to)) &&
        this.isFault(record, "dangling-reference", type, to);
      return dangles ? sentence((m) => m.sending.refersToNoObject(to, home)) : undefined;
    }
    const known = this.knownOf(record);
    const earlier = factOfKind(known, type);
    // An ID that only a correction or this record's own sending has given may be the very mistake that is being put right.
    const isGiven =
      earlier &&
      (isCorrected(known, earlier) ||
        record.sent?.changes?.repairs.some((made) => made.to === valueOfFact(earlier)));
    if (earlier && valueOfFact(earlier) !== to && !isGiven && this.isFault(record, "id-changed", type, to))
      return sentence((m) => m.sending.changesOwnId(valueOfFact(earlier)));
    return this.ofOwnId(record, `${type}:${to}`);
  }

  /** Whether giving the object that own ID makes a duplicate which nobody has waived. */
  ofOwnId(record: FaultyRecord, id: string): Sentence | undefined {
    const { ids, objects } = this.sync.store;
    const slot = record.object === undefined ? ABSENT : this.claimed.find(this.nameOf(record, id), false);
    let isTaken = slot !== ABSENT && this.claimed.word(slot, 0) !== this.objectOf(record);
    for (const { object, role } of record.object === undefined ? [] : ids.holders(id)) {
      if (role !== ROLE.owns || objects.topicOf(object) !== record.topic) continue;
      // Where readers have the ID under this key already, sending it again makes nothing worse.
      if (object === objects.ofRecord(record)) return undefined;
      isTaken = true;
    }
    return isTaken && this.isFault(record, "duplicate", kindOf(id), valueOfFact(id))
      ? sentence((m) => m.sending.idIsTaken(valueOfFact(id)))
      : undefined;
  }

  /** The record is going to bring the own ID, so no other object may. */
  claim(record: FaultyRecord, id: string): void {
    if (record.object !== undefined)
      this.claimed.setWord(this.claimed.find(this.nameOf(record, id), true), 0, this.objectOf(record));
  }

  private knownOf(record: FaultyRecord): readonly string[] {
    const { ids, objects } = this.sync.store;
    const slot = objects.ofRecord(record);
    return slot === ABSENT ? [] : ids.knownOf(slot);
  }

  private isFault(
    record: FaultyRecord,
    code: "duplicate" | "id-changed" | "dangling-reference",
    type: string,
    value: string,
  ): boolean {
    const { sync } = this;
    return (
      sync.input(record.topic)?.rules.severity[code] !== "warning" &&
      !waiverFor(sync.client.reference.waivers, record, { type, value, code })
    );
  }

  private nameOf({ topic }: FaultyRecord, id: string) {
    return fingerprintOf(Buffer.from(`${topic} ${id}`));
  }

  /** Its fingerprint's first word is enough to tell two objects apart. */
  private objectOf({ object = "" }: FaultyRecord): number {
    return Number.parseInt(object.slice(0, 8), 16);
  }
}
