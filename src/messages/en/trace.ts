/** What became of a record, for `trace` and the console. */
import { en, plural } from "../../identifiers/wording/sentence.ts";

export const trace = {
  outcomes: {
    forwarded: "forwarded",
    "dead-lettered": "dead-lettered",
    redriven: "redriven",
    "not-passed": "no gate is known to have passed it",
    unknown: "what became of it is not known",
  },
  deleted: "deleted",
  latest: "its latest record",
  unchecked: "outside the checked fields",
  itsCase: "its case today",
  notFound: (id: string) => en`"${id}" was not found.`,
  found: (id: string, records: number, objects: number, open: number) =>
    en`"${id}" stands in ${plural(records, "record", "records")} of ${plural(objects, "object", "objects")}, ${open} with an open case.`,
  searched: "Searched",
  recordColumn: "Record",
  outcomeColumn: "What became of it",
  faultsColumn: "Faults and changes",
};
