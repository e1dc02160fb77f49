/** What has gone wrong since the migration, beyond the slips of every day. */
import type { Draft } from "../../decisions/decision.ts";
import { between, mistype } from "./chance.ts";
import { type Chronicle, TEAM } from "./chronicle.ts";
import { inventMalo, NETZBETREIBER } from "./grid.ts";
import { migrate } from "./migration.ts";
import { MESSLOKATIONEN } from "./routes.ts";
import { withSmudge, withTypo } from "./routine.ts";
import { changedContract, changedSupplier, connection, installedMeter, newContract } from "./senders.ts";

const RELEASE_DAY = 14;

/** For two days the billing system has a wrong MP-ID for the grid operator itself. */
export function badRelease(story: Chronicle): void {
  const { random } = story;
  const netzbetreiber = mistype(random, NETZBETREIBER, "mp");
  for (const [index, site] of story.newSites(170).entries()) {
    migrate(story, site);
    const day = RELEASE_DAY - between(random, 0, 1);
    const entry = story.send(changedContract, { ...site, netzbetreiber }, day);
    if (index >= 125) story.fixWithin(12, changedContract, site, day);
    if (index >= 6) continue;
    const handOver = { action: "assign", assignee: TEAM.abrechnung, by: TEAM.stammdaten } as const;
    story.note(entry, { ...handOver, reason: "Tritt seit dem Release 7.4 der Abrechnung auf" }, 12);
    if (index > 0) continue;
    const reason =
      "Der Hotfix ist eingespielt. Betroffene Verträge gehen erst bei der nächsten Änderung neu hinaus";
    story.note(entry, { action: "comment", by: TEAM.abrechnung, reason }, 11);
  }
}

/** Single cases, each of a kind of its own, and what the teams have said about them. */
export function oddities(story: Chronicle): void {
  const { random, calendar } = story;
  const migrated = () => {
    const site = story.newSite();
    migrate(story, site);
    return site;
  };
  const assign = (assignee: string, reason: string) =>
    ({ action: "assign", assignee, by: TEAM.stammdaten, reason }) as const;
  const comment = (by: string, reason: string) => ({ action: "comment", by, reason }) as const;

  const built = story.newSite();
  const twoFaults = { ...withTypo(random, built), netzbetreiber: `${NETZBETREIBER}.0` };
  const unknown = story.send(connection, twoFaults, 8);
  story.send(installedMeter, built, 6);
  story.send(newContract, built, 5);
  story.note(unknown, assign(TEAM.netzanschluss, "Neubau, bitte mit dem Antrag abgleichen"), 7);
  story.note(unknown, comment(TEAM.netzanschluss, "Der Antrag ist beim Installateur angefordert"), 4);

  const twin = story.send(connection, { ...story.newSite(), malo: migrated().malo }, 31);
  story.note(twin, assign(TEAM.netzanschluss, "Zwei Anschlüsse mit derselben MaLo-ID"), 29);
  story.note(twin, comment(TEAM.netzanschluss, "Beim Anlegen wurde ein anderer Anschluss kopiert"), 26);

  const renumbered = story.send(connection, { ...migrated(), malo: inventMalo(random) }, 22);
  story.note(
    renumbered,
    comment(TEAM.stammdaten, "Nach dem Umbau neu vergeben. Die alte ID muss bleiben"),
    20,
  );

  const whole = changedSupplier(migrated(), calendar.ago(3));
  const cutOff = story.add({ ...whole, value: `${whole.value}`.slice(0, 210) });
  story.note(cutOff, comment(TEAM.abrechnung, "Die Übertragung ist abgebrochen. Neu angefordert"), 2);

  const persistent = migrated();
  const mistyped = withTypo(random, persistent);
  for (const day of [58, 37]) story.send(changedSupplier, mistyped, day);
  const latest = story.send(changedSupplier, mistyped, 9);
  story.note(latest, assign(TEAM.abrechnung, "Der Lieferant meldet zum dritten Mal mit dieser ID an"), 6);

  const meter = story.send(installedMeter, withSmudge(random, migrated()), 4);
  story.note(meter, assign(TEAM.messwesen, "Aus der Liste des Zählertauschs übernommen"), 3);

  // A contract for a connection that was never reported, and one that has outlived its connection.
  story.send(newContract, story.newSite(), 16);
  const closed = migrate(story, story.newSite());
  story.add({ ...closed.marktlokation, value: null, timestamp: calendar.ago(26) });

  // Held back for another field, while its meter and its contract have gone out.
  const awaited = story.newSite();
  story.send(connection, { ...awaited, netzbetreiber: mistype(random, NETZBETREIBER, "mp") }, 13);
  story.send(installedMeter, awaited, 12);
  story.send(newContract, awaited, 10);

  const demolished = story.newSite();
  const { marktlokation } = migrate(story, demolished, { marktlokation: withTypo(random, demolished) });
  story.add({ ...marktlokation, value: null, timestamp: calendar.ago(47) });
}

/** A waiver to be made once a gate has held back the records of these keys, which are then ready to send. */
export interface LateWaiver {
  readonly id: string;
  readonly draft: Draft<"waive">;
  readonly keys: readonly string[];
}

export function newPartner(story: Chronicle): LateWaiver {
  const messstellenbetreiber = "9908455000004";
  const keys = story.newSites(7).map((site) => {
    migrate(story, site);
    return story.send(installedMeter, { ...site, messstellenbetreiber }, between(story.random, 1, 5)).key;
  });
  const draft = {
    action: "waive",
    topic: MESSLOKATIONEN,
    type: "mp",
    value: messstellenbetreiber,
    code: "check-digit",
    until: story.calendar.dayIn(30),
    by: TEAM.messwesen,
    reason: "Neuer Messstellenbetreiber mit vorläufiger Codenummer",
  } as const;
  return { id: story.idFor("waive"), draft, keys };
}
