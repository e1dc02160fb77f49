/**
 * EEG-Anlagenschlüssel: 33 characters for a plant under the Erneuerbare-Energien-Gesetz. The keys in the
 * Marktstammdatenregister hold hyphens, slashes, dots, umlauts and lower case, so little can be checked.
 */
import { ALPHANUMERIC, type Definition, layout, startsWith, VISIBLE } from "../form.ts";

const form = layout([2, ALPHANUMERIC], [30, ` ${VISIBLE}`], [1, VISIBLE]);
const prefix = startsWith("E1", "E2", "E3", "E4");

export const eeg: Definition = {
  type: "eeg",
  name: "EEG-Anlagenschlüssel",
  object: "EEG-Anlage",
  form: "`E1` to `E4`, 31 characters of any kind",
  check: "none",
  outline: /^E\d.{31}$/u,
  inspect: (bytes, start, end) => form(bytes, start, end) ?? prefix(bytes, start, end),
  details: () => ({ sparte: "Strom" }),
  examples: ["E10349010000000Z16979010P00100001"],
};
