/** Why a record is not sent. Each follows the word of its result, as in "refused: …". */
import type { Sentence } from "../../identifiers/wording/sentence.ts";

export const sending = {
  nothingToSend: "there is nothing to send: the record was not held back, and no new value would change it",
  recordIsGone:
    "Kafka no longer has the record: its value was too large to keep, or its case was given up for a time",
  unwritableFix: "its fix cannot be written into this field or format",
  readersHaveIt: "readers already have a record with these very bytes",
  rulesUnknown:
    "the gate had other rules, and nothing here mends what they found. Give the gate's config with -c",
  rekeyed:
    "it was sent under another key, which the source's later records do not reach. Put that key right in the systems downstream",
  overtaken:
    "a later update has set only some of its columns, and this record would undo that. Have the source send the whole row",
  earlierPartIsHeld:
    "it sets only some columns, and an earlier record of its object is still held back. Put that one right first, or dismiss it",
  fixContradicts: (decision: string) =>
    `its fix differs from the correction ${decision}, which is in force. Revoke that first`,
  laterEventsOfTable:
    "it names no object, and its table has had later events that it may undo. Give the route an identity, or have the source send the row again",
  laterUnderRepairedKey: "there is a later record under its repaired key",
  repairedKeyIsTaken: "another object already has its repaired key",
  laterInOutput: "a later record of its key has just reached the output",
  laterInInput: "a later record of its key has just reached the input",
  outputHasLater: "the output has a later record of its key, perhaps from another route",
  neighbourHasLater: (topic: string) =>
    `"${topic}" writes to the same output, and has a later record of its key`,
  stillChanged: "it changes an own ID or a final Paket entry, and no waiver allows that",
  memoryIsBehind: (group: string) =>
    `the gate of the group "${group}" has not yet learnt what went out under its key. Start the gate with remember, or name its --group`,

  idIsTaken: (id: string) => `another object already has the own ID ${id}`,
  changesOwnId: (id: string) => `the new value would change the object's own ID, which is ${id}`,
  refersToNoObject: (id: string, home: string) => `no object in "${home}" has the ID ${id}`,

  gateIsBehind: (group: string) =>
    `a copy may have written this letter, and the gate of the group "${group}" has not passed its record, so older ones could follow it. Start the gate, or name its --group`,
  gateWasSetBack: (group: string) =>
    `the offsets of the group "${group}" lie before this record, so the gate will write older ones after it. Let the gate catch up, or name its --group`,
  sentBefore:
    "it was sent before, but readers lack it: the output is another one, or the gate has started over",
  mayHaveGoneOut: "the gate may have forwarded it, since some of the evidence is gone",
  mayBeDeleted: "a later delete under its key names no table, and so may be of this row",
  laterMayBeLost:
    "the original is gone from the input, and no gate can vouch for what followed it, so newer records may be gone too",
  rivalsMayBeLost:
    "Kafka has deleted records that may be later ones of its key: under its repaired key, or from another route into the same output",
  keyMoved: "its key's partition has changed, so older and newer cannot be told apart",
  neighbourMayFollow: (topic: string) =>
    `"${topic}" writes to the same output, and has a record of its key that has the same time or has yet to pass the gate`,
  outputIsUnclear: "the output has a record of its key that may be no older, perhaps from another route",

  unlessForced: (doubt: Sentence) => `${doubt.en}; --force sends it all the same`,
  keyStaysFaulty:
    "it goes out under a key that still holds the faulty value; --repair-key changes a key that is only that value",
  mayBeRepeated: "it names no object, so if the source has sent it again in other words, that cannot be seen",
  fixOfAnother:
    "the row for its partition and offset has another key, so its fix is not used. Export the cases again",
};
