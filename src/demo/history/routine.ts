/** The changes of an ordinary day, in the history and in the live trickle alike. */
import { mistype, smudge } from "../identifiers.ts";
import { pick, type Random } from "../random.ts";
import { inventMeter, LIEFERANTEN, type Site } from "./grid.ts";
import { changedContract, changedSupplier, connection, installedMeter, type RecordMaker } from "./senders.ts";

/** A site as it is after a change, and the system that reports that. */
export interface SiteChange {
  readonly site: Site;
  readonly send: RecordMaker;
}

export const routineChange = (random: Random, site: Site): SiteChange =>
  pick(random, [
    { send: connection, site },
    { send: changedContract, site },
    { send: installedMeter, site: { ...site, meter: inventMeter(random) } },
    { send: changedSupplier, site: { ...site, lieferant: pick(random, LIEFERANTEN) } },
  ]);

/** The site with a MaLo-ID as a person in a hurry enters it. */
export function withSlip(random: Random, site: Site): Site {
  const { malo } = site;
  const typo = mistype(random, malo, "malo");
  return { ...site, malo: pick(random, [typo, typo, typo, `${malo} `, malo.slice(0, -1), site.melo]) };
}

export const withTypo = (random: Random, site: Site): Site => ({
  ...site,
  malo: mistype(random, site.malo, "malo"),
});

export const withSmudge = (random: Random, site: Site): Site => ({
  ...site,
  malo: smudge(random, site.malo),
});
