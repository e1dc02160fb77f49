/** A small grid operator's area and market partners, all made up. No German postcode begins with 43. */
import { withCheckDigit } from "../identifiers.ts";
import { between, digits, pick, type Random } from "../random.ts";

/** One connection to the grid. It has a Marktlokation, a Messlokation and a contract. */
export interface Site {
  readonly number: number;
  readonly malo: string;
  readonly melo: string;
  readonly meter: string;
  readonly address: { readonly strasse: string; readonly postleitzahl: string; readonly ort: string };
  /** The MP-IDs of those who see to it. */
  readonly netzbetreiber: string;
  readonly messstellenbetreiber: string;
  readonly lieferant: string;
}

const mpId = (start: string) => withCheckDigit(`${start}0`, "mp");

export const NETZBETREIBER = mpId("990843100000");
export const MESSSTELLENBETREIBER = mpId("990843200000");
export const LIEFERANTEN = ["990851700000", "990862400000", "990873900000", "990884600000"].map(mpId);

const TOWNS = [
  { postleitzahl: "43110", ort: "Musterstadt" },
  { postleitzahl: "43112", ort: "Musterstadt" },
  { postleitzahl: "43127", ort: "Lindenau" },
  { postleitzahl: "43135", ort: "Mühlbach" },
  { postleitzahl: "43148", ort: "Eichenfeld" },
];

const STREETS = [
  ...["Haupt", "Bahnhof", "Schul", "Garten", "Berg", "Wald", "Industrie"].map((name) => `${name}straße`),
  ...["Birken", "Mühlen", "Wiesen", "Amsel", "Kirch", "Föhren"].map((name) => `${name}weg`),
  ...["Anger", "Markt", "Sportplatz", "Wasserturm"].map((name) => `Am ${name}`),
];

export const inventMalo = (random: Random): string => withCheckDigit(`5043${digits(random, 6)}0`, "malo");

export const inventMeter = (random: Random): string => digits(random, 8);

export function* sites(random: Random): Generator<Site, never> {
  const taken = new Set<string>();
  for (let number = 10_001; ; number += between(random, 1, 9)) {
    const malo = inventMalo(random);
    if (taken.has(malo)) continue;
    taken.add(malo);
    const town = pick(random, TOWNS);
    yield {
      number,
      malo,
      melo: `DE008431${town.postleitzahl}${`${number}`.padStart(20, "0")}`,
      meter: inventMeter(random),
      address: { strasse: `${pick(random, STREETS)} ${between(random, 1, 84)}`, ...town },
      netzbetreiber: NETZBETREIBER,
      messstellenbetreiber: MESSSTELLENBETREIBER,
      lieferant: pick(random, LIEFERANTEN),
    };
  }
}
