/** The history begins with the move from an old system, and with all that had gone unnoticed in it. */
import { between, mistype } from "./chance.ts";
import { type Chronicle, TEAM } from "./chronicle.ts";
import type { Site } from "./grid.ts";
import { MARKTLOKATIONEN, MESSLOKATIONEN } from "./routes.ts";
import { withSmudge, withTypo } from "./routine.ts";
import { type Entry, migratedContract, migratedMarktlokation, migratedMesslokation } from "./senders.ts";

/** The last of its three days. */
export const MIGRATION_DAY = 105;

const PLACEHOLDER = "00000000000";

type Parts<T> = Record<"marktlokation" | "messlokation" | "contract", T>;

/** `faulty` has the site as the old system had it, for those of its three records in which that differs. */
export function migrate(story: Chronicle, site: Site, faulty: Partial<Parts<Site>> = {}): Parts<Entry> {
  const day = MIGRATION_DAY + between(story.random, 0, 2);
  return {
    marktlokation: story.send(migratedMarktlokation, faulty.marktlokation ?? site, day),
    messlokation: story.send(migratedMesslokation, faulty.messlokation ?? site, day),
    contract: story.send(migratedContract, faulty.contract ?? site, day),
  };
}

/** The contract and the Messlokation have the right ID, so a search finds it. */
export function faultyMaloIds(story: Chronicle): void {
  for (const [count, spoil] of [
    [90, withSmudge],
    [45, withTypo],
  ] as const) {
    for (const site of story.newSites(count)) {
      migrate(story, site, { marktlokation: spoil(story.random, site) });
      if (story.random() < 0.65) story.fixWithin(100, migratedMarktlokation, site, MIGRATION_DAY);
    }
  }
}

export function placeholders(story: Chronicle): void {
  const blank = (site: Site) =>
    migrate(story, site, { marktlokation: { ...site, malo: PLACEHOLDER } }).marktlokation;
  for (const site of story.newSites(55)) {
    blank(site);
    if (story.random() < 0.4) story.fixWithin(100, migratedMarktlokation, site, MIGRATION_DAY);
  }

  const waiver = { action: "waive", type: "malo", value: PLACEHOLDER, code: "placeholder" } as const;
  for (const [index, { key }] of story.newSites(4).map(blank).entries()) {
    const [reason, days] =
      index === 0
        ? ["Baustrom, die MaLo-ID kommt mit dem festen Anschluss", 9]
        : ["Pauschalanlage, die MaLo-ID ist beantragt", 45];
    const until = story.calendar.dayIn(days);
    story.decide({ ...waiver, topic: MARKTLOKATIONEN, key, until, by: TEAM.netzanschluss, reason }, 96);
  }

  for (const [index, reason] of [
    "Das Gebäude ist abgerissen",
    "Der Anschluss ist seit Jahren stillgelegt",
    "Testdatensatz aus dem Altsystem",
    "Testdatensatz aus dem Altsystem",
    "Der Anschluss wurde nie gebaut",
  ].entries())
    story.note(blank(story.newSite()), { action: "dismiss", by: TEAM.stammdaten, reason }, 90 - 17 * index);

  const everyObject = { ...waiver, by: TEAM.stammdaten, until: story.calendar.dayIn(30) };
  const { id } = story.decide({ ...everyObject, reason: "Platzhalter aus der Migration" }, 103);
  const reason = "Zu weit gefasst: gilt auch für neue Anschlüsse. Wird je Objekt entschieden";
  story.decide({ action: "revoke", revokes: id, by: TEAM.stammdaten, reason }, 97);
}

/** Three market partners whose MP-IDs the old system had wrong, and what was decided about each. */
export function faultyPartners(story: Chronicle): void {
  const { random, calendar } = story;
  function meteredBy(count: number, messstellenbetreiber: string) {
    for (const site of story.newSites(count))
      migrate(story, site, { messlokation: { ...site, messstellenbetreiber } });
    const scope = { topic: MESSLOKATIONEN, type: "mp", value: messstellenbetreiber } as const;
    return { action: "waive", ...scope, code: "check-digit", by: TEAM.messwesen } as const;
  }
  const reason = "Früherer Messstellenbetreiber. Die Zähler werden im Turnus getauscht";
  story.decide({ ...meteredBy(32, "9908419000001"), until: calendar.dayIn(80), reason }, 101);
  const pending = "Der Messstellenbetreiber will seine Codenummer nachreichen";
  story.decide({ ...meteredBy(11, "9908407000002"), until: calendar.dayIn(-24), reason: pending }, 88);

  const { lieferant } = story.newSite();
  const value = mistype(random, lieferant, "mp");
  for (const site of story.newSites(24)) migrate(story, site, { contract: { ...site, lieferant: value } });
  story.decide(
    {
      action: "correct",
      type: "mp",
      value,
      to: lieferant,
      until: calendar.dayIn(120),
      by: TEAM.abrechnung,
      reason: "Tippfehler im Lieferantenstamm, vom Lieferanten bestätigt",
    },
    99,
  );
}
