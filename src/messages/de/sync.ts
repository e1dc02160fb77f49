import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const sync: typeof en.sync = {
  needsRegistry:
    "Einige Datensätze nennen ein Schema und sind ohne es nicht lesbar. Geben Sie --registry URL an.",
  waitingFor: (topic) => `Warte auf eine offene Transaktion in "${topic}".`,
  isBarred: (topic) =>
    `"${topic}" darf nicht gelesen werden; daher ist nicht sicher bekannt, was das Gate getan hat. Erteilen Sie Read und DescribeConfigs darauf.`,
  outputIsBarred: (topic) =>
    `"${topic}" darf nicht gelesen werden; daher ist nicht sicher bekannt, was seine Leser haben. Erteilen Sie Read und DescribeConfigs darauf.`,
  decisionsAreUnknown:
    "das Gate folgt einem Topic mit Entscheidungen, das sich hier nicht lesen lässt; Verwerfungen, Duldungen und Korrekturen fehlen daher. Geben Sie die Konfiguration des Gates mit -c an.",
  conflictsUnchecked: (topic) =>
    `"${topic}" darf nicht gelesen werden; daher wurde nicht geprüft, ob der neue Wert einem Objekt dort widerspricht. Erteilen Sie Read und DescribeConfigs darauf.`,
  hasNoLetters: (input, dlq) =>
    `"${input}" wurde übergangen, denn das Topic "${dlq}" für seine Dead Letter gibt es nicht.`,
  foreignLetters: (count, topic, partition, offset) =>
    de`Übergangen, weil kein Dead Letter von makogate: ${count} in "${topic}", zuerst in Partition ${`${partition}`} bei Offset ${`${offset}`}.`,
  memoryIsUnreadable: (input) =>
    `Das Gedächtnis des Gates für "${input}" ist nicht lesbar. Eine geänderte ID, die das Gate übernommen hat, kann daher als offen erscheinen. makogate doctor nennt den Grund.`,
  storeIsDamaged: (file, kept) =>
    `"${file}" ist beschädigt oder kein Speicher und wird neu aufgebaut. Der alte Inhalt liegt in "${kept}".`,
  judgingAgain: (topic) =>
    `Der Speicher wurde mit anderen Regeln oder Listen für "${topic}" erstellt; daher werden dessen Datensätze neu geprüft.`,
  isAnotherTopic: (topic) =>
    `"${topic}" ist nicht mehr das Topic, das der Speicher gelesen hat, und wird daher von vorn gelesen. Die Fälle des Gates bleiben.`,
  hasMissed: (topic) =>
    `Kafka kann ungelesene Datensätze aus "${topic}" gelöscht haben; es wird daher von vorn gelesen. Die Fälle des Gates bleiben.`,
  fileIsUnreadable: (file) =>
    `"${file}" ist nicht lesbar oder zu stark geschrumpft; daher gilt weiter sein früherer Inhalt.`,
  consoleWasStopped: "die Konsole wurde beendet.",
  pastTheEnd: (bound, topic) =>
    `--to ${bound} liegt nicht vor dem letzten Datensatz, also wird "${topic}" bis zum Ende gelesen.`,
  onlyOldConfigReads: (topic) => `Nur die alte Konfiguration liest "${topic}"; es wird nicht verglichen.`,
  oldConfigLacks: (topic) =>
    `Die alte Konfiguration liest "${topic}" nicht; alle fehlerhaften Objekte darin gelten als neu fehlerhaft.`,

  unchecked: (type, why) => `Verweise vom Typ ${type} werden nicht geprüft, denn ${why}.`,
  notRead: (home) => `"${home}" gehört nicht zu den gelesenen Eingängen`,
  readInPart: (home) =>
    `die ersten Datensätze von "${home}" liegen außerhalb des Bereichs oder wurden von Kafka gelöscht`,
  noOwnIds: (home) =>
    `kein Datensatz in "${home}" hat eine solche ID als eigene. Steht sie dort in einem Feld, geben Sie diesem own: true`,

  suggestedByObject: (id, topics) =>
    `Gemeint ist vielleicht ${id}: Nur diese ID in ${topics} ist einen Tippfehler entfernt.`,
  suggestedByReferrers: (id, topics, count) =>
    de`Gemeint ist vielleicht ${id}, einen Tippfehler entfernt: In ${topics} ${count === 1 ? "verweist" : "verweisen"} ${plural(count, "Datensatz", "Datensätze")} darauf, und kein anderes Objekt hat diese ID.`,
  typoMayBeThere: "Der Tippfehler kann auch in der ID dieses Objekts liegen.",
};
