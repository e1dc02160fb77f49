/**
 * Energy Identification Code: sixteen characters for a party (X), an area (Y), a measuring point (Z),
 * a resource (W), a tie line (T), a location (V) or a substation (A). The first two digits name the
 * issuing office. Source: ENTSO-E's coding scheme and its code lists.
 */
import { eic as method } from "../check-digits.ts";
import { ALPHANUMERIC, checkDigit, type Definition, DIGIT, layout, toText } from "../form.ts";
import { ISSUED_INVALID } from "./eic-issued-invalid.ts";

export const EIC_CHARACTER = "A-Z0-9-";

const ISSUERS: Record<string, string> = { "10": "ENTSO-E", "11": "BDEW", "21": "ENTSOG", "37": "DVGW" };

/** An EIC whose third character is one of `kinds`. */
export function eicOfKind(kinds: string): Definition {
  const form = layout([2, DIGIT], [1, kinds], [12, EIC_CHARACTER], [1, ALPHANUMERIC]);
  return {
    type: "eic",
    name: "EIC",
    object: "Energy Identification Code",
    form: `2 digits, one of \`${kinds}\`, 12 capitals, digits or hyphens; check character`,
    check: "EIC",
    outline: new RegExp(`^\\d\\d[${kinds}][A-Z0-9-]{12}.$`),
    inspect(bytes, start, end) {
      const problem = form(bytes, start, end) ?? checkDigit(method, bytes, start, end);
      if (!problem || problem.code === "length") return problem;
      const value = toText(bytes, start, end);
      return ISSUED_INVALID.has(value) && kinds.includes(value.charAt(2))
        ? { code: "issued-invalid" }
        : problem;
    },
    details(value) {
      const office = value.slice(0, 2);
      const issuer = ISSUERS[office];
      return { office, kind: value.charAt(2), ...(issuer && { issuer }) };
    },
    examples: ["11XRWENET12345-2", "10YDE-EON------1", "21Z0000000000228"],
  };
}

export const eic = eicOfKind("XYZWTVA");
