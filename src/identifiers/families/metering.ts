/** The Messlokation, and the number of the meter in it. Neither has a check digit. */
import { ALPHANUMERIC, type Definition, DIGIT, hasPrefix, LETTER, layout } from "../form.ts";

const meloForm = layout([2, LETTER], [11, DIGIT], [20, ALPHANUMERIC]);

export const melo: Definition = {
  type: "melo",
  name: "MeLo-ID",
  object: "Messlokation",
  form: "country, 6 digits (grid operator), 5 digits (postcode), 20 capitals or digits",
  check: "none",
  outline: /^[A-Z]{2}\d{11}[A-Z0-9]{20}$/,
  inspect: (bytes, start, end) =>
    meloForm(bytes, start, end) ?? (hasPrefix(bytes, start, "DE") ? undefined : { code: "unknown-prefix" }),
  details: (value) => ({ netzbetreiber: value.slice(2, 8), plz: value.slice(8, 13) }),
  examples: ["DE00056266802AO6G56M11SN51G21M24S"],
};

const meterForm = layout([1, ALPHANUMERIC], [3, LETTER], [10, DIGIT]);
const LAST_MEDIUM = "G".charCodeAt(0);

/** DIN 43849. Many real meters have other numbers, so no field is taken for one unless it is configured. */
export const zaehler: Definition = {
  type: "zaehler",
  name: "Zählernummer",
  object: "DIN 43849",
  form: "medium (`0`–`9`, `A`–`G`), 3 capitals (maker), 10 digits",
  check: "none",
  outline: /^[A-Z0-9][A-Z]{3}\d{10}$/,
  // Other validators accept any letter as the medium, so one past G is no more than a warning.
  inspect: (bytes, start, end) =>
    meterForm(bytes, start, end) ??
    ((bytes[start] as number) > LAST_MEDIUM ? { code: "unknown-prefix" } : undefined),
  details: () => ({}),
  examples: ["7QDS0111223344"],
};
