/** The history begins with the move from an old system, and with all that had gone unnoticed in it. */
import { mistype } from "../identifiers.ts";
import { between } from "../random.ts";
import { type HistoryBuilder, TEAM } from "./builder.ts";
import type { Site } from "./grid.ts";
import { MARKTLOKATIONEN, MESSLOKATIONEN } from "./routes.ts";
import { withSmudge, withTypo } from "./routine.ts";
import {
  type HistoryRecord,
  migratedContract,
  migratedMarktlokation,
  migratedMesslokation,
} from "./senders.ts";

/** The last of its three days. */
export const MIGRATION_DAY = 105;

const PLACEHOLDER = "00000000000";

type SiteRecords<T> = Record<"marktlokation" | "messlokation" | "contract", T>;

/** `faulty` has the site as the old system had it, for those of its three records in which that differs. */
export function migrate(
  history: HistoryBuilder,
  site: Site,
  faulty: Partial<SiteRecords<Site>> = {},
): SiteRecords<HistoryRecord> {
  const day = MIGRATION_DAY + between(history.random, 0, 2);
  return {
    marktlokation: history.send(migratedMarktlokation, faulty.marktlokation ?? site, day),
    messlokation: history.send(migratedMesslokation, faulty.messlokation ?? site, day),
    contract: history.send(migratedContract, faulty.contract ?? site, day),
  };
}

/** The contract and the Messlokation have the right ID, so a search finds it. */
export function faultyMaloIds(history: HistoryBuilder): void {
  for (const [count, spoil] of [
    [90, withSmudge],
    [45, withTypo],
  ] as const) {
    for (const site of history.newSites(count)) {
      migrate(history, site, { marktlokation: spoil(history.random, site) });
      if (history.random() < 0.65) history.fixWithin(100, migratedMarktlokation, site, MIGRATION_DAY);
    }
  }
}

export function placeholders(history: HistoryBuilder): void {
  const blank = (site: Site) =>
    migrate(history, site, { marktlokation: { ...site, malo: PLACEHOLDER } }).marktlokation;
  for (const site of history.newSites(55)) {
    blank(site);
    if (history.random() < 0.4) history.fixWithin(100, migratedMarktlokation, site, MIGRATION_DAY);
  }

  const waiver = { action: "waive", type: "malo", value: PLACEHOLDER, code: "placeholder" } as const;
  for (const [index, { key }] of history.newSites(4).map(blank).entries()) {
    const [reason, days] =
      index === 0
        ? ["Baustrom, die MaLo-ID kommt mit dem festen Anschluss", 9]
        : ["Pauschalanlage, die MaLo-ID ist beantragt", 45];
    const until = history.calendar.dayIn(days);
    history.decide({ ...waiver, topic: MARKTLOKATIONEN, key, until, by: TEAM.netzanschluss, reason }, 96);
  }

  for (const [index, reason] of [
    "Das Gebäude ist abgerissen",
    "Der Anschluss ist seit Jahren stillgelegt",
    "Testdatensatz aus dem Altsystem",
    "Testdatensatz aus dem Altsystem",
    "Der Anschluss wurde nie gebaut",
  ].entries())
    history.note(
      blank(history.newSite()),
      { action: "dismiss", by: TEAM.stammdaten, reason },
      90 - 17 * index,
    );

  const everyObject = { ...waiver, by: TEAM.stammdaten, until: history.calendar.dayIn(30) };
  const { id } = history.decide({ ...everyObject, reason: "Platzhalter aus der Migration" }, 103);
  const reason = "Zu weit gefasst: gilt auch für neue Anschlüsse. Wird je Objekt entschieden";
  history.decide({ action: "revoke", revokes: id, by: TEAM.stammdaten, reason }, 97);
}

/** Three market partners whose MP-IDs the old system had wrong, and what was decided about each. */
export function faultyPartners(history: HistoryBuilder): void {
  const { random, calendar } = history;
  function meteredBy(count: number, messstellenbetreiber: string) {
    for (const site of history.newSites(count))
      migrate(history, site, { messlokation: { ...site, messstellenbetreiber } });
    const scope = { topic: MESSLOKATIONEN, type: "mp", value: messstellenbetreiber } as const;
    return { action: "waive", ...scope, code: "check-digit", by: TEAM.messwesen } as const;
  }
  const reason = "Früherer Messstellenbetreiber. Die Zähler werden im Turnus getauscht";
  history.decide({ ...meteredBy(32, "9908419000001"), until: calendar.dayIn(80), reason }, 101);
  const pending = "Der Messstellenbetreiber will seine Codenummer nachreichen";
  history.decide({ ...meteredBy(11, "9908407000002"), until: calendar.dayIn(-24), reason: pending }, 88);

  const { lieferant } = history.newSite();
  const value = mistype(random, lieferant, "mp");
  for (const site of history.newSites(24))
    migrate(history, site, { contract: { ...site, lieferant: value } });
  history.decide(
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
