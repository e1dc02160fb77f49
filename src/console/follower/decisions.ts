/**
 * Follows the topic of decisions into the store, and touches just the cases that a change bears on.
 *
 * Each session reads the whole topic, since it may have been made again, and compaction may have removed a tombstone.
 */
import type { Client } from "../../cases/client.ts";
import type { Reading } from "../../cases/reading.ts";
import type { Dismissals } from "../../cases/settle.ts";
import type { Decision } from "../../decisions/decision.ts";
import { DecisionLedger, JUDGING } from "../../decisions/ledger.ts";
import { DecisionReader, type Entry, Flaws } from "../../decisions/read.ts";
import { snapshotOf } from "../../decisions/snapshot.ts";
import { findDecisionsTopic } from "../../decisions/topic.ts";
import { germanDay } from "../../rules/german-time.ts";
import type { Reference } from "../../rules/reference.ts";
import { DecisionLog } from "../store/decision-log.ts";
import { InForce, type Standing } from "../store/in-force.ts";
import { linkToValue } from "../store/names.ts";

export class Decisions {
  /** Without the dismissals, which may be as many as the cases. */
  readonly ledger = new DecisionLedger();
  readonly log: DecisionLog;
  private readonly reading: Reading;
  private readonly client: Client;
  private reader: DecisionReader | undefined;
  private flaws: Flaws | undefined;
  /** Every decision before this position is in the log as the topic has it. */
  private checked = 0;
  /** What the client's snapshot was made from. Unset after a change to the ledger. */
  private grounds: { files: Reference; day: string } | undefined;

  constructor(reading: Reading) {
    this.reading = reading;
    this.client = reading.client;
    this.log = new DecisionLog(reading.store.database);
  }

  readonly dismissals: Dismissals = (record) => {
    const dismissal = this.log.dismissalOf(record);
    return dismissal && Date.parse(dismissal.at);
  };

  async catchUp(files: Reference): Promise<void> {
    await this.read();
    for (const gone of this.log.remove(this.checked, Number.MAX_SAFE_INTEGER, null)) this.touchCaseOf(gone);

    const day = germanDay(Date.now());
    if (this.grounds?.files === files && this.grounds.day === day) return;
    this.client.snapshot = snapshotOf(this.ledger, files);
    this.touchCovered(new InForce(this.reading.store.database).update(this.ledger, files, day));
    this.grounds = { files, day };
  }

  private async read(): Promise<void> {
    const { cluster, context, reporter } = this.client;
    const { decisions: name, limits } = context.config;
    // The first decision makes the topic.
    if (name === undefined || !(this.reader ?? (await findDecisionsTopic(cluster, name)))) return;
    this.reader ??= new DecisionReader(cluster, name, limits.batchBytes);
    this.flaws ??= new Flaws(name);
    for await (const entries of this.reader.toEnd()) {
      for (const entry of entries) this.add(entry);
      this.reading.commitIfDue();
      reporter.progress(name, this.checked, undefined, "records");
    }
    if (this.flaws.message) reporter.notice(this.flaws.message);
  }

  private add(entry: Entry): void {
    const { offset, id, decision } = entry;
    this.flaws?.note(entry);
    if (!decision || JUDGING.includes(decision.action)) {
      this.ledger.apply(entry);
      this.grounds = undefined;
    }
    const isKnown = decision !== undefined && this.log.has(offset, id);
    const gone = isKnown
      ? this.log.remove(this.checked, offset, null)
      : this.log.remove(this.checked, offset + 1, id);
    this.checked = offset + 1;
    for (const one of gone) this.touchCaseOf(one);
    if (!decision || isKnown) return;
    this.log.add(offset, decision);
    this.touchCaseOf(decision);
  }

  private touchCaseOf(decision: Decision): void {
    const about = decision.action === "revoke" ? this.log.get(decision.revokes) : decision;
    if (about?.action !== "dismiss" && about?.action !== "assign") return;
    const { incidents } = this.reading.store;
    if (about.key !== undefined) this.touchKey(about.key);
    else
      for (const { id, isLatest } of incidents.between(about, about.offset + 1))
        if (isLatest) incidents.touch(id);
  }

  private touchCovered(changes: readonly Standing[]): void {
    const byValue = this.reading.store.database.sql(
      "UPDATE incidents SET isDirty = 1 WHERE id IN (SELECT incident FROM links WHERE name = ?) AND isLatest",
    );
    for (const { key } of changes) if (key !== undefined) this.touchKey(key);
    for (const value of new Set(changes.flatMap((one) => (one.key === undefined ? one.value : []))))
      byValue.run(linkToValue(value));
  }

  private touchKey(key: string): void {
    this.reading.store.database
      .sql(
        "UPDATE incidents SET isDirty = 1 WHERE id IN (SELECT incident FROM listed WHERE key = ?) AND isLatest",
      )
      .run(key);
  }
}
