/**
 * MaLo-ID: the eleven digits of a Marktlokation or a Tranche.
 * Source: BDEW, Identifikatoren in der Marktkommunikation 1.2.
 */
import { bdew } from "../check-digits.ts";
import { checked, type Definition, DIGIT, layout, startsWith } from "../form.ts";

export const malo: Definition = {
  type: "malo",
  name: "MaLo-ID",
  object: "Marktlokation",
  form: "10 digits, the first not 0; check digit",
  check: "BDEW",
  outline: /^\d{10}.$/,
  inspect: checked(layout([11, DIGIT]), startsWith(..."123456789"), bdew),
  // Either issuer hands out IDs for Strom and for Gas, so there is no `sparte` here.
  details: (value) => ({ issuer: value < "4" ? "DVGW" : "BDEW", assignedBy: "Netzbetreiber" }),
  examples: ["41373559241", "12345678913"],
};
