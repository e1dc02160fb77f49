/** Made-up identifiers of every type, and the faults that people really make in them. */
import { DEFINITIONS } from "../identifiers/catalogue.ts";
import { identify } from "../identifiers/identify.ts";
import type { IdType } from "../identifiers/types.ts";
import { between, digits, pick, type Random } from "./random.ts";

/** Puts the check digit right, if the type has one. */
export function withCheckDigit(value: string, type: IdType): string {
  const [finding] = identify(value, type).findings;
  if (finding?.code !== "check-digit") return value;
  return value.slice(0, finding.position - 1) + finding.expected + value.slice(finding.position);
}

/** One of the type's examples with other digits, and the check digit that goes with them. */
export function inventId(random: Random, type: IdType): string {
  const { examples } = DEFINITIONS[type];
  for (;;) {
    const example = type === "mp" ? examples[0] : pick(random, examples);
    if (type === "obis") return example;
    // The SG-ID's example is nearly all letters, and digits are as good in their place.
    const varied = type === "sg" ? /./g : /\d/g;
    const rest = example.slice(4).replace(varied, () => digits(random, 1));
    const value = withCheckDigit(example.slice(0, 4) + rest, type);
    if (identify(value, type).findings.length === 0) return value;
  }
}

type Fault = (random: Random, id: string) => string;

/** One wrong digit, or two neighbours swapped. */
const typo: Fault = (random, id) => {
  const at = between(random, 3, id.length - 2);
  const pair = random() < 0.6 ? digits(random, 1) + id.charAt(at + 1) : id.charAt(at + 1) + id.charAt(at);
  return id.slice(0, at) + pair + id.slice(at + 2);
};

/** What a trip through a spreadsheet leaves on a number, and a safe repair takes off. */
export const smudge: Fault = (random, id) =>
  pick(random, [`${id} `, `${id} `, ` ${id}`, `${id}\u00a0`, `${id}.0`, `${id}.0`, `'${id}`]);

const FAULTS: readonly Fault[] = [
  typo,
  typo,
  typo,
  (_, id) => id.slice(0, -1),
  (_, id) => `${id} `,
  (_, id) => `${id.slice(0, 4)}\u00a0${id.slice(4)}`,
  (_, id) => id.toLowerCase(),
  (_, id) => id.replace("0", "O"),
  (_, id) => (/^\d+$/.test(id) ? Number(id).toExponential(5).toUpperCase().replace(".", ",") : id),
  (random, id) => (/^\d+$/.test(id) ? smudge(random, id) : id),
  (random) => pick(random, ["n/a", "unbekannt", "00000000000"]),
  (random) => inventId(random, pick(random, ["malo", "melo"])),
];

/** Tries until the fault can be seen: a typo in an identifier with no check digit cannot. */
const visible =
  (fault: Fault) =>
  (random: Random, id: string, type: IdType): string => {
    for (;;) {
      const spoilt = fault(random, id);
      if (!identify(spoilt, type).valid) return spoilt;
    }
  };

export const spoil = visible((random, id) => pick(random, FAULTS)(random, id));

/** Only for a type with a check digit. */
export const mistype = visible(typo);
