import { de } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";
import { report } from "./report.ts";

export const actions: typeof en.actions = {
  notOpen: "der Fall ist nicht offen",
  noSuchCase:
    "Topic, Partition, Offset und Schlüssel bezeichnen keinen Fall. Diese Spalten müssen bleiben, wie sie exportiert wurden",
  nothingToRepair: "keine sichere Reparatur behebt seinen Fehler",
  strayPath: (paths) => `kein offener Fall hat diesen --path. Die reparierbaren haben: ${paths}.`,
  notInForce: "sie ist nicht mehr in Kraft",
  fromTheFile: "sie steht in der Duldungsdatei und lässt sich nur dort ändern",
  noFaultTicked: "wählen Sie mindestens einen Fehler aus, der geduldet werden soll.",
  noCorrectValue: "tragen Sie mindestens einen richtigen Wert ein.",
  nothingToCorrect:
    "er enthält keinen der zu korrigierenden Werte, oder der Fehler zeigt sich nur im Verlauf",
  nothingToWaive:
    "er hat keinen solchen Fehler in einem Identifikator, oder dieser wird schon geduldet oder korrigiert",
  noKey:
    "der Datensatz hat keinen Schlüssel, daher lässt sich eine Duldung nicht auf sein Objekt beschränken. Dulden Sie den Wert, wo immer er steht",
  lastDayIsOver: (day) => `der letzte Tag, ${day.split("-").reverse().join(".")}, ist vorbei.`,
  sameValue: "der neue Wert ist derselbe wie der fehlerhafte.",
  faultyValue: (why) => `der neue Wert ist selbst fehlerhaft: ${why}`,
  correctsPlaceholder:
    "ein Platzhalter bedeutet in jedem Objekt etwas anderes und lässt sich daher nur für ein einzelnes korrigieren.",
  oneValueForPlaceholders: (to) =>
    `ein Platzhalter bedeutet in jedem Objekt etwas anderes; daher kann ${to} ihn nicht in mehreren ersetzen. Korrigieren Sie jedes Objekt einzeln, oder importieren Sie eine Arbeitsmappe.`,
  waivesPlaceholder:
    "die Duldung eines Platzhalters ließe auch jedes neue Objekt damit passieren; sie muss daher ein einzelnes Objekt nennen.",
  matchesNothing: (code) =>
    `diese Duldung kann nie greifen, denn kein Feld gibt diesem Wert den Befund ${code}. Schreiben Sie den Wert genau wie im Datensatz; Jokerzeichen gibt es nicht.`,
  conflictEverywhere: (conflict) =>
    de`die Korrektur gälte für jedes Objekt mit diesem Wert, und bei einem davon gilt: ${conflict}. Korrigieren Sie jedes Objekt einzeln.`,
  tooManyDecisions: (most) =>
    de`dafür wären mehr als ${most} Entscheidungen nötig, die jedes Gate vorhalten muss. Wählen Sie weniger Fälle, oder entscheiden Sie für den Wert, wo immer er steht.`,
  caseTopicIsReadOnly: (topic) =>
    `In "${topic}" darf nicht geschrieben werden; es bewahrt diese Datensätze daher weiter auf, obwohl ihre Fälle erledigt sind. Erteilen Sie Write darauf.`,

  tooManyRows: (file, most) => de`"${file}" hat mehr als ${most} Zeilen.`,
  unreadableRow: (file, line) => `Zeile ${line} von "${file}" ist nicht lesbar.`,
  unreadableFile: (file, why) => `"${file}" ist nicht lesbar (${why}).`,
  noCorrectedValue: (file) =>
    `"${file}" enthält keinen korrigierten Wert. Füllen Sie die Spalte "${report.columns.corrected}" einer exportierten Arbeitsmappe aus.`,
  unusedFixes: (count, place) => de`Korrekturen ohne offenen Fall: ${count}, die erste in ${place}.`,
};
