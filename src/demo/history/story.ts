/** Five months of a small grid operator. It is always the same story, dated back from now. */
import type { Decision } from "../../decisions/decision.ts";
import { pick } from "../identifiers.ts";
import { between, seeded } from "./chance.ts";
import { Chronicle, type Note } from "./chronicle.ts";
import type { Site } from "./grid.ts";
import { badRelease, type LateWaiver, newPartner, oddities } from "./incidents.ts";
import { faultyMaloIds, faultyPartners, MIGRATION_DAY, migrate, placeholders } from "./migration.ts";
import { type Change, routineChange, withSlip } from "./routine.ts";
import { connection, type Entry, installedMeter, newContract } from "./senders.ts";

const SEED = 20_180_201;

export interface History {
  /** Oldest first. */
  readonly entries: readonly Entry[];
  readonly decisions: readonly Decision[];
  readonly notes: readonly Note[];
  readonly lateWaiver: LateWaiver;
  /** The sites that no decision is about, which may go on changing. */
  readonly ordinary: readonly Site[];
}

function everyDay(story: Chronicle, ordinary: readonly Site[]): void {
  const { random } = story;
  function report({ send, site }: Change, day: number): void {
    const isFaulty = random() < 0.09;
    story.send(send, isFaulty ? withSlip(random, site) : site, day);
    if (isFaulty && random() < 0.8) story.fixWithin(20, send, site, day);
  }
  for (let day = MIGRATION_DAY - 1; day > 0; day--) {
    for (let left = between(random, 8, 20); left > 0; left--)
      report(routineChange(random, pick(random, ordinary)), day);
    for (const site of story.newSites(between(random, 0, 2)))
      for (const send of [connection, installedMeter, newContract]) report({ send, site }, day);
  }
}

export function historyUntil(now: number): History {
  const story = new Chronicle(seeded(SEED), now);
  for (const chapter of [faultyMaloIds, placeholders, faultyPartners, badRelease, oddities]) chapter(story);
  const lateWaiver = newPartner(story);
  const ordinary = story.newSites(600);
  for (const site of ordinary) migrate(story, site);
  everyDay(story, ordinary);

  const { entries, decisions, notes } = story;
  return {
    entries: entries.sort((a, b) => a.timestamp - b.timestamp),
    decisions,
    notes,
    lateWaiver,
    ordinary,
  };
}
