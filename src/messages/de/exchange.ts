import type * as en from "../en/index.ts";

export const exchange: typeof en.exchange = {
  download: "Herunterladen",
  exportTitle: "1. Offene Fälle exportieren",
  exportHint: (column) =>
    `Die Arbeitsmappe eines Absenders enthält nur dessen Fälle und kann daher weitergegeben werden. Für die richtigen Werte hat sie die leere Spalte "${column}".`,
  workbook: "Arbeitsmappe",
  allSenders: "Alle Absender zusammen",
  importTitle: "2. Ausgefüllte Arbeitsmappe importieren",
  importHint:
    "Jeder eingetragene Wert wird geprüft, und sein zurückgehaltener Datensatz wird damit gesendet. Das gilt für diesen einen Datensatz; spätere bleiben, wie die Quelle sie sendet.",
  fileHint: (limit) => `XLSX oder CSV, bis ${limit}.`,
  fileTooLarge: (limit) => `Die Datei ist größer als die Grenze von ${limit}.`,
  mayNotImport: "Sie können hier nicht importieren, denn das sendet Datensätze.",
  fileStem: "faelle",
  lastRead: (time) => `Kafka wurde zuletzt am ${time} gelesen.`,
};
