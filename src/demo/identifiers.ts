/** Made-up identifiers of every type, and the faults that people really make in them. */
import { DEFINITIONS } from "../identifiers/catalogue.ts";
import { identify } from "../identifiers/identify.ts";
import type { IdType } from "../identifiers/types.ts";

export type Random = () => number;

export const pick = <T>(random: Random, items: readonly T[]): T =>
  items[Math.floor(random() * items.length)] as T;

const digit = (random: Random) => `${Math.floor(random() * 10)}`;

/** One of the type's examples with other digits, and the check digit that goes with them. */
export function inventId(random: Random, type: IdType): string {
  const { examples } = DEFINITIONS[type];
  for (;;) {
    const example = type === "mp" ? examples[0] : pick(random, examples);
    if (type === "obis") return example;
    // The SG-ID's example is nearly all letters, and digits are as good in their place.
    const varied = type === "sg" ? /./g : /\d/g;
    let value = example.slice(0, 4) + example.slice(4).replace(varied, () => digit(random));
    const [finding] = identify(value, type).findings;
    if (finding?.code === "check-digit")
      value = value.slice(0, finding.position - 1) + finding.expected + value.slice(finding.position);
    if (identify(value, type).findings.length === 0) return value;
  }
}

const typo = (id: string, random: Random) => id.replace(/\d(?=.{3}$)/, () => digit(random));
const swap = (id: string) => id.replace(/(.)(.)(.{2})$/, "$2$1$3");

const FAULTS: readonly ((id: string, random: Random) => string)[] = [
  typo,
  typo,
  swap,
  (id) => id.slice(0, -1),
  (id) => `${id} `,
  (id) => `${id.slice(0, 4)}\u00a0${id.slice(4)}`,
  (id) => id.toLowerCase(),
  (id) => id.replace("0", "O"),
  (id) => (/^\d+$/.test(id) ? Number(id).toExponential(5).toUpperCase().replace(".", ",") : id),
  (id) => (/^\d+$/.test(id) ? `${id}.0` : id),
  (_, random) => pick(random, ["n/a", "unbekannt", "00000000000"]),
  (_, random) => inventId(random, pick(random, ["malo", "melo"])),
];

/** Always a fault that can be seen: a typo in an identifier with no check digit cannot. */
export function spoil(random: Random, id: string, type: IdType): string {
  for (;;) {
    const spoilt = pick(random, FAULTS)(id, random);
    if (!identify(spoilt, type).valid) return spoilt;
  }
}
