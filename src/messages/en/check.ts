/** What `check`, `id` and `replay` print around their findings. */
import { en, plural } from "../../identifiers/wording/sentence.ts";

export const check = {
  validAfterRepair: (count: number) => en`${count} of the valid ones only after a repair`,
  copied: (forwarded: number, output: string, deadLettered: number, dlq: string) =>
    en`This run wrote ${forwarded} to ${output} and ${deadLettered} to ${dlq}.`,
  withoutIdentifier: (count: number) => en` (${count} with no identifier)`,
  recordCounts: (valid: number, faulty: number, unchecked: string) =>
    en`${plural(valid + faulty, "record", "records")}: ${valid} valid${unchecked}, ${faulty} faulty`,
  scopedWaiversUnused: (count: number) =>
    en`${count} waiver(s) name a topic or a key, and so do not apply to files`,
  decisionsUnused: (topic: string) =>
    `the waivers and corrections in the topic "${topic}" do not apply to files`,
  incomplete: "Not everything was checked: a file or a part of one could not be read, or held no identifier.",
  validWithWarning: "valid, with a warning",
  details: {
    issuer: "issuer",
    assignedBy: "assignedBy",
    office: "office",
    prefix: "prefix",
    kind: "kind",
    group: "group",
    role: "role",
    sparte: "sparte",
    netzbetreiber: "netzbetreiber",
    gasqualitaet: "gasqualitaet",
    plz: "plz",
  },
};
