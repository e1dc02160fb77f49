import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const trace: typeof en.trace = {
  outcomes: {
    forwarded: "weitergeleitet",
    "dead-lettered": "zurückgehalten",
    redriven: "nachgesendet",
    "not-passed": "kein Gate hat ihn nachweislich verarbeitet",
    unknown: "Verbleib nicht bekannt",
  },
  deleted: "gelöscht",
  latest: "sein letzter Datensatz",
  unchecked: "außerhalb der geprüften Felder",
  itsCase: "sein Fall heute",
  notFound: (id) => de`"${id}" wurde nicht gefunden.`,
  found: (id, records, objects, open) =>
    de`"${id}" steht in ${plural(records, "Datensatz", "Datensätzen")} von ${plural(objects, "Objekt", "Objekten")}, davon ${open} mit offenem Fall.`,
  searched: "Durchsucht",
  recordColumn: "Datensatz",
  outcomeColumn: "Verbleib",
  faultsColumn: "Fehler und Änderungen",
};
