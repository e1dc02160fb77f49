/** OBIS code: `A-B:C.D.E`, optionally `*F`. It names what a register measures. Each group is 0 to 255. */
import { type Definition, isDigit } from "../form.ts";

const SEPARATORS = "-:..*";
const SHORTEST = 9;
const LONGEST = 23;

/** Not a character class: the wording knows it as "a number up to 255". */
export const OBIS_GROUP = "0-255";

export const obis: Definition = {
  type: "obis",
  name: "OBIS-Kennzahl",
  object: "Messgröße",
  form: "`A-B:C.D.E`, optionally `*F`; each 0 to 255",
  check: "none",
  outline: /^\d+-\d+:\d+\.\d+\.\d+(\*\d+)?$/,
  inspect(bytes, start, end) {
    const length = end - start;
    if (length < SHORTEST || length > LONGEST)
      return { code: "length", length, lengths: [SHORTEST, LONGEST] };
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
  },
  details: () => ({}),
  examples: ["1-0:1.8.1", "1-0:1.8.0*255"],
};
