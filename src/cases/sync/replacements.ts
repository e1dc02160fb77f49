/** What a record of the input does to the earlier faulty records of its object, or of its table. */
import type { WireRecord } from "../../kafka/codec/record.ts";
import { deletesInAnyTable } from "../../rules/objects.ts";
import type { Verdict } from "../../rules/verdict.ts";
import { type Fingerprint, hexOf } from "../../state/fingerprint.ts";
import type { Place } from "../model/case.ts";
import { isError } from "../model/findings.ts";
import { hasPassed } from "../model/gate.ts";
import { type FaultyRecord, findingsOf, isEarlier } from "../model/record.ts";
import { recordCountsAs, wasOpen } from "../store/backlog.ts";
import type { RouteInput } from "./input.ts";
import type { Sync } from "./sync.ts";
import type { CaseUpdater } from "./updater.ts";

/** One record of the input on its way through the fold. */
export interface Step extends Place {
  readonly wire: WireRecord;
  readonly table: string | undefined;
  /** With what the object's earlier records add, once that is known. */
  verdict: Verdict;
  /** What the gate, a letter or the ledger has told of it. */
  readonly known: FaultyRecord | undefined;
}

/** A tombstone is one even where it could not be judged. */
export const isAnyTablesDelete = ({ wire, verdict }: Step): boolean =>
  !wire.hasValue || deletesInAnyTable(verdict);

type Truncate = Omit<Place, "topic"> & { readonly table: string | undefined };

/** Takes the objects of an input out of the index, as if they had been deleted. */
export function forgetObjects(
  { store: { objects, ids } }: Sync,
  topic: string,
  isMeant: (slot: number) => boolean,
  at: number,
): void {
  for (let slot = 0; slot < objects.size; slot++) {
    if (objects.topicOf(slot) !== topic || !isMeant(slot)) continue;
    ids.setUses(slot, [], at);
    objects.setFlags(slot, 0);
  }
}

export class Replacements {
  private readonly sync: Sync;
  private readonly input: RouteInput;
  private readonly updater: CaseUpdater;
  /** The latest of each table. */
  private truncates: readonly Truncate[];
  /** Cases whose records the fold may never have met. */
  private readonly has: { readonly kept: boolean; readonly inferred: boolean };

  constructor(sync: Sync, input: RouteInput, updater: CaseUpdater) {
    const { notes } = sync.store;
    this.sync = sync;
    this.input = input;
    this.updater = updater;
    this.truncates = notes.get(`truncates ${input.name}`) ?? [];
    this.has = {
      kept: sync.topicOf("cases", input).topic !== undefined,
      inferred: notes.get(`has inferred cases ${input.name}`) === true,
    };
  }

  /**
   * `carriesOn` where the record is faulty itself, and `hadFaulty` where the fold has met a faulty record of the object.
   * Returns whether one is left that this record does not replace.
   */
  ofEarlier(step: Step, name: Fingerprint, carriesOn: boolean, hadFaulty = true): boolean {
    const { sync, input, has } = this;
    if (step.verdict.noRow) this.noteDelete(step, hexOf(name));
    const isPassed = () => hasPassed(sync.gateOf(input), step);
    if (!hadFaulty && !has.inferred && (!has.kept || isPassed())) return false;
    const earlier = sync.store.records
      .liveOf(input.name, hexOf(name))
      .filter(
        (one) =>
          isEarlier(one, step) &&
          one.replacedAt === undefined &&
          (one.table ?? step.table) === (step.table ?? one.table),
      );
    const columns = earlier.length > 0 ? input.objects.columnsOf(step.wire, step.verdict) : undefined;
    let isLeft = false;
    for (const one of earlier) {
      if (this.mayBeOfAnotherTable(step, one)) {
        isLeft = true;
        continue;
      }
      if (!columns?.isPartial || (!one.gate && setsFaultyColumns(columns.names, one))) {
        this.replace(one, step, carriesOn);
        continue;
      }
      isLeft = true;
      // The gate says itself what a partial update has done to its case.
      if (!carriesOn && (one.gate?.keptAt === undefined || !isPassed()))
        this.updater.save({ ...one, isOvertaken: true });
    }
    return isLeft;
  }

  truncate(step: Step): void {
    const { sync, input } = this;
    const { objects, records, notes } = sync.store;
    const { partition, offset, timestamp, table } = step;
    const isMeant = (slot: number) =>
      objects.tableOf(slot) === table && isEarlier(objects.latest(slot), step);
    forgetObjects(sync, input.name, isMeant, Math.min(timestamp, Date.now()));
    for (const one of records.where("live", input.name))
      if (one.table === table && one.replacedAt === undefined && isEarlier(one, step))
        this.replace(one, step, false);
    this.truncates = [
      ...this.truncates.filter((other) => other.table !== table),
      { partition, offset, timestamp, table },
    ];
    notes.set(`truncates ${input.name}`, this.truncates);
  }

  /** The partitions are read one after the other, so a truncate may have been read before a record that it removes. */
  truncatedAt(step: Step): number | undefined {
    if (this.truncates.length === 0) return undefined;
    return this.truncates.find((one) => one.table === step.table && isEarlier(step, one))?.timestamp;
  }

  /** A tombstone names no table. A gate that has passed it has closed the case if it was sure. */
  private mayBeOfAnotherTable(step: Step, record: FaultyRecord): boolean {
    const { sync, input, has } = this;
    if (!isAnyTablesDelete(step) || record.table === undefined) return false;
    return has.kept && hasPassed(sync.gateOf(input), step)
      ? record.gate?.keptAt !== undefined
      : sync.store.objects.hasSeveralTables(input.name);
  }

  /** Also for the records that were replaced long ago. A temporary store shows nobody a record. */
  private noteDelete(step: Step, object: string): void {
    const { records, database } = this.sync.store;
    const { key } = step.wire;
    for (const one of key && database.isKept ? records.withKey(step.topic, key) : [])
      if (
        one.deletedAt === undefined &&
        (one.object ?? object) === object &&
        (one.table ?? step.table) === (step.table ?? one.table) &&
        isEarlier(one, step) &&
        !this.mayBeOfAnotherTable(step, one)
      )
        this.updater.save({ ...one, deletedAt: step.timestamp });
  }

  private replace(record: FaultyRecord, { timestamp, verdict }: Step, carriesOn: boolean): void {
    if (!carriesOn && record.gate?.keptAt === undefined && wasOpen(record))
      this.sync.store.backlog.addClosed(
        record,
        recordCountsAs(record),
        record.state.settledAt ?? record.sent?.at ?? timestamp,
      );
    const gate = record.gate?.keptAt === undefined ? undefined : record.gate;
    const deletedAt = verdict.noRow && this.sync.store.database.isKept ? timestamp : undefined;
    this.updater.save({ ...record, gate, replacedAt: timestamp, deletedAt, ofOthers: undefined });
  }
}

const setsFaultyColumns = (columns: readonly string[], record: FaultyRecord) =>
  findingsOf(record).every(
    (finding) => !isError(finding) || columns.includes(finding.path?.replace(/[.[].*/, "") ?? ""),
  );
