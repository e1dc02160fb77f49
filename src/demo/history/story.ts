/** Five months of a small grid operator. It is always the same story, dated back from now. */
import type { Decision } from "../../decisions/decision.ts";
import { between, pick, seeded } from "../random.ts";
import { HistoryBuilder, type UnplacedDecision } from "./builder.ts";
import type { Site } from "./grid.ts";
import { badRelease, type LateWaiver, newPartner, oddities, paddedNight } from "./incidents.ts";
import { faultyMaloIds, faultyPartners, MIGRATION_DAY, migrate, placeholders } from "./migration.ts";
import { routineChange, type SiteChange, withSlip } from "./routine.ts";
import { connection, type HistoryRecord, installedMeter, newContract } from "./senders.ts";

const SEED = 20_180_201;

export interface History {
  /** Oldest first. */
  readonly entries: readonly HistoryRecord[];
  readonly decisions: readonly Decision[];
  readonly notes: readonly UnplacedDecision[];
  readonly lateWaiver: LateWaiver;
  /** The sites that no decision is about, which may go on changing. */
  readonly ordinary: readonly Site[];
}

function everyDay(history: HistoryBuilder, ordinary: readonly Site[]): void {
  const { random } = history;
  function report({ send, site }: SiteChange, day: number): void {
    const isFaulty = random() < 0.09;
    history.send(send, isFaulty ? withSlip(random, site) : site, day);
    if (isFaulty && random() < 0.8) history.fixWithin(20, send, site, day);
  }
  for (let day = MIGRATION_DAY - 1; day > 0; day--) {
    for (let left = between(random, 8, 20); left > 0; left--)
      report(routineChange(random, pick(random, ordinary)), day);
    for (const site of history.newSites(between(random, 0, 2)))
      for (const send of [connection, installedMeter, newContract]) report({ send, site }, day);
  }
}

export function historyUntil(now: number): History {
  const history = new HistoryBuilder(seeded(SEED), now);
  for (const addTo of [faultyMaloIds, placeholders, faultyPartners, badRelease, oddities]) addTo(history);
  const lateWaiver = newPartner(history);
  paddedNight(history);
  const ordinary = history.newSites(200);
  for (const site of ordinary) migrate(history, site);
  everyDay(history, ordinary);

  const { entries, decisions, notes } = history;
  return {
    entries: entries.sort((a, b) => a.timestamp - b.timestamp),
    decisions,
    notes,
    lateWaiver,
    ordinary,
  };
}
