/** How the cases stand, in sentences that claim no more than is known. */
import { en, plural } from "../../identifiers/wording/sentence.ts";

export const cases = {
  caveats: {
    ready: (count: number) =>
      en`${plural(count, "is", "are")} ready to send: dlq redrive would send ${count === 1 ? "it" : "them"}, with no repair or fix.`,
    predicted: (count: number) =>
      en`${plural(count, "case is", "cases are")} only predicted, because no gate is known to have passed ${count === 1 ? "its record" : "their records"}.`,
    unread: (count: number) =>
      en`${plural(count, "offset lies", "offsets lie")} behind an open transaction and ${count === 1 ? "was" : "were"} not read.`,
  },
  noneOpen: {
    everything: "No case is open.",
    readable: "What could be read holds no open case.",
    filters: "No open case matches the filters.",
    range: "No case is open in this range.",
    nothing: "Kafka holds no record of this period, so none was checked.",
    references: "No open case was found, but not all references were checked.",
    repairs: "With these repairs, no object would be faulty.",
    comparison: "The new config makes no object faulty.",
  },
  gap: (first: string, last: string | undefined, why: string) =>
    `A gap: makogate cannot say what readers have of the offsets ${last === undefined ? `from ${first} on` : `${first} to ${last}`}, because ${why}. Have the source send a fresh snapshot, and then dismiss this case.`,
  gapReasons: {
    retention: "retention deleted them before the gate read them",
    compaction: "compaction may have removed deletes before the gate read them",
    skipped: "the group has passed them, and neither the output nor the dead letters have a trace of them",
    "input-replaced": "the input was made again, and the old one may have had records that were not read",
    "output-replaced": "the output is a new topic, which lacks what went to the old one",
    "no-topic-id": "the group's offset is gone, and this Kafka cannot show whether the input was made again",
    "cases-lost": "the case topic has lost its entries",
  },
  cautions: {
    overtaken:
      "A later update has set only some of its columns, so this record cannot be sent. The source has to send the whole row.",
    rekeyed:
      "It was sent under a repaired key, which the source's later records and its delete do not reach.",
    "maybe-deleted":
      "A delete has come under its key and names no table, so it may be of this row or of another table's.",
    unverified:
      "Unverified: it was found afterwards, and a later record that Kafka no longer has may have settled it.",
  },
  notOpen: (counts: string) => `Not open: ${counts}.`,
  comparedWithOld: (counts: string) => `Compared with the old config: ${counts}.`,
  filteredOut: (count: number) => en`The filters leave out ${count} more.`,
  andMore: (count: number) => en`… and ${count} more.`,
  eachAtMost: (count: number) => en`, each with at most ${count} cases`,
  andOverMore: (count: number, doubt: string) => en`… and over ${count} more${doubt}.`,
  openByCause: (count: number) => en`${count} open case(s), by cause:`,
  allRepairable: "all repairable",
  repairable: (count: number) => en`${count} repairable`,
  moreCauses: (count: number) => en`… and ${count} more cause(s). --summary lists them all.`,
  byValue: "The most frequent values:",
  reportHasAll: "--report FILE has them all.",
  referrers: (count: number) =>
    en`${plural(count, "forwarded record refers", "forwarded records refer")} to it`,
};
