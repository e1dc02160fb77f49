import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const cases: typeof en.cases = {
  caveats: {
    ready: (count) =>
      de`${plural(count, "ist", "sind")} bereit zum Senden: dlq redrive würde ${count === 1 ? "ihn" : "sie"} unverändert nachsenden.`,
    predicted: (count) =>
      de`${plural(count, "Fall ist", "Fälle sind")} nur vorhergesagt, denn von keinem Gate ist bekannt, dass es ${count === 1 ? "den Datensatz" : "die Datensätze"} verarbeitet hat.`,
    unread: (count) =>
      de`${plural(count, "Offset liegt", "Offsets liegen")} hinter einer offenen Transaktion und ${count === 1 ? "wurde" : "wurden"} nicht gelesen.`,
  },
  noneOpen: {
    everything: "Kein Fall ist offen.",
    readable: "Was lesbar war, enthält keinen offenen Fall.",
    filters: "Kein offener Fall passt zu den Filtern.",
    range: "In diesem Bereich ist kein Fall offen.",
    references: "Es wurde kein offener Fall gefunden, aber nicht alle Verweise wurden geprüft.",
    repairs: "Mit diesen Reparaturen wäre kein Objekt fehlerhaft.",
    comparison: "Die neue Konfiguration macht kein Objekt fehlerhaft.",
  },
  notOpen: (counts) => `Nicht offen: ${counts}.`,
  comparedWithOld: (counts) => `Im Vergleich zur alten Konfiguration: ${counts}.`,
  filteredOut: (count) => de`Die Filter lassen ${count} weitere aus.`,
  andMore: (count) => de`… und ${count} weitere.`,
  eachAtMost: (count) => de` mit je höchstens ${count} Fällen`,
  andOverMore: (count, doubt) => de`… und über ${count} weitere${doubt}.`,
  openByCause: (count) => de`${plural(count, "offener Fall", "offene Fälle")}, nach Ursache:`,
  reportHasAll: "--report DATEI enthält alle.",
  referrers: (count) =>
    de`${plural(count, "weitergeleiteter Datensatz verweist", "weitergeleitete Datensätze verweisen")} darauf`,
};
