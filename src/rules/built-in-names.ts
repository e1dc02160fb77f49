/**
 * The field names that are known to hold identifiers. An identifier is found by where it is and never by
 * its shape: product codes pass the MP-ID's check, and a VAT number looks like a TR-ID.
 * The reference page is made from this table.
 */
import type { FieldType } from "../identifiers/types.ts";
import { PAKET_NAMES } from "./across/paket-names.ts";
import { fold } from "./spelling.ts";

/** When a name counts. `guards.ts` applies these. */
export type Guard =
  | "code"
  | "colon"
  | "mastr-like"
  | "paket"
  | "in-paket-entry"
  | "mabis"
  | "in-bilanzkreis"
  | "bilanzkreis-product";

export interface BuiltIn {
  readonly type: FieldType;
  /** `*` at one end stands for anything. */
  readonly names: readonly string[];
  /** Each of these followed by `id`, `nr`, `nummer` or `code`, with or without a joining `s` or `n`. */
  readonly stems?: readonly string[];
  readonly guard?: Guard;
  /** The sibling that narrows a family down to one type. */
  readonly qualifier?: string;
}

export const BUILT_IN: readonly BuiltIn[] = [
  {
    type: "malo",
    stems: ["malo", "marktlokation", "marketLocation", "zugeordneteMarktlokation", "referenzMarktlokation"],
    names: [
      "malo",
      "referenzMalo",
      "referenzMarktlokation",
      "referenzMarktlokationTechnischeRessource",
      "antwortstatusdritterReferenz",
      "trancheId",
      "tranchenId",
      "tranchenIds",
      "referenzTranche",
    ],
  },
  { type: "malo", names: ["marktlokation"], guard: "code" },
  {
    type: "melo",
    stems: ["melo", "messlokation", "zählpunkt", "meteringLocation", "vorgelagerteMesslokation"],
    names: ["referenzMelo", "referenzMesslokation"],
  },
  { type: "melo", names: ["melo", "messlokation", "zählpunkt", "zählpunktbezeichnung"], guard: "code" },
  { type: "melo", names: ["Id"], guard: "mabis" },
  { type: "nelo", stems: ["nelo", "netzlokation"], names: ["referenzNetzlokation"] },
  { type: "nelo", names: ["nelo", "netzlokation"], guard: "code" },
  { type: "nebe", stems: ["nebe", "netzbereich"], names: [] },
  // Not `lokationsbuendelcode`: in BO4E that is the code of the bundle's structure, which begins with 999.
  {
    type: "lobue",
    stems: ["lobü"],
    names: ["lokationsbündelId", "lokationsbündelNr", "lokationsbündelnummer"],
  },
  { type: "cr", stems: ["cr", "clusterRessource"], names: [] },
  { type: "sg", stems: ["sg", "steuergruppe"], names: [] },
  {
    type: "sr",
    stems: ["sr", "steuerbareRessource", "zugeordneteSteuerbareRessource"],
    names: ["referenzSteuerbareRessource", "referenzSR"],
  },
  { type: "tr", stems: ["tr", "technischeRessource"], names: [] },
  { type: "paket", stems: ["paket"], names: [], guard: "paket" },
  { type: "ressource", names: ["ressourcenId"], qualifier: "boTyp" },
  { type: "lokation", names: ["lokationsId"], qualifier: "lokationsTyp" },
  { type: "lokation", names: ["referenzLokationsId"], qualifier: "referenzLokationsTyp" },
  {
    type: "lokation",
    names: ["vorgelagerteLokationId", "vorgelagerteLokationsId"],
    qualifier: "vorgelagerteLokationTyp",
  },
  { type: "lokation", names: ["EXT_UI"], qualifier: "UISTRUTYP" },
  { type: "lokation", names: ["meldepunkt"], guard: "code" },
  {
    type: "mp",
    stems: ["mp", "marktpartner", "marketPartner"],
    names: [
      "rollencodenummer",
      "netzbetreiberCodeNr",
      "grundversorgerCodeNr",
      "grundzuständigerMsbCodeNr",
      "grundzuständigerMsbimCodeNr",
      "grundzuständigerMdlCodeNr",
      "grundzuständigerMDLodeNr",
      "zugeordneteMsbCodenummer",
      "zugeordnetMSBCodeNr",
      "preisNetzbetreiberCodenummer",
      "absendercodenummer",
      "empfängercodenummer",
      "Marktpartneridentifikationsnummer",
    ],
  },
  {
    type: "mp",
    names: ["networkOperator", "Einsatzverantwortlicher"],
    guard: "code",
  },
  { type: "mp", names: [...PAKET_NAMES.alt, ...PAKET_NAMES.neu], guard: "in-paket-entry" },
  { type: "mastr", stems: ["mastr"], names: ["*MastrNummer", "*MastrNummern", "MaStR-Nr*"] },
  { type: "mastr", names: ["grid_code", "leadingGrid_code"], guard: "mastr-like" },
  {
    type: "eic",
    stems: ["eic", "marktgebiet"],
    names: ["eic_code*", "bilanzierungsgebietEic", "regelzoneEic", "gebietcodeEic", "Weic", "Yeic"],
  },
  { type: "eic", names: ["eic", "bilanzierungsgebiet", "regelzone", "marktgebiet"], guard: "code" },
  { type: "gas-marktgebiet", stems: ["gasMarktgebiet"], names: [] },
  { type: "gas-vhp", stems: ["gasVhp", "vhp", "virtuellerHandelspunkt"], names: [] },
  { type: "gas-nkp", stems: ["gasNkp", "nkp", "netzkopplungspunkt"], names: [] },
  { type: "gas-ausspeisezone", stems: ["gasAusspeisezone", "ausspeisezone"], names: [] },
  { type: "gas-mini-muet", stems: ["gasMiniMüt", "miniMüt"], names: [] },
  { type: "gas-bilanzkreis", stems: ["gasBilanzkreis", "bilanzkreisGas"], names: [] },
  { type: "bilanzkreis", stems: ["bilanzkreis"], names: ["bilanzkreisAn", "bilanzkreisVon"] },
  { type: "bilanzkreis", names: ["bilanzkreis"], guard: "code" },
  { type: "bilanzkreis", names: ["bezeichnung"], guard: "in-bilanzkreis" },
  { type: "bilanzkreis", names: ["wertedetails"], guard: "bilanzkreis-product" },
  {
    type: "eeg",
    stems: ["eeg", "eegAnlagenschlüssel"],
    names: ["EEG-Anlagenschlüssel", "AnlagenschlüsselEeg"],
  },
  { type: "obis", stems: ["obis"], names: ["obisKennzahl"], guard: "colon" },
];

