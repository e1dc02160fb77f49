import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const cases: typeof en.cases = {
  caveats: {
    ready: (count) =>
      de`${plural(count, "ist", "sind")} bereit zum Senden: dlq redrive würde ${count === 1 ? "ihn" : "sie"} ohne Reparatur nachsenden.`,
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
    nothing: "Kafka hält keinen Datensatz aus diesem Zeitraum, daher wurde keiner geprüft.",
    references: "Es wurde kein offener Fall gefunden, aber nicht alle Verweise wurden geprüft.",
    repairs: "Mit diesen Reparaturen wäre kein Objekt fehlerhaft.",
    comparison: "Die neue Konfiguration macht kein Objekt fehlerhaft.",
  },
  gap: (first, last, why) =>
    `Eine Lücke: makogate kann nicht sagen, was die Zielsysteme von den Offsets ${last === undefined ? `ab ${first}` : `${first} bis ${last}`} haben, denn ${why}. Lassen Sie die Quelle einen neuen Gesamtstand senden, und verwerfen Sie dann diesen Fall.`,
  gapReasons: {
    retention: "sie sind abgelaufen, bevor das Gate sie gelesen hat",
    compaction: "die Kompaktierung kann Löschungen entfernt haben, bevor das Gate sie gelesen hat",
    skipped:
      "die Gruppe hat sie übersprungen, und weder das Ziel noch die Dead Letter enthalten eine Spur davon",
    "input-replaced": "der Eingang wurde neu angelegt, und der alte kann ungelesene Datensätze gehabt haben",
    "output-replaced": "das Ziel ist ein neues Topic, dem fehlt, was in das alte ging",
    "no-topic-id":
      "der Offset der Gruppe ist fort, und dieses Kafka zeigt nicht, ob der Eingang neu angelegt wurde",
    "cases-lost": "das Topic der Fälle hat seine Einträge verloren",
  },
  cautions: {
    overtaken:
      "Eine spätere Änderung hat nur einige seiner Spalten gesetzt; daher lässt sich dieser Datensatz nicht senden. Die Quelle muss die ganze Zeile senden.",
    rekeyed:
      "Er wurde unter einem reparierten Schlüssel gesendet, den spätere Datensätze und die Löschung der Quelle nicht erreichen.",
    "maybe-deleted":
      "Unter seinem Schlüssel kam eine Löschung, die keine Tabelle nennt; sie kann dieser Zeile gelten oder der einer anderen Tabelle.",
    unverified:
      "Unbestätigt: Er wurde nachträglich gefunden, und ein späterer Datensatz, den Kafka nicht mehr hat, kann ihn erledigt haben.",
  },
  notOpen: (counts) => `Nicht offen: ${counts}.`,
  comparedWithOld: (counts) => `Im Vergleich zur alten Konfiguration: ${counts}.`,
  filteredOut: (count) => de`Die Filter lassen ${count} weitere aus.`,
  andMore: (count) => de`… und ${count} weitere.`,
  eachAtMost: (count) => de` mit je höchstens ${count} Fällen`,
  andOverMore: (count, doubt) => de`… und über ${count} weitere${doubt}.`,
  openByCause: (count) => de`${plural(count, "offener Fall", "offene Fälle")}, nach Ursache:`,
  allRepairable: "alle reparierbar",
  repairable: (count) => de`${count} reparierbar`,
  moreCauses: (count) => de`… und ${count} weitere Ursache(n). --summary nennt alle.`,
  byValue: "Die häufigsten Werte:",
  reportHasAll: "--report DATEI enthält alle.",
  referrers: (count) =>
    de`${plural(count, "weitergeleiteter Datensatz verweist", "weitergeleitete Datensätze verweisen")} darauf`,
};
