import type * as en from "../en/index.ts";

export const search: typeof en.search = {
  noKnownType: "Der Wert hat die Form keines bekannten ID-Typs.",
  passes: "Für sich besteht der Wert die Prüfung.",
  openCase: "Fall öffnen",
  onlyCasesSearched:
    "Kafka oder die Schema-Registry antwortet nicht; daher wurden nur die Fälle durchsucht, nicht die Datensätze.",
  casesTitle: "Fälle mit diesem fehlerhaften Wert oder Schlüssel",
  moreCases: "Es gibt weitere. Jeder Fall führt zu seiner ganzen Aufgabe.",
  moreRecords: (most) =>
    `Der Wert steht in mehr als den ${most} Datensätzen, die hier betrachtet werden. Der Befehl makogate trace führt alle auf.`,
  noRecord:
    "Kein Datensatz, den Kafka noch hat, enthält den Wert in einem geprüften Feld oder als Schlüssel.",
  scope: (topics, time) =>
    `Nach dem ganzen Wert durchsucht: die geprüften Felder und die Schlüssel von ${topics}, Stand ${time}.`,
  title: "Suche",
  hint: "Geben Sie oben eine ganze ID oder einen Schlüssel ein.",
};
