import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const check: typeof en.check = {
  validAfterRepair: (count) => de`${count} der gültigen erst nach einer Reparatur`,
  copied: (forwarded, output, deadLettered, dlq) =>
    de`Dieser Lauf hat ${forwarded} nach ${output} und ${deadLettered} nach ${dlq} geschrieben.`,
  withoutIdentifier: (count) => de` (${count} ohne Identifikator)`,
  recordCounts: (valid, faulty, unchecked) =>
    de`${plural(valid + faulty, "Datensatz", "Datensätze")}: ${valid} gültig${unchecked}, ${faulty} fehlerhaft`,
  scopedWaiversUnused: (count) =>
    de`${plural(count, "Duldung gilt", "Duldungen gelten")} nur für ein Topic oder einen Schlüssel, also nicht für Dateien`,
  decisionsUnused: (topic) => `die Duldungen und Korrekturen im Topic "${topic}" gelten nicht für Dateien`,
  incomplete:
    "Nicht alles wurde geprüft: Eine Datei oder ein Teil davon war nicht lesbar oder enthielt keinen Identifikator.",
  validWithWarning: "gültig, mit Warnung",
  details: {
    issuer: "Vergabestelle",
    assignedBy: "zugeordnet durch",
    office: "Vergabestellen-Code",
    prefix: "Präfix",
    kind: "Art",
    group: "Gruppe",
    role: "Rolle",
    sparte: "Sparte",
    netzbetreiber: "Netzbetreiber",
    gasqualitaet: "Gasqualität",
    plz: "PLZ",
  },
};
