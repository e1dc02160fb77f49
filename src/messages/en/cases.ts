/** How the cases stand, in sentences that claim no more than is known. */
import { en, plural } from "../../identifiers/wording/sentence.ts";

export const cases = {
  caveats: {
    ready: (count: number) =>
      en`${plural(count, "is", "are")} ready to send: dlq redrive would send ${count === 1 ? "it as it is" : "them as they are"}.`,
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
    references: "No open case was found, but not all references were checked.",
    repairs: "With these repairs, no object would be faulty.",
    comparison: "The new config makes no object faulty.",
  },
  notOpen: (counts: string) => `Not open: ${counts}.`,
  comparedWithOld: (counts: string) => `Compared with the old config: ${counts}.`,
  filteredOut: (count: number) => en`The filters leave out ${count} more.`,
  andMore: (count: number) => en`… and ${count} more.`,
  eachAtMost: (count: number) => en`, each with at most ${count} cases`,
  andOverMore: (count: number, doubt: string) => en`… and over ${count} more${doubt}.`,
  openByCause: (count: number) => en`${count} open case(s), by cause:`,
  reportHasAll: "--report FILE has them all.",
  referrers: (count: number) =>
    en`${plural(count, "forwarded record refers", "forwarded records refer")} to it`,
};
