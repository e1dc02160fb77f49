/** OBIS code: `A-B:C.D.E`, optionally `*F`. It names what a register measures. Each group is 0 to 255. */
import { type Definition, type Inspect, isDigit, toText } from "../form.ts";

const SEPARATORS = "-:..*";
const SHORTEST = 9;
const LONGEST = 23;

/** Not a character class: the wording knows it as "a number up to 255". */
export const OBIS_GROUP = "0-255";

const inspectGerman: Inspect = (bytes, start, end) => {
  const length = end - start;
  if (length < SHORTEST || length > LONGEST) return { code: "length", length, lengths: [SHORTEST, LONGEST] };
  for (let at = start, group = 0; ; at++, group++) {
    const first = at;
    let number = 0;
    while (at < end && isDigit(bytes[at])) number = number * 10 + (bytes[at++] as number) - 0x30;
    if (at === first || number > 255)
      return { code: "character", position: first - start + 1, allowed: OBIS_GROUP };
    if (at === end && group >= 4) return undefined;
    if (at === end || bytes[at] !== SEPARATORS.charCodeAt(group)) {
      return { code: "character", position: at - start + 1, allowed: SEPARATORS.charAt(group) };
    }
  }
};

const PARTS: Readonly<Record<string, string>> = {
  n: String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`,
  h: "[0-9A-Fa-f]{2}",
};

/** The same codes as meters and other countries write them. `n` is a number up to 255, and `h` one in hex. */
const FOREIGN_FORMS = [
  // IEC 62056-61 has letters for the groups 96 to 99, and `&` after a reset by hand.
  String.raw`n-n:[CFLP]\.(?:n|[CFLP])(?:\.n)?(?:[*&]n)?`,
  String.raw`n-n:n\.n\.n&n`,
  // SML and DLMS, in hex.
  String.raw`h-h:h\.h\.h(?:[*.]h)?`,
  "0[0-9]hhhh(?:FF|ff)",
  // COSEM's six groups.
  String.raw`n[-.]n[:.]n\.n\.n\.n`,
  // Austria's energy communities.
  String.raw`n-n:n\.n\.n [A-Z]\.[0-9]{2}[A-Z]?`,
].map((form) => form.replace(/[nh]/g, (part) => PARTS[part] as string));
const FOREIGN = new RegExp(`^(?:${FOREIGN_FORMS.join("|")})$`);
const LONGEST_FOREIGN = 30;

export const obis: Definition = {
  type: "obis",
  name: "OBIS-Kennzahl",
  object: "Messgröße",
  form: "`A-B:C.D.E`, optionally `*F`; each 0 to 255",
  check: "none",
  outline: /^\d+-\d+:\d+\.\d+\.\d+(\*\d+)?$/,
  inspect(bytes, start, end) {
    const problem = inspectGerman(bytes, start, end);
    const isForeign = problem && end - start <= LONGEST_FOREIGN && FOREIGN.test(toText(bytes, start, end));
    return isForeign ? { code: "foreign-form" } : problem;
  },
  details: () => ({}),
  examples: ["1-0:1.8.1", "1-0:1.8.0*255"],
};
