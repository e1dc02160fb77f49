/**
 * The codes of the gas market: five narrower forms of the EIC from office 37, and the Bilanzkreis.
 * Source: DVGW, Codierungssysteme in Deutschland.
 */
import { eic as method } from "../check-digits.ts";
import {
  ALPHANUMERIC,
  checked,
  type Definition,
  DIGIT,
  hasPrefix,
  isDigit,
  LETTER,
  layout,
  startsWith,
} from "../form.ts";
import type { IdType } from "../types.ts";
import { EIC_CHARACTER } from "./eic.ts";

const GAS = { sparte: "Gas", issuer: "DVGW" };

/** A market area or its trading point: the code names the grid operator and the gas quality. */
function market(type: IdType, prefix: string, name: string, object: string, example: string): Definition {
  const form = layout(
    [3, ALPHANUMERIC],
    [6, DIGIT],
    [1, "M"],
    [1, "HL"],
    [4, EIC_CHARACTER],
    [1, ALPHANUMERIC],
  );
  return {
    type,
    name,
    object,
    form: `\`${prefix}\`, 6 digits, \`MH\` or \`ML\`, 4 capitals, digits or hyphens; check character`,
    check: "EIC",
    outline: new RegExp(`^${prefix}\\d{6}M[HL][A-Z0-9-]{4}.$`),
    prefix,
    inspect: checked(form, startsWith(prefix), method),
    details: (value) => ({ netzbetreiber: value.slice(3, 9), gasqualitaet: value.charAt(10), ...GAS }),
    examples: [example],
  };
}

/** A point or zone that is simply numbered. */
function numbered(type: IdType, prefix: string, name: string, object: string, example: string): Definition {
  const digits = 15 - prefix.length;
  const form = layout([prefix.length, ALPHANUMERIC], [digits, DIGIT], [1, ALPHANUMERIC]);
  return {
    type,
    name,
    object,
    form: `\`${prefix}\`, ${digits} digits; check character`,
    check: "EIC",
    outline: new RegExp(`^${prefix}\\d{${digits}}.$`),
    prefix,
    inspect: checked(form, startsWith(prefix), method),
    details: () => ({ ...GAS }),
    examples: [example],
  };
}

export const marktgebiet = market(
  "gas-marktgebiet",
  "37Y",
  "Marktgebiet-Code",
  "Marktgebiet Gas",
  "37Y700100MH10008",
);
export const vhp = market("gas-vhp", "37Z", "VHP-Code", "Virtueller Handelspunkt", "37Z700876ML0001E");
export const nkp = numbered("gas-nkp", "37Z", "NKP-Code", "Netzkopplungspunkt", "37Z0000000007905");
export const ausspeisezone = numbered(
  "gas-ausspeisezone",
  "37Y",
  "Ausspeisezonen-Code",
  "Ausspeisezone",
  "37Y000000000001Z",
);
export const miniMuet = numbered(
  "gas-mini-muet",
  "37ZM",
  "Mini-MÜT-Code",
  "Übertragung zwischen Marktgebieten",
  "37ZM00000000001V",
);

const SHORTEST = 3;
const LONGEST = 16;
const currentForms = Array.from({ length: LONGEST - SHORTEST + 1 }, (_, at) =>
  layout([2, LETTER], [at + 1, ALPHANUMERIC]),
);
/** Until October 2008. */
const legacyForm = layout([8, DIGIT], [1, "B"], [7, ALPHANUMERIC]);

export const bilanzkreis: Definition = {
  type: "gas-bilanzkreis",
  name: "Bilanzkreis-Code",
  object: "Bilanzkreis Gas",
  form: "2 capitals, 1 to 14 capitals or digits",
  check: "none",
  outline: /^([A-Z]{2}[A-Z0-9]{1,14}|98\d{6}B[A-Z0-9]{7})$/,
  inspect(bytes, start, end) {
    const length = end - start;
    const form = currentForms[length - SHORTEST];
    if (!form) return { code: "length", length, lengths: [SHORTEST, LONGEST] };
    if (hasPrefix(bytes, start, "98")) return legacyForm(bytes, start, end) ?? { code: "legacy-form" };
    const problem = form(bytes, start, end);
    if (problem) return problem;
    for (let at = start; at < end; at++) if (isDigit(bytes[at])) return undefined;
    return { code: "unknown-prefix" };
  },
  details: (value) => ({ ...(!value.startsWith("98") && { netzbetreiber: value.slice(0, 2) }), ...GAS }),
  examples: ["THE0BFH002040000", "NCHB400116320000"],
};

const MARKET_AREAS = ["THE0", "NCH", "NCL", "GASPOOL"];
const fullLength = layout([2, LETTER], [14, ALPHANUMERIC]);
const marketArea = startsWith(...MARKET_AREAS);

/** The form above fits almost any word. With no field to go by, only the market areas' own codes count. */
export const unmistakableBilanzkreis: Definition = {
  ...bilanzkreis,
  outline: new RegExp(`^(?=${MARKET_AREAS.join("|")})[A-Z0-9]{16}$`),
  inspect: (bytes, start, end) =>
    fullLength(bytes, start, end) ?? marketArea(bytes, start, end) ?? bilanzkreis.inspect(bytes, start, end),
};
