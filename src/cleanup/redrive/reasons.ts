/** Why a letter is not sent, in the words for its reader. */
import { de, en, type Sentence } from "../../identifiers/wording/sentence.ts";

export const UNWRITABLE_FIX: Sentence = {
  en: "its fix cannot be written into this field or format",
  de: "die Korrektur lässt sich in dieses Feld oder Format nicht schreiben",
};

export const FIX_OF_ANOTHER: Sentence = {
  en: "the row for its partition and offset has another key, so its fix is not used. Export the cases again",
  de: "die Zeile zu Partition und Offset hat einen anderen Schlüssel, daher bleibt ihre Korrektur ungenutzt. Exportieren Sie die Fälle neu",
};

export const VALUE_LOST: Sentence = {
  en: "its value was too large to keep, and the original is gone from the input",
  de: "der Wert war zu groß zum Aufbewahren, und das Original ist nicht mehr im Eingangs-Topic",
};

export const LETTER_LOST: Sentence = {
  en: "the letter has expired, and the original is gone from the input",
  de: "der Dead Letter ist abgelaufen, und das Original ist nicht mehr im Eingangs-Topic",
};

export const RULES_UNKNOWN: Sentence = {
  en: "the gate had other rules, and nothing here mends what they found. Give the gate's config with -c",
  de: "das Gate hatte andere Regeln, und deren Befund ist nicht behoben. Geben Sie seine Konfiguration mit -c an",
};

export const ORIGINAL_GONE: Sentence = {
  en: "the original is gone from the input, so newer records may be gone too",
  de: "das Original ist nicht mehr im Eingangs-Topic, also können auch neuere Datensätze fehlen",
};

export const SENT_BEFORE: Sentence = {
  en: "it was sent before, but readers lack it: the output is another one, or the gate has started over",
  de: "er wurde schon nachgesendet, fehlt den Lesern aber: das Ziel ist ein anderes, oder das Gate hat von vorn begonnen",
};

export const GATE_MAY_HAVE_FORWARDED: Sentence = {
  en: "only a copy has held this record back, so the gate may have forwarded it",
  de: "nur eine Kopie hat diesen Datensatz zurückgehalten, das Gate kann ihn also weitergeleitet haben",
};

export const KEY_MOVED: Sentence = {
  en: "its key's partition has changed, so older and newer cannot be told apart",
  de: "die Partition des Schlüssels hat gewechselt, daher sind Älteres und Neueres nicht zu unterscheiden",
};

export const OUTPUT_HAS_LATER: Sentence = {
  en: "the output has a record of its key that is no older, perhaps from another route",
  de: "das Ziel hat zu diesem Schlüssel einen Datensatz, der nicht älter ist, vielleicht aus einer anderen Route",
};

export const LATER_UNDER_REPAIRED_KEY: Sentence = {
  en: "there is a later record under its repaired key",
  de: "unter dem reparierten Schlüssel gibt es einen späteren Datensatz",
};

export const REPAIRED_KEY_MAY_FOLLOW: Sentence = {
  en: "an older record under its repaired key has yet to pass the gate",
  de: "ein älterer Datensatz unter dem reparierten Schlüssel hat das Gate noch vor sich",
};

export const LATER_JUST_ARRIVED: Sentence = {
  en: "a later record of its key has just reached the output",
  de: "ein späterer Datensatz mit diesem Schlüssel hat eben das Ziel erreicht",
};

export const LATER_IN_INPUT: Sentence = {
  en: "a later record of its key has just reached the input",
  de: "ein späterer Datensatz mit diesem Schlüssel hat eben das Eingangs-Topic erreicht",
};

export const STILL_CHANGED: Sentence = {
  en: "it changes an own ID or a final Paket entry, and no waiver allows that",
  de: "er ändert eine eigene ID oder einen endgültigen Paket-Eintrag, und keine Ausnahme erlaubt das",
};

export const memoryIsBehind = (group: string): Sentence => ({
  en: en`the gate of the group "${group}" has not yet learnt what went out under its key. Start the gate with remember, or name its --group`,
  de: de`das Gate der Gruppe "${group}" hat noch nicht gelernt, was unter diesem Schlüssel hinausging. Starten Sie das Gate mit remember, oder nennen Sie seine --group`,
});

export const KEY_STAYS_FAULTY: Sentence = {
  en: "it goes out under a key that is still the faulty value; --repair-key changes the key too",
  de: "der Schlüssel bleibt der fehlerhafte Wert; --repair-key ändert auch ihn",
};

export const gateIsBehind = (group: string): Sentence => ({
  en: en`a copy may have written this letter, and the gate of the group "${group}" has not passed its record, so older ones could follow it. Start the gate, or name its --group`,
  de: de`der Dead Letter kann von einer Kopie stammen, und das Gate der Gruppe "${group}" hat den Datensatz noch nicht verarbeitet; ältere könnten also nach ihm ankommen. Starten Sie das Gate, oder nennen Sie seine --group`,
});

export const gateWasSetBack = (group: string): Sentence => ({
  en: en`the offsets of the group "${group}" lie before this record, so the gate will write older ones after it. Let the gate catch up, or name its --group`,
  de: de`die Offsets der Gruppe "${group}" liegen vor diesem Datensatz, das Gate wird also ältere nach ihm schreiben. Lassen Sie das Gate aufholen, oder nennen Sie seine --group`,
});

export const neighbourHasLater = (topic: string): Sentence => ({
  en: en`"${topic}" writes to the same output, and has a later record of its key`,
  de: de`"${topic}" schreibt in dasselbe Ziel und hat einen späteren Datensatz mit diesem Schlüssel`,
});

export const neighbourMayFollow = (topic: string): Sentence => ({
  en: en`"${topic}" writes to the same output, and has a record of its key that has the same time or has yet to pass the gate`,
  de: de`"${topic}" schreibt in dasselbe Ziel und hat einen Datensatz mit diesem Schlüssel, der gleich alt ist oder das Gate noch vor sich hat`,
});

export const idIsTaken = (ownId: string): Sentence => ({
  en: en`another object already has the own ID ${ownId}`,
  de: de`ein anderes Objekt hat bereits die eigene ID ${ownId}`,
});

export const unlessForced = (doubt: Sentence): Sentence => ({
  en: en`${doubt}; --force sends it all the same`,
  de: de`${doubt}; --force sendet ihn trotzdem`,
});
