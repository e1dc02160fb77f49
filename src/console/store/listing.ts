/** Keeps the narrow tables of `tables.ts` in step with the incidents. */
import { caseOf } from "../../cases/cases.ts";
import { IncidentFindings } from "../../cases/judged.ts";
import type { Reading } from "../../cases/reading.ts";
import type { Database } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { aboutRecord } from "../../cleanup/about-record.ts";
import { dayOf } from "../../report/dates.ts";
import { printable } from "../../report/text.ts";
import { correctionsFor, waiverFor } from "../../rules/reference.ts";
import { DecisionLog } from "./decision-log.ts";
import { causesIn, idOfWaiver, kindOf, linkToValue, taskOf } from "./names.ts";

const BATCH = 1000;

/** A row of `listed`. Its lists are JSON. */
interface Entry {
  readonly shape: number;
  readonly since: number;
  readonly key: string | null;
  readonly tasks: string;
  readonly links: string;
}

const distinct = <T>(items: readonly T[]) => [...new Set(items)];

const isSame = (a: Entry | undefined, b: Entry | undefined) =>
  a?.shape === b?.shape && a?.since === b?.since && a?.tasks === b?.tasks && a?.links === b?.links;

export class Listing {
  private readonly reading: Reading;
  private readonly database: Database;
  private readonly decisions: DecisionLog;
  private readonly inputs: readonly string[];
  private readonly shapes = new Map<string, number>();

  constructor(reading: Reading, inputs: readonly string[]) {
    this.reading = reading;
    this.database = reading.store.database;
    this.decisions = new DecisionLog(this.database);
    this.inputs = inputs;
  }

  /**
   * Each case that has changed gets a version above all that a page can have shown. It is a time, so that this also
   * holds after the store was built again.
   */
  async update(): Promise<void> {
    const { reading, database } = this;
    const { store } = reading;
    const version = Math.max(Date.now(), (store.note<number>("version") ?? 0) + 1);
    const next = database.sql<{ incident: number }>(
      `DELETE FROM changed WHERE incident IN (SELECT incident FROM changed LIMIT ${BATCH}) RETURNING incident`,
    );
    let count = 0;
    for (let batch = next.all(); batch.length > 0; batch = next.all()) {
      for (const { incident } of batch) this.relist(store.incidents.byId(incident) as Incident, version);
      count += batch.length;
      reading.commitIfDue();
      if (batch.length === BATCH) await reading.showProgress("listing", count);
    }
    if (count > 0) store.setNote("version", version);
  }

  private relist(incident: Incident, version: number): void {
    const isOurs = this.inputs.includes(incident.topic);
    this.recount(incident, isOurs);
    const old = this.database.sql<Entry>("SELECT * FROM listed WHERE incident = ?").get(incident.id);
    const entry = isOurs && incident.status !== null ? this.entryOf(incident) : undefined;
    if (isSame(old, entry)) return;
    if (old) this.remove(incident.id, old);
    if (entry) this.add(incident.id, entry, version);
  }

  private entryOf(incident: Incident): Entry {
    const { reference } = this.reading.client.snapshot;
    const { found, key } = caseOf(incident, reference, "en");
    const record = aboutRecord(incident);
    const since = found.firstSeen ?? incident.timestamp;
    const causes = causesIn(found.findings);

    const subject = { topic: incident.topic, key };
    const { ownFaults, historyFaults } = new IncidentFindings(incident);
    const links = [...ownFaults, ...historyFaults].flatMap((fault) => {
      if (!fault) return [];
      const waiver = waiverFor(reference.waivers, subject, fault);
      const correction = correctionsFor(reference, subject)?.(fault.type, fault.value, fault.path);
      return [linkToValue(fault.value), waiver && idOfWaiver(waiver), correction?.decision];
    });
    const dismissal = found.status === "dismissed" ? this.decisions.dismissalOf(record) : undefined;
    return {
      shape: this.shapeOf([
        found.topic,
        found.status,
        found.consequence ?? "",
        printable(found.sender ?? ""),
        printable(this.decisions.assigneeOf(record, since) ?? ""),
        incident.isReady,
        incident.isPredicted,
        ` ${distinct(causes.map(kindOf)).sort().join(" ")} `,
      ]),
      since,
      key: record.key ?? null,
      tasks: JSON.stringify(distinct(causes.map(taskOf))),
      links: JSON.stringify(distinct([...links, dismissal?.id]).filter(Boolean)),
    };
  }

  private shapeOf(facets: readonly (string | number)[]): number {
    const name = JSON.stringify(facets);
    const id =
      this.shapes.get(name) ??
      (this.database
        .sql<{ id: number }>(
          "INSERT INTO shapes VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, 0) ON CONFLICT DO UPDATE SET cases = cases RETURNING id",
        )
        .all(...facets)[0]?.id as number);
    this.shapes.set(name, id);
    return id;
  }

  private add(incident: number, entry: Entry, version: number): void {
    const { database } = this;
    const { shape, since, key, tasks, links } = entry;
    database
      .sql("INSERT INTO listed VALUES (?, ?, ?, ?, ?, ?, ?)")
      .run(incident, shape, since, key, tasks, links, version);
    for (const task of JSON.parse(tasks))
      database.sql("INSERT INTO members VALUES (?, ?, ?, ?)").run(task, since, incident, shape);
    for (const name of JSON.parse(links)) database.sql("INSERT INTO links VALUES (?, ?)").run(name, incident);
    this.count(entry, 1);
  }

  private remove(incident: number, entry: Entry): void {
    const { database } = this;
    database.sql("DELETE FROM listed WHERE incident = ?").run(incident);
    for (const task of JSON.parse(entry.tasks))
      database
        .sql("DELETE FROM members WHERE task = ? AND since = ? AND incident = ?")
        .run(task, entry.since, incident);
    for (const name of JSON.parse(entry.links))
      database.sql("DELETE FROM links WHERE name = ? AND incident = ?").run(name, incident);
    this.count(entry, -1);
  }

  private count({ shape, tasks }: Entry, step: 1 | -1): void {
    const { database } = this;
    const more = "ON CONFLICT DO UPDATE SET cases = cases + excluded.cases";
    database.sql("UPDATE shapes SET cases = cases + ? WHERE id = ?").run(step, shape);
    for (const task of JSON.parse(tasks)) {
      database.sql(`INSERT INTO tasks VALUES (?, ?) ${more}`).run(task, step);
      database.sql(`INSERT INTO shares VALUES (?, ?, ?) ${more}`).run(task, shape, step);
    }
  }

  /** The days on which it opened and closed a case, as `Cases.backlog` counts them. */
  private recount({ id, opens, timestamp, closedAt }: Incident, isOurs: boolean): void {
    const { database } = this;
    const day = isOurs ? dayOf(timestamp) : undefined;
    const now = {
      opened: (opens === 1 && day) || null,
      closed: (closedAt !== null && day && dayOf(Math.max(closedAt, timestamp))) || null,
    };
    const old = database.sql<typeof now>("SELECT * FROM counted WHERE incident = ?").get(id);
    if (old?.opened === now.opened && old.closed === now.closed) return;
    database.sql("REPLACE INTO counted VALUES (?, ?, ?)").run(id, now.opened, now.closed);
    const add = database.sql(
      "INSERT INTO days VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET opened = opened + ?2, closed = closed + ?3",
    );
    for (const [days, step] of [
      [old, -1],
      [now, 1],
    ] as const) {
      if (days?.opened) add.run(days.opened, step, 0);
      if (days?.closed) add.run(days.closed, 0, step);
    }
  }
}
