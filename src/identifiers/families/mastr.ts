/**
 * MaStR-Nummer: a plant or an actor in the Marktstammdatenregister. Three letters, then twelve digits
 * from 9 (eleven in the 2016 form), then for some actors a role of two letters (three in the 2016 form).
 * Source: Bundesnetzagentur, MaStR-Nummernkonzept of 2016 and of May 2019.
 */
import { mastr as method } from "../check-digits.ts";
import {
  checkDigit,
  type Definition,
  DIGIT,
  hasPrefix,
  type Inspect,
  isDigit,
  LETTER,
  layout,
  toText,
} from "../form.ts";
import { CURRENT, LEGACY } from "./mastr-names.ts";

const PREFIX = 3;
const LENGTH = 15;
const LEGACY_LENGTH = 14;

const currentForm = layout([PREFIX, LETTER], [12, DIGIT]);
const legacyForm = layout([PREFIX, LETTER], [11, DIGIT]);

/** Whether every character from `start` on is a capital, and there are at most three. */
function isSuffix(bytes: Uint8Array, start: number, end: number): boolean {
  return start === end || (start < end && end - start <= 3 && /^[A-Z]+$/.test(toText(bytes, start, end)));
}

function wrongSuffix(suffix: string, roles: object | undefined, position: number) {
  if (suffix === "" || (roles ? Object.hasOwn(roles, suffix) : suffix.length === 2)) return undefined;
  return { code: "suffix", position, suffixes: Object.keys(roles ?? {}) } as const;
}

const inspectCurrent: Inspect = (bytes, start, end) => {
  const digitsEnd = start + LENGTH;
  const kind = CURRENT[toText(bytes, start, start + PREFIX)];
  return (
    currentForm(bytes, start, digitsEnd) ??
    wrongSuffix(toText(bytes, digitsEnd, end), kind?.roles, LENGTH + 1) ??
    checkDigit(method, bytes, start, digitsEnd, PREFIX) ??
    (kind && hasPrefix(bytes, start + PREFIX, "9") ? undefined : { code: "unknown-prefix" })
  );
};

const inspectLegacy: Inspect = (bytes, start, end) => {
  const digitsEnd = start + LEGACY_LENGTH;
  const kind = LEGACY[toText(bytes, start, start + PREFIX)];
  return (
    legacyForm(bytes, start, digitsEnd) ??
    (kind ? undefined : { code: "prefix", position: 1, prefixes: Object.keys(LEGACY) }) ??
    wrongSuffix(toText(bytes, digitsEnd, end), kind?.roles, LEGACY_LENGTH + 1) ??
    checkDigit(method, bytes, start, digitsEnd, PREFIX) ?? { code: "legacy-form" }
  );
};

/** Eleven digits from 9, or behind a prefix that 2016 did not know, are a current number that lost one. */
function lostADigit(bytes: Uint8Array, start: number): boolean {
  const prefix = toText(bytes, start, start + PREFIX);
  return hasPrefix(bytes, start + PREFIX, "9") || (prefix in CURRENT && !(prefix in LEGACY));
}

export const mastr: Definition = {
  type: "mastr",
  name: "MaStR-Nummer",
  object: "Marktstammdatenregister",
  form: "3 capitals, `9`, 10 digits; check digit; for some actors a role of 2 capitals",
  check: "MaStR",
  outline: /^[A-Z]{3}(\d{10}|\d{11}).([A-Z]{2,3})?$/,
  inspect(bytes, start, end) {
    const length = end - start;
    const digitsEnd = start + LENGTH;
    if (length === LENGTH || (isSuffix(bytes, digitsEnd, end) && isDigit(bytes[digitsEnd - 1]))) {
      return inspectCurrent(bytes, start, end);
    }
    const legacy =
      length === LEGACY_LENGTH || (length === LEGACY_LENGTH + 3 && isSuffix(bytes, end - 3, end));
    if (legacy && !lostADigit(bytes, start)) return inspectLegacy(bytes, start, end);
    const suffixed = length > LENGTH && isSuffix(bytes, end - 2, end) && !legacy;
    return { code: "length", length, lengths: [suffixed ? LENGTH + 2 : LENGTH] };
  },
  details(value) {
    const [, prefix = "", digits = "", suffix = ""] = /^(\D*)(\d*)(.*)$/.exec(value) ?? [];
    const known = (digits.length === 12 ? CURRENT : LEGACY)[prefix];
    const role = known?.roles[suffix];
    return {
      prefix,
      ...(known && { kind: known.kind, group: known.group }),
      ...(role && { role }),
      ...(known?.sparte && { sparte: known.sparte }),
      issuer: "Bundesnetzagentur",
    };
  },
  examples: ["SEE913862454280", "SNB901234567898AN", "ABR919283764526"],
};
