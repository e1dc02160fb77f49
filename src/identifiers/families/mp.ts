/**
 * MP-ID: the thirteen digits of a Marktpartner. The first two name the issuer and so the check method.
 * Sources: BDEW, Identifikatoren in der Marktkommunikation 1.2; the register of market partners for `19…`.
 */
import { bdew, gs1 } from "../check-digits.ts";
import { checkDigit, type Definition, DIGIT, layout } from "../form.ts";
import type { Details } from "../types.ts";

const NATIONAL = [
  { prefix: "99", issuer: "BDEW", sparte: "Strom" },
  { prefix: "98", issuer: "DVGW", sparte: "Gas" },
  { prefix: "19", issuer: "DB Energie", sparte: "Strom" },
] as const;
const NATIONAL_PREFIXES = NATIONAL.map(({ prefix }) => Number(prefix));
const METHOD_BY_PREFIX = Array.from({ length: 100 }, (_, prefix) =>
  NATIONAL_PREFIXES.includes(prefix) ? bdew : gs1,
);

/** BDEW's article and product codes pass the same check digit. */
const PRODUCT_CODE = 999;

const form = layout([13, DIGIT]);

function numberAt(bytes: Uint8Array, start: number, digits: number): number {
  let number = 0;
  for (let at = start; at < start + digits; at++) number = 10 * number + (bytes[at] as number) - 0x30;
  return number;
}

export const mp: Definition = {
  type: "mp",
  name: "MP-ID",
  object: "Marktpartner",
  form: "12 digits (`99` BDEW but not `999`, `98` DVGW, `19` DB Energie, else a GLN); check digit",
  check: "BDEW or GS1",
  outline: /^\d{12}.$/,
  inspect(bytes, start, end) {
    const problem = form(bytes, start, end);
    if (problem) return problem;
    if (numberAt(bytes, start, 3) === PRODUCT_CODE) return { code: "prefix", position: 3, prefixes: [] };
    return checkDigit(METHOD_BY_PREFIX[numberAt(bytes, start, 2)] ?? gs1, bytes, start, end);
  },
  // The issuer of every MP-ID in EDIFACT is asked for, and a spread would take longer than reading its segment.
  details(value): Details {
    const national = NATIONAL.find(({ prefix }) => value.startsWith(prefix));
    const assignedBy = "Codeinhaber";
    return national
      ? { issuer: national.issuer, sparte: national.sparte, assignedBy }
      : { issuer: "GS1", assignedBy };
  },
  examples: ["9900357000003", "9801234567895", "1900100300012", "4006381333931"],
};
