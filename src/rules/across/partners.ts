/** An identifier against what its object says: the issuer's code beside it, and the Sparte. */
import { definitionOf } from "../../identifiers/catalogue.ts";
import type { FieldType } from "../../identifiers/types.ts";
import type { Findings } from "../findings.ts";
import type { Row } from "../row.ts";
import { fold } from "../spelling.ts";
import { type FoundId, valueIn } from "../verdict.ts";

const ROLLENCODENUMMER = fold("rollencodenummer");
const ROLLENCODETYP = fold("rollencodetyp");
const SPARTE = fold("sparte");

/** The words of BO4E, and the codes of EDIFACT and Redispatch. */
const AGENCIES = new Map(
  Object.entries({
    BDEW: ["bdew", "293", "500"],
    DVGW: ["dvgw", "332", "502"],
    GS1: ["gs1", "gln", "9", "14", "a10"],
    "BDEW/DVGW": ["nde"],
  }).flatMap(([issuer, words]) => words.map((word) => [word, issuer])),
);

export function checkIssuer(id: FoundId, row: Row, findings: Findings): void {
  const { meaning } = id.field.name;
  const word =
    meaning?.tags?.agency?.toLowerCase() ??
    (meaning?.folded === ROLLENCODENUMMER ? row.qualifier(id.field, ROLLENCODETYP) : undefined);
  const named = word && AGENCIES.get(word);
  // The usual case needs no string.
  if (!named || (named === "BDEW" && partnerSparte(id) === "Strom")) return;
  const { issuer = "" } = definitionOf("mp")?.details(valueIn(id)) ?? {};
  // Railway power's codes travel under BDEW's qualifier.
  if (!named.includes(issuer === "DB Energie" ? "BDEW" : issuer))
    findings.about(id, { code: "issuer-mismatch", issuer, named });
}

/** Not a MaLo, which says nothing of its Sparte, nor a Bilanzkreis, whose gas codes turn up in Strom messages. */
const SPARTEN = new Map<FieldType, "Strom" | "Gas">([
  ...(["nelo", "nebe", "lobue", "cr", "sg", "sr", "tr", "paket"] as const).map(
    (type) => [type, "Strom"] as const,
  ),
  ...(["gas-marktgebiet", "gas-vhp", "gas-nkp", "gas-ausspeisezone", "gas-mini-muet"] as const).map(
    (type) => [type, "Gas"] as const,
  ),
]);

const EIGHT = 0x38;
const NINE = 0x39;

/** Of a sound MP-ID, which has nothing but digits. */
function partnerSparte({ field, value = field.text }: FoundId): "Strom" | "Gas" | undefined {
  const first = value?.charCodeAt(0) ?? field.bytes[field.start];
  const second = value?.charCodeAt(1) ?? field.bytes[field.start + 1];
  if (first !== NINE) return undefined;
  return second === NINE ? "Strom" : second === EIGHT ? "Gas" : undefined;
}

/** Only the object's own `sparte` counts: a contract for gas may well name a location for power. */
export function checkSparte(id: FoundId, row: Row, findings: Findings): void {
  const { type, field } = id;
  // The usual three come first only to save the look-up.
  if (type === "malo" || type === "melo" || type === "eic" || (type !== "mp" && !SPARTEN.has(type))) return;
  const said = row.qualifier(field, SPARTE);
  if (said !== "strom" && said !== "gas") return;
  const sparte = type === "mp" ? partnerSparte(id) : SPARTEN.get(type);
  if (sparte === (said === "strom" ? "Gas" : "Strom"))
    findings.about(id, { code: "sparte-mismatch", sparte }, type === "mp" ? "warning" : undefined);
}
