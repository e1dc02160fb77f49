/** What has gone wrong since the migration, beyond the slips of every day. */
import type { Draft } from "../../decisions/decision.ts";
import { mistype } from "../identifiers.ts";
import { between } from "../random.ts";
import { type HistoryBuilder, TEAM } from "./builder.ts";
import { inventMalo, NETZBETREIBER } from "./grid.ts";
import { migrate } from "./migration.ts";
import { MESSLOKATIONEN } from "./routes.ts";
import { withSmudge, withTypo } from "./routine.ts";
import { changedContract, changedSupplier, connection, installedMeter, newContract } from "./senders.ts";

const RELEASE_DAY = 14;

/** For two days the billing system has a wrong MP-ID for the grid operator itself. */
export function badRelease(history: HistoryBuilder): void {
  const { random } = history;
  const netzbetreiber = mistype(random, NETZBETREIBER, "mp");
  for (const [index, site] of history.newSites(170).entries()) {
    migrate(history, site);
    const day = RELEASE_DAY - between(random, 0, 1);
    const entry = history.send(changedContract, { ...site, netzbetreiber }, day);
    if (index >= 125) history.fixWithin(12, changedContract, site, day);
    if (index >= 6) continue;
    const handOver = { action: "assign", assignee: TEAM.abrechnung, by: TEAM.stammdaten } as const;
    history.note(entry, { ...handOver, reason: "Tritt seit dem Release 7.4 der Abrechnung auf" }, 12);
    if (index > 0) continue;
    const reason =
      "Der Hotfix ist eingespielt. Betroffene Verträge gehen erst bei der nächsten Änderung neu hinaus";
    history.note(entry, { action: "comment", by: TEAM.abrechnung, reason }, 11);
  }
}

/** After a release, the meter system's nightly run pads every MaLo-ID with zeros. No other cause has as many cases. */
export function paddedNight(history: HistoryBuilder): void {
  for (const [index, site] of history.newSites(400).entries()) {
    migrate(history, site);
    history.add(
      installedMeter({ ...site, malo: `000${site.malo}` }, history.calendar.lastNight + index * 2000),
    );
  }
}

/** Single cases, each of a kind of its own, and what the teams have said about them. */
export function oddities(history: HistoryBuilder): void {
  const { random, calendar } = history;
  const migrated = () => {
    const site = history.newSite();
    migrate(history, site);
    return site;
  };
  const assign = (assignee: string, reason: string) =>
    ({ action: "assign", assignee, by: TEAM.stammdaten, reason }) as const;
  const comment = (by: string, reason: string) => ({ action: "comment", by, reason }) as const;

  const built = history.newSite();
  const twoFaults = { ...withTypo(random, built), netzbetreiber: `${NETZBETREIBER}.0` };
  const unknown = history.send(connection, twoFaults, 8);
  history.send(installedMeter, built, 6);
  history.send(newContract, built, 5);
  history.note(unknown, assign(TEAM.netzanschluss, "Neubau, bitte mit dem Antrag abgleichen"), 7);
  history.note(unknown, comment(TEAM.netzanschluss, "Der Antrag ist beim Installateur angefordert"), 4);

  const twin = history.send(connection, { ...history.newSite(), malo: migrated().malo }, 31);
  history.note(twin, assign(TEAM.netzanschluss, "Zwei Anschlüsse mit derselben MaLo-ID"), 29);
  history.note(twin, comment(TEAM.netzanschluss, "Beim Anlegen wurde ein anderer Anschluss kopiert"), 26);

  const renumbered = history.send(connection, { ...migrated(), malo: inventMalo(random) }, 22);
  history.note(
    renumbered,
    comment(TEAM.stammdaten, "Nach dem Umbau neu vergeben. Die alte ID muss bleiben"),
    20,
  );

  const whole = changedSupplier(migrated(), calendar.ago(3));
  const cutOff = history.add({ ...whole, value: `${whole.value}`.slice(0, 210) });
  history.note(cutOff, comment(TEAM.abrechnung, "Die Übertragung ist abgebrochen. Neu angefordert"), 2);

  const persistent = migrated();
  const mistyped = withTypo(random, persistent);
  for (const day of [58, 37]) history.send(changedSupplier, mistyped, day);
  const latest = history.send(changedSupplier, mistyped, 9);
  history.note(latest, assign(TEAM.abrechnung, "Der Lieferant meldet zum dritten Mal mit dieser ID an"), 6);

  const meter = history.send(installedMeter, withSmudge(random, migrated()), 4);
  history.note(meter, assign(TEAM.messwesen, "Aus der Liste des Zählertauschs übernommen"), 3);

  // A contract for a connection that was never reported, and one that has outlived its connection.
  history.send(newContract, history.newSite(), 16);
  const closed = migrate(history, history.newSite());
  history.add({ ...closed.marktlokation, value: null, timestamp: calendar.ago(26) });

  // Held back for another field, while its meter and its contract have gone out.
  const awaited = history.newSite();
  history.send(connection, { ...awaited, netzbetreiber: mistype(random, NETZBETREIBER, "mp") }, 13);
  history.send(installedMeter, awaited, 12);
  history.send(newContract, awaited, 10);

  const demolished = history.newSite();
  const { marktlokation } = migrate(history, demolished, { marktlokation: withTypo(random, demolished) });
  history.add({ ...marktlokation, value: null, timestamp: calendar.ago(47) });
}

/** A waiver to be made once a gate has held back the records of these keys, which are then ready to send. */
export interface LateWaiver {
  readonly id: string;
  readonly draft: Draft<"waive">;
  readonly keys: readonly string[];
}

export function newPartner(history: HistoryBuilder): LateWaiver {
  const messstellenbetreiber = "9908455000004";
  const keys = history.newSites(7).map((site) => {
    migrate(history, site);
    return history.send(installedMeter, { ...site, messstellenbetreiber }, between(history.random, 1, 5)).key;
  });
  const draft = {
    action: "waive",
    topic: MESSLOKATIONEN,
    type: "mp",
    value: messstellenbetreiber,
    code: "check-digit",
    until: history.calendar.dayIn(30),
    by: TEAM.messwesen,
    reason: "Neuer Messstellenbetreiber mit vorläufiger Codenummer",
  } as const;
  return { id: history.idFor("waive"), draft, keys };
}
