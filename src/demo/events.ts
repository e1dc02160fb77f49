/** A stream of master-data changes: makogate's own event, Debezium rows, BO4E objects and Paket entries. */
import type { IdType } from "../identifiers/types.ts";
import { inventId, spoil } from "./identifiers.ts";
import type { DemoRecord } from "./producing.ts";
import { pick, type Random } from "./random.ts";

type DemoEvent = Omit<DemoRecord, "timestamp">;
type Content = Omit<DemoEvent, "sender">;

type ObjectKind = readonly [objectType: string, field: string, type: IdType];

const MARKTLOKATION: ObjectKind = ["MARKTLOKATION", "marktlokationsId", "malo"];

const KINDS: readonly ObjectKind[] = [
  MARKTLOKATION,
  ["MESSLOKATION", "messlokationsId", "melo"],
  ["MARKTPARTNER", "marktpartnerId", "mp"],
  ["NETZLOKATION", "netzlokationsId", "nelo"],
  ["NETZBEREICH", "netzbereichId", "nebe"],
  ["LOKATIONSBUENDEL", "lokationsbuendelId", "lobue"],
  ["CLUSTER_RESSOURCE", "clusterRessourceId", "cr"],
  ["STEUERGRUPPE", "steuergruppeId", "sg"],
  ["STEUERBARE_RESSOURCE", "steuerbareRessourceId", "sr"],
  ["TECHNISCHE_RESSOURCE", "technischeRessourceId", "tr"],
  ["PAKET", "paketId", "paket"],
  ["MASTR_OBJEKT", "mastrNummer", "mastr"],
  ["EIC_OBJEKT", "eic", "eic"],
  ["MARKTGEBIET", "marktgebiet", "gas-marktgebiet"],
  ["VIRTUELLER_HANDELSPUNKT", "virtuellerHandelspunkt", "gas-vhp"],
  ["NETZKOPPLUNGSPUNKT", "netzkopplungspunkt", "gas-nkp"],
  ["AUSSPEISEZONE", "ausspeisezone", "gas-ausspeisezone"],
  ["MINI_MUET", "miniMuet", "gas-mini-muet"],
  ["BILANZKREIS", "bilanzkreis", "gas-bilanzkreis"],
  ["EEG_ANLAGE", "eegAnlagenschluessel", "eeg"],
  ["ZAEHLWERK", "obisKennzahl", "obis"],
  ["ZAEHLER", "zaehlernummerDin", "zaehler"],
];

/** JSON has no schema tags, so the demo's route names the fields that the built-in names do not cover. */
export const DEMO_FIELDS = {
  virtuellerHandelspunkt: "gas-vhp",
  netzkopplungspunkt: "gas-nkp",
  ausspeisezone: "gas-ausspeisezone",
  miniMuet: "gas-mini-muet",
  zaehlernummerDin: "zaehler",
} as const;

/** Each with the share of its identifiers that are faulty: 4% over all. */
const SENDERS = [
  { name: "marktkommunikation", faultRate: 0.005 },
  { name: "abrechnung", faultRate: 0.015 },
  { name: "kundenportal", faultRate: 0.04 },
  { name: "altsystem", faultRate: 0.1 },
];

export function* demoEvents(random: Random): Generator<DemoEvent, never> {
  let sender = pick(random, SENDERS);
  const id = (type: IdType) =>
    random() < sender.faultRate ? spoil(random, inventId(random, type), type) : inventId(random, type);

  function changeEvent(key: string, [objectType, field, type]: ObjectKind): Content {
    const value = {
      objectType,
      key,
      operation: "CREATE",
      before: null,
      after: { [field]: id(type) },
      time: Date.now(),
    };
    return { key, value, ...(random() < 0.7 && { schema: "change-event" }) };
  }

  function bo4e(key: string): Content {
    const messlokationen = [{ messlokationsId: id("melo") }];
    const value = {
      boTyp: "MARKTLOKATION",
      marktlokationsId: id("malo"),
      sparte: "STROM",
      netzbetreiberCodeNr: id("mp"),
      messlokationen,
    };
    return { key, value };
  }

  /** The old value is faulty and the new one right: a correction, which has to pass. */
  function debeziumUpdate(key: string): Content {
    const malo = inventId(random, "malo");
    const value = {
      before: { malo_id: spoil(random, malo, "malo") },
      after: { malo_id: malo, mp_id: id("mp") },
      op: "u",
      source: { table: "marktlokation" },
    };
    return { key, value };
  }

  function paketEntry(key: string): Content {
    const newYearInGermany = Date.UTC(new Date().getUTCFullYear() + 1, 11, 31, 23);
    const value = {
      paketId: id("paket"),
      bezeichnung: "Teilnetz Süd",
      netzbetreiberAlt: id("mp"),
      geplanterAenderungszeitpunkt: newYearInGermany,
    };
    return { key, value, schema: "paket-entry" };
  }

  const others = [
    bo4e,
    bo4e,
    bo4e,
    debeziumUpdate,
    debeziumUpdate,
    (key: string) => changeEvent(key, MARKTLOKATION),
    paketEntry,
    (key: string) => ({ key, value: null }),
  ];
  for (let number = 1; ; ) {
    for (const kind of KINDS) {
      yield { ...changeEvent(`object-${number++}`, kind), sender: sender.name };
      yield { ...pick(random, others)(`object-${number++}`), sender: sender.name };
      sender = pick(random, SENDERS);
    }
  }
}
