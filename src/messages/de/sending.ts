import type * as en from "../en/index.ts";

export const sending: typeof en.sending = {
  nothingToSend:
    "es gibt nichts nachzusenden: der Datensatz wurde nicht zurückgehalten, und kein neuer Wert würde ihn ändern",
  recordIsGone:
    "Kafka hat den Datensatz nicht mehr: sein Wert war zu groß zum Aufbewahren, oder sein Fall war zeitweise verworfen",
  unwritableFix: "die Korrektur lässt sich in dieses Feld oder Format nicht schreiben",
  readersHaveIt: "die Zielsysteme haben schon einen Datensatz mit genau diesen Bytes",
  rulesUnknown:
    "das Gate hatte andere Regeln, und deren Befund ist nicht behoben. Geben Sie seine Konfiguration mit -c an",
  rekeyed:
    "er wurde unter einem anderen Schlüssel gesendet, den spätere Datensätze der Quelle nicht erreichen. Berichtigen Sie diesen Schlüssel in den Zielsystemen",
  overtaken:
    "eine spätere Änderung hat nur einige seiner Spalten gesetzt, und dieser Datensatz würde sie rückgängig machen. Lassen Sie die Quelle die ganze Zeile senden",
  earlierPartIsHeld:
    "er setzt nur einige Spalten, und ein früherer Datensatz seines Objekts ist noch zurückgehalten. Berichtigen oder verwerfen Sie zuerst diesen",
  fixContradicts: (decision) =>
    `sein neuer Wert weicht von der geltenden Korrektur ${decision} ab. Widerrufen Sie zuerst diese`,
  laterEventsOfTable:
    "er nennt kein Objekt, und seine Tabelle hatte spätere Ereignisse, die er rückgängig machen könnte. Geben Sie der Route eine identity, oder lassen Sie die Quelle die Zeile erneut senden",
  laterUnderRepairedKey: "unter dem reparierten Schlüssel gibt es einen späteren Datensatz",
  repairedKeyIsTaken: "ein anderes Objekt hat bereits den reparierten Schlüssel",
  laterInOutput: "ein späterer Datensatz mit diesem Schlüssel hat eben das Ziel erreicht",
  laterInInput: "ein späterer Datensatz mit diesem Schlüssel hat eben das Eingangs-Topic erreicht",
  outputHasLater:
    "das Ziel hat zu diesem Schlüssel einen späteren Datensatz, vielleicht aus einer anderen Route",
  neighbourHasLater: (topic) =>
    `"${topic}" schreibt in dasselbe Ziel und hat einen späteren Datensatz mit diesem Schlüssel`,
  stillChanged:
    "er ändert eine eigene ID oder einen endgültigen Paket-Eintrag, und keine Duldung erlaubt das",
  memoryIsBehind: (group) =>
    `das Gate der Gruppe "${group}" hat noch nicht gelernt, was unter diesem Schlüssel hinausging. Starten Sie das Gate mit remember, oder nennen Sie seine --group`,

  idIsTaken: (id) => `ein anderes Objekt hat bereits die eigene ID ${id}`,
  changesOwnId: (id) => `der neue Wert würde die eigene ID des Objekts ändern, die ${id} lautet`,
  refersToNoObject: (id, home) => `kein Objekt in "${home}" hat die ID ${id}`,

  gateIsBehind: (group) =>
    `der Dead Letter kann von einer Kopie stammen, und das Gate der Gruppe "${group}" hat den Datensatz noch nicht verarbeitet; ältere könnten also nach ihm ankommen. Starten Sie das Gate, oder nennen Sie seine --group`,
  gateWasSetBack: (group) =>
    `die Offsets der Gruppe "${group}" liegen vor diesem Datensatz, das Gate wird also ältere nach ihm schreiben. Lassen Sie das Gate aufholen, oder nennen Sie seine --group`,
  sentBefore:
    "er wurde schon nachgesendet, fehlt den Lesern aber: das Ziel ist ein anderes, oder das Gate hat von vorn begonnen",
  mayHaveGoneOut: "das Gate kann ihn weitergeleitet haben, denn ein Teil der Spuren ist fort",
  mayBeDeleted:
    "eine spätere Löschung unter seinem Schlüssel nennt keine Tabelle und kann daher dieser Zeile gelten",
  laterMayBeLost:
    "das Original ist nicht mehr im Eingangs-Topic, und kein Gate kennt alles, was ihm folgte; es können also auch neuere Datensätze fehlen",
  rivalsMayBeLost:
    "Kafka hat Datensätze gelöscht, die spätere seines Schlüssels sein können: unter seinem reparierten Schlüssel oder von einer anderen Route in dieselbe Ausgabe",
  keyMoved:
    "die Partition des Schlüssels hat gewechselt, daher sind Älteres und Neueres nicht zu unterscheiden",
  neighbourMayFollow: (topic) =>
    `"${topic}" schreibt in dasselbe Ziel und hat einen Datensatz mit diesem Schlüssel, der gleich alt ist oder das Gate noch vor sich hat`,
  outputIsUnclear:
    "das Ziel hat zu diesem Schlüssel einen Datensatz, der vielleicht nicht älter ist und aus einer anderen Route stammen kann",

  unlessForced: (doubt) => `${doubt.de}; --force sendet ihn trotzdem`,
  keyStaysFaulty:
    "der Schlüssel enthält weiter den fehlerhaften Wert; --repair-key ändert einen Schlüssel, der nur aus diesem Wert besteht",
  mayBeRepeated:
    "er nennt kein Objekt; hat die Quelle ihn mit anderem Inhalt erneut gesendet, ist das nicht zu erkennen",
  fixOfAnother:
    "die Zeile zu Partition und Offset hat einen anderen Schlüssel, daher bleibt ihre Korrektur ungenutzt. Exportieren Sie die Fälle neu",
};
