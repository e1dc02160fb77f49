/**
 * The eleven-character IDs of the Sparte Strom whose first letter names the type.
 * Sources: BDEW, Identifikatoren in der Marktkommunikation 1.2, and Ressourcen-ID 1.1. The Lokationsbündel
 * came with version 1.3, and follows Hochfrequenz's open libraries.
 */
import { bdew } from "../check-digits.ts";
import { ALPHANUMERIC, checked, type Definition, DIGIT, layout, startsWith } from "../form.ts";
import type { IdType } from "../types.ts";

const form = layout([10, ALPHANUMERIC], [1, DIGIT]);

function lettered(
  type: IdType,
  prefix: string,
  name: string,
  object: string,
  example: string,
  assignedBy?: string,
): Definition {
  return {
    type,
    name,
    object,
    form: `\`${prefix}\`, ${10 - prefix.length} capitals or digits; check digit`,
    check: "BDEW",
    outline: new RegExp(`^${prefix[0]}[A-Z0-9]{9}.$`),
    prefix,
    inspect: checked(form, startsWith(prefix), bdew),
    details: () => ({
      sparte: "Strom",
      issuer: "Energie Codes und Services",
      ...(assignedBy && { assignedBy }),
    }),
    examples: [example],
  };
}

export const cr = lettered("cr", "A", "CR-ID", "Cluster Ressource", "A1137355925", "Netzbetreiber");
export const sg = lettered("sg", "B", "SG-ID", "Steuergruppe", "B4Y57JUBBZ9", "Netzbetreiber");
export const sr = lettered(
  "sr",
  "C",
  "SR-ID",
  "Steuerbare Ressource",
  "C816417ST77",
  "Einsatzverantwortlicher",
);
export const tr = lettered("tr", "D", "TR-ID", "Technische Ressource", "D0815A23679", "Netzbetreiber");
export const nelo = lettered("nelo", "E", "NeLo-ID", "Netzlokation", "E1137355921", "Netzbetreiber");
export const nebe = lettered("nebe", "F", "NeBe-ID", "Netzbereich", "F0000000018", "Netzbetreiber");
export const lobue = lettered("lobue", "G", "LoBü-ID", "Lokationsbündel", "G1137355929");
export const paket = lettered(
  "paket",
  "P9",
  "Paket-ID",
  "Netzbetreiberwechsel",
  "P9705070235",
  "Codeinhaber",
);
