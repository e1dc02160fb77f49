/** Why the console leaves an item out, beyond the reasons of a redrive. */
import { de, en, type Sentence } from "../../identifiers/wording/sentence.ts";

export const NOT_OPEN: Sentence = { en: "the case is not open", de: "der Fall ist nicht offen" };

export const NO_LETTER: Sentence = {
  en: "there is no dead letter to send: the record was not held back, or its letter is gone",
  de: "es gibt nichts nachzusenden: der Datensatz wurde nicht zurückgehalten, oder sein Dead Letter ist fort",
};

export const NOTHING_TO_CORRECT: Sentence = {
  en: "it has none of the values to correct, or that fault shows only in its history",
  de: "er enthält keinen der zu korrigierenden Werte, oder der Fehler zeigt sich nur im Verlauf",
};

export const NOTHING_TO_WAIVE: Sentence = {
  en: "it has no such fault in an identifier, or that is waived or corrected already",
  de: "er hat keinen solchen Fehler in einem Identifikator, oder dieser wird schon geduldet oder korrigiert",
};

export const NO_KEY: Sentence = {
  en: "the record has no key, so a waiver cannot be limited to its object. Waive the value wherever it stands",
  de: "der Datensatz hat keinen Schlüssel, daher lässt sich eine Duldung nicht auf sein Objekt beschränken. Dulden Sie den Wert, wo immer er steht",
};

export const NOT_IN_FORCE: Sentence = { en: "it is no longer in force", de: "sie ist nicht mehr in Kraft" };

export const FROM_THE_FILE: Sentence = {
  en: "it is a row of the waiver file, and can only be changed there",
  de: "sie steht in der Duldungsdatei und lässt sich nur dort ändern",
};

export const NO_SUCH_CASE: Sentence = {
  en: "its source, partition, offset and key name no case. Those columns have to stay as they were exported",
  de: "Quelle, Partition, Offset und Schlüssel bezeichnen keinen Fall. Diese Spalten müssen bleiben, wie sie exportiert wurden",
};

export const wouldBeShared = (id: string): Sentence => ({
  en: en`this would give several objects the own ID ${id}. Correct each object by itself.`,
  de: de`damit hätten mehrere Objekte die eigene ID ${id}. Korrigieren Sie jedes Objekt einzeln.`,
});

export const tooManyDecisions = (most: number): Sentence => ({
  en: en`this would take more than ${most} decisions, which every gate has to hold. Choose fewer cases, or decide for the value wherever it stands.`,
  de: de`dafür wären mehr als ${most} Entscheidungen nötig, die jedes Gate vorhalten muss. Wählen Sie weniger Fälle, oder entscheiden Sie für den Wert, wo immer er steht.`,
});
