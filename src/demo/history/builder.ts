/** Collects the history's records and decisions. Every `day` is a number of working days ago. */
import { type Decision, type DecisionTo, type Draft, decide, idPrefixOf } from "../../decisions/decision.ts";
import { between, digits, type Random } from "../random.ts";
import { type Calendar, calendarOf } from "./calendar.ts";
import { type Site, sites } from "./grid.ts";
import type { HistoryRecord, RecordMaker } from "./senders.ts";

export const TEAM = {
  stammdaten: "Team Stammdaten",
  abrechnung: "Team Abrechnung",
  messwesen: "Team Messwesen",
  netzanschluss: "Team Netzanschluss",
} as const;

type RecordAction = Pick<Decision, "by" | "reason"> &
  ({ readonly action: "dismiss" | "comment" } | { readonly action: "assign"; readonly assignee: string });

/** A decision about one record. It still lacks that record's partition and offset. */
export type UnplacedDecision = RecordAction & Pick<Decision, "id" | "at"> & { readonly about: HistoryRecord };

export class HistoryBuilder {
  readonly random: Random;
  readonly calendar: Calendar;
  readonly entries: HistoryRecord[] = [];
  readonly decisions: Decision[] = [];
  readonly notes: UnplacedDecision[] = [];
  private readonly sites: Generator<Site, never>;

  constructor(random: Random, now: number) {
    this.random = random;
    this.calendar = calendarOf(random, now);
    this.sites = sites(random);
  }

  /** One that no other part of the history has. */
  newSite(): Site {
    return this.sites.next().value;
  }

  newSites(count: number): Site[] {
    return Array.from({ length: count }, () => this.newSite());
  }

  add(entry: HistoryRecord): HistoryRecord {
    this.entries.push(entry);
    return entry;
  }

  send(send: RecordMaker, site: Site, day: number): HistoryRecord {
    return this.add(send(site, this.calendar.ago(day)));
  }

  /** The source puts a record right, more often soon than late. If that is yet to come, the case is still open. */
  fixWithin(days: number, send: RecordMaker, site: Site, faultyOn: number): void {
    const day = faultyOn - between(this.random, 1, between(this.random, 1, days));
    if (day > 0) this.send(send, site, day);
  }

  decide<D extends Draft>(draft: D, day: number): DecisionTo<D["action"]> {
    const decision = { ...decide(draft, this.calendar.ago(day)), id: this.idFor(draft.action) };
    this.decisions.push(decision);
    return decision;
  }

  note(about: HistoryRecord, remark: RecordAction, day: number): void {
    const at = new Date(this.calendar.ago(day)).toJSON();
    this.notes.push({ ...remark, id: this.idFor(remark.action), at, about });
  }

  /** From the seed, so that a decision that is written again replaces itself. */
  idFor(action: Decision["action"]): string {
    return idPrefixOf(action) + digits(this.random, 16, 16);
  }
}