const ENDINGS = ["id", "ids", "nr", "nummer", "code"];

/** Only whole words take a joint: `trnid` and `srsid` are other people's abbreviations. */
function spellings(stem: string): string[] {
  const joints = stem.length > 5 ? ["", "s", "n"] : [""];
  return joints.flatMap((joint) => ENDINGS.map((ending) => stem + joint + ending));
}

const exact = new Map<string, BuiltIn>();
const patterns: { pattern: string; matches: (folded: string) => boolean; entry: BuiltIn }[] = [];
for (const { type, names, stems, guard, qualifier } of BUILT_IN) {
  // With the same keys in each, which the rules read far more quickly.
  const entry = { type, names, stems, guard, qualifier };
  for (const name of [...names, ...(stems ?? []).flatMap(spellings)]) {
    const part = fold(name.replace("*", ""));
    if (name.startsWith("*"))
      patterns.push({ pattern: name, matches: (folded) => folded.endsWith(part), entry });
    else if (name.endsWith("*"))
      patterns.push({ pattern: name, matches: (folded) => folded.startsWith(part), entry });
    else exact.set(part, entry);
  }
}

const matching = (folded: string) => patterns.find(({ matches }) => matches(folded));

export const builtIn = (folded: string): BuiltIn | undefined => exact.get(folded) ?? matching(folded)?.entry;

/** Such as `*MastrNummer`, for a name that is known only by that. The rest of such a name may be anything. */
export const patternOf = (folded: string): string | undefined =>
  exact.has(folded) ? undefined : matching(folded)?.pattern;
