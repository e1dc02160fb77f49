import type * as en from "../en/index.ts";

export const caseDetail: typeof en.caseDetail = {
  suggestion: "Vorschlag",
  wholeTask: (cases) => `Die ganze Aufgabe: ${cases}`,
  searchValue: "Diesen Wert suchen",
  earlierFrom: (time) => ` vom ${time}`,
  downstream: {
    objectMissing: "Von diesem Objekt liegt dort nichts vor.",
    recordMissing: "Dieser Datensatz liegt dort nicht vor.",
    stale: (earlier) => `Dort liegt ein früherer Stand${earlier} vor.`,
    forwarded: "Dieser Datensatz liegt dort vor, mitsamt dem Fehler.",
    unknown: "Das ist nicht bekannt: Das Ziel hat Datensätze verloren oder darf nicht gelesen werden.",
    corrected: "Dort liegt der richtige Wert vor, aber die Quelle sendet weiter den falschen.",
    title: "Was die Zielsysteme haben",
  },
  predictions: {
    heldBack: "Ein Gate würde ihn zurückhalten.",
    forwarded: "Ein Gate würde ihn mitsamt dem Fehler weiterleiten.",
    corrected: "Ein Gate würde ihn korrigiert weiterleiten.",
    notKnownYet: "Das ist noch nicht bekannt, denn kein Gate hat den Datensatz nachweislich verarbeitet. ",
  },
  heldBackInARow: (count) => ` ${count} Datensätze in Folge wurden zurückgehalten.`,
  actions: "Aktionen",
  hasLaterCase: "Das Objekt hat einen späteren Datensatz, zu dem es auch einen Fall gibt.",
  goToLaterCase: "Zu diesem Fall",
  isOver: (when) => `Dieser Datensatz ist kein Fall mehr${when}.`,
  history: {
    title: "Verlauf des Objekts",
    gone: "Kafka hat seine Datensätze nicht mehr.",
    unreadable: "Er lässt sich gerade nicht aus Kafka lesen.",
    cut: "Frühere Datensätze sind nicht aufgeführt.",
  },
  hasChanged: "Dieser Fall hat sich geändert, seit Sie ihn geöffnet haben.",
  reload: "Neu laden",
  findings: "Was nicht stimmt",
  noDecisions: "Zu diesem Objekt wurde nichts entschieden.",
  record: {
    title: "Der Datensatz",
    unreadable:
      "Der Datensatz lässt sich gerade nicht anzeigen, denn Kafka oder die Schema-Registry antwortet nicht.",
    gone: "Kafka hat diesen Datensatz nicht mehr.",
    moreFields: (count) => `und ${count} weitere, alle ohne Befund`,
    raw: (bytes) => `Wie empfangen (${bytes} Bytes)`,
  },
  details: "Angaben",
  title: "Fall",
};
