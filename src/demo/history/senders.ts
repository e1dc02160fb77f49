/** The five systems of the grid operator, and how each of them writes a site. */
import { germanDay } from "../../rules/german-time.ts";
import type { DemoRecord } from "../producing.ts";
import type { Site } from "./grid.ts";
import { type Input, MARKTLOKATIONEN, MESSLOKATIONEN, VERTRAEGE } from "./routes.ts";

export interface HistoryRecord extends DemoRecord {
  readonly topic: Input;
}

export type RecordMaker = (site: Site, timestamp: number) => HistoryRecord;

const KEY_PREFIXES = { [MARKTLOKATIONEN]: "MALO", [MESSLOKATIONEN]: "MELO", [VERTRAEGE]: "V" };

const system =
  (
    sender: string,
    topic: Input,
    write: (site: Site, timestamp: number) => HistoryRecord["value"],
  ): RecordMaker =>
  (site, timestamp) => ({
    topic,
    key: `${KEY_PREFIXES[topic]}-${site.number}`,
    sender,
    timestamp,
    value: write(site, timestamp),
  });

const marktlokation = (site: Site) => ({
  boTyp: "MARKTLOKATION",
  marktlokationsId: site.malo,
  sparte: "STROM",
  energierichtung: "AUSSP",
  bilanzierungsmethode: "SLP",
  netzebene: "NSP",
  netzbetreiberCodeNr: site.netzbetreiber,
  lokationsadresse: site.address,
});

const messlokation = (site: Site) => ({
  messlokationsId: site.melo,
  marktlokationsId: site.malo,
  grundzustaendigerMsbCodeNr: site.messstellenbetreiber,
  geraetenummer: site.meter,
  ...site.address,
});

export const MESSLOKATION_SCHEMA = JSON.stringify({
  type: "record",
  name: "Messlokation",
  namespace: "makogate.demo",
  fields: [
    "messlokationsId",
    "marktlokationsId",
    "grundzustaendigerMsbCodeNr",
    "geraetenummer",
    "strasse",
    "postleitzahl",
    "ort",
  ].map((name) => ({ name, type: "string" })),
});

/** No built-in name covers `zz_abnahmestelle`, so it goes unchecked. */
const debeziumRow = (op: "r" | "c" | "u") => (site: Site, timestamp: number) => ({
  before: null,
  after: {
    vertragsnummer: `V-${site.number}`,
    vertragsart: "Netznutzung",
    malo_id: site.malo,
    netzbetreiber_code_nr: site.netzbetreiber,
    lieferant_mp_id: site.lieferant,
    zz_abnahmestelle: site.malo,
    ...site.address,
  },
  source: { connector: "postgresql", db: "abrechnung", table: "vertrag" },
  op,
  ts_ms: timestamp,
});

/** A supplier registers for the site. It is shortened, and would not pass the market's own checks. */
function utilmd({ number, malo, melo, address, lieferant, netzbetreiber }: Site, timestamp: number): string {
  const moment = new Date(timestamp).toISOString().replace(/\D/g, "").slice(0, 12);
  const reference = `${number}${moment.slice(4)}`;
  const message = [
    "UNH+1+UTILMD:D:11A:UN:S2.1",
    `BGM+E01+${reference}`,
    `DTM+137:${moment}?+00:303`,
    `NAD+MS+${lieferant}::293`,
    `NAD+MR+${netzbetreiber}::293`,
    `IDE+24+V-${number}`,
    `DTM+92:${germanDay(timestamp).replaceAll("-", "")}2300?+00:303`,
    "STS+7++E03",
    `LOC+Z16+${malo}`,
    `LOC+Z17+${melo}`,
    "RFF+Z13:55001",
    `NAD+DP++++${address.strasse}+${address.ort}++${address.postleitzahl}+DE`,
  ];
  return [
    "UNA:+.? ",
    `UNB+UNOC:3+${lieferant}:500+${netzbetreiber}:500+${moment.slice(2, 8)}:${moment.slice(8)}+${reference}`,
    ...message,
    `UNT+${message.length + 1}+1`,
    `UNZ+1+${reference}'`,
  ].join("'");
}

export const migratedMarktlokation = system("Altsystem", MARKTLOKATIONEN, marktlokation);
export const migratedMesslokation = system("Altsystem", MESSLOKATIONEN, messlokation);
export const migratedContract = system("Abrechnung", VERTRAEGE, debeziumRow("r"));
export const newContract = system("Abrechnung", VERTRAEGE, debeziumRow("c"));
export const changedContract = system("Abrechnung", VERTRAEGE, debeziumRow("u"));
export const changedSupplier = system("Marktkommunikation", VERTRAEGE, utilmd);
export const connection = system("Netzanschlussportal", MARKTLOKATIONEN, marktlokation);

const meterData = system("Zählerverwaltung", MESSLOKATIONEN, messlokation);
export const installedMeter: RecordMaker = (site, timestamp) => ({
  ...meterData(site, timestamp),
  schema: "value",
});
