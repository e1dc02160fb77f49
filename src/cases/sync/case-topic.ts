/** Reads the facts that a gate has written to its case topic. `state/cases/entries.ts` has their forms. */

import { CannotRun } from "../../config/cannot-run.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { Position } from "../../kafka/partition.ts";
import { PARTITION } from "../../routing/case-topic.ts";
import { errorHeadersOf, keptOriginalIn } from "../../routing/dead-letter.ts";
import { HEADER } from "../../routing/headers.ts";
import { repairsIn } from "../../routing/repairing.ts";
import {
  closedIn,
  GAP_PREFIX,
  gapIn,
  KeptStateReader,
  keptIn,
  OpenCaseReader,
  openKeyIn,
  PROGRESS_PREFIX,
  type Progress,
  progressIn,
  type StoredGap,
  type Traits,
} from "../../state/cases/entries.ts";
import { originalNamed } from "../../state/cases/ledger.ts";
import { FOREIGN } from "../../state/log.ts";
import type { Place } from "../model/case.ts";
import { type FaultyRecord, isEarlier, NO_CASE, newRecord, setReport } from "../model/record.ts";
import { countedAs } from "../store/backlog.ts";
import type { TopicExtent } from "./extent.ts";
import type { RouteInput } from "./input.ts";
import type { Sync } from "./sync.ts";
import { CaseUpdater } from "./updater.ts";

/** What the first partition holds beside the open cases, each by its key. */
export interface Entries {
  readonly progress: Record<string, Progress>;
  readonly gaps: Record<string, StoredGap>;
  /** The cases that have changed with no new record, until their records have been changed too. */
  readonly amended: Record<string, { id: string; topic: string; lastSeen: number; traits: Traits }>;
}

export const entriesOf = ({ store }: Sync, { name }: TopicExtent): Entries =>
  store.notes.get(`entries ${name}`) ?? { progress: {}, gaps: {}, amended: {} };

const only = ({ ranges }: TopicExtent, partition: number) =>
  ranges.filter((range) => range.partition === partition);

const foreign = ({ name }: TopicExtent) =>
  new CannotRun(`the case topic "${name}" ${FOREIGN}. Use the version that wrote them.`);

/** The progress and the gaps. The open cases are read with their records, but their keys tell what to look for in the output. */
export async function readEntries(sync: Sync, extent: TopicExtent): Promise<void> {
  const entries = entriesOf(sync, extent);
  const save = () => sync.store.notes.change(`entries ${extent.name}`, entries);
  const reader = new OpenCaseReader();
  let [text, traits, hasAmended] = ["", {} as Traits, Object.keys(entries.amended).length > 0];

  function visit(record: WireRecord): void {
    const open = openKeyIn(record);
    if (!open) {
      visitOther(`${record.key}`, record.value);
      return;
    }
    const input = sync.input(open.home.topic);
    if (hasAmended) delete entries.amended[`${record.key}`];
    if (!input || !record.hasValue) return;
    const own = reader.read(record);
    if (!own) throw foreign(extent);
    if (own.traits !== text) [text, traits] = [own.traits, JSON.parse(own.traits)];
    if (sync.cursors.of(sync.topicOf("output", input)).readAt === undefined)
      sync.store.deliveries(input.output).watch(open.object);
    if (!traits.overtaken && !traits.rekeyed && !traits.mayBeDeleted) return;
    entries.amended[`${record.key}`] = { ...JSON.parse(`${record.value}`), traits };
    hasAmended = true;
  }

  function visitOther(key: string, value: Buffer | null): void {
    if (!key.startsWith(PROGRESS_PREFIX) && !key.startsWith(GAP_PREFIX)) return;
    const table: Record<string, unknown> = key.startsWith(GAP_PREFIX) ? entries.gaps : entries.progress;
    if (value) table[key] = key.startsWith(GAP_PREFIX) ? gapIn(`${value}`) : progressIn(`${value}`);
    else delete table[key];
    if (value && !table[key]) throw foreign(extent);
  }

  // The progress must not get ahead of the records that it vouches for.
  if (extent.short.includes(PARTITION.records)) return;
  await sync.follow(extent, ({ records }) => records.forEach(visit), {
    ranges: only(extent, PARTITION.open),
    beforeCommit: save,
  });
  save();
}

/** Only these of the gate's findings may differ from what a waiver has to name. */
const isInexact = (findings: string) =>
  findings.length > 5000 || findings.includes("…") || findings.includes("paket-state");

/** Such a record would replace its object's record in the range, and is no case of the range itself. */
const isAfterRange = (
  { options: { ranges, period } }: Sync,
  { topic, partition, offset, timestamp }: Place,
) =>
  timestamp >= (period?.to ?? Number.POSITIVE_INFINITY) ||
  ranges?.get(topic)?.some((range) => range.partition === partition && offset >= range.end);

class CaseRecords {
  private readonly sync: Sync;
  private readonly extent: TopicExtent;
  private readonly updaters: ReadonlyMap<string, CaseUpdater>;
  private readonly states = new KeptStateReader();
  /** Then only the topic's own earlier records can bear on a case. */
  private readonly isFirstReading: boolean;

  /** By input and partition, the offset after the last record that was saved. Unset where the store had records before. */
  private ends: ReadonlyMap<string, number[]> | undefined;

  constructor(sync: Sync, extent: TopicExtent) {
    this.sync = sync;
    this.extent = extent;
    this.updaters = new Map(extent.inputs.map((input) => [input.name, new CaseUpdater(sync, input)]));
    this.isFirstReading = sync.cursors.of(extent).partitions[PARTITION.records] === undefined;
    if (sync.store.records.isEmpty) this.ends = new Map(extent.inputs.map(({ name }) => [name, []]));
  }

  /** A store that was away for long has missed the tombstones, but a closed case stays for ever. */
  addClosed(entries: readonly WireRecord[]): void {
    for (const { value } of entries) {
      const closed = value && closedIn(`${value}`);
      if (!closed || !this.updaters.has(closed.topic)) continue;
      const records = this.isFirstReading ? [] : this.sync.store.records.ofCase(closed.id, true);
      this.sync.store.backlog.addClosed(
        closed,
        countedAs(closed, closed.sender),
        records[0]?.state.settledAt ?? closed.closedAt,
      );
      for (const record of records) this.close(record);
      if (closed.closedBy === "delete" || closed.closedBy === "truncate")
        this.noteDelete(closed.id, closed.closedAt);
    }
  }

  /** The input loses a delete long before the letters go. Those of a new store learn of it from the case's first record. */
  private noteDelete(id: string, deletedAt: number): void {
    const { records, database, notes } = this.sync.store;
    const first = originalNamed(id);
    if (!first || !database.isKept) return;
    notes.change("has deleted cases", true);
    this.ends = undefined;
    const known = records.ofCase(id, true);
    for (const record of known.length > 0 ? known : [records.at(first) ?? newRecord(first, null)])
      this.updaters.get(first.topic)?.save({ ...record, deletedAt });
  }

  async addKept(records: readonly WireRecord[]): Promise<void> {
    for (const kept of records) {
      const id = keptIn(kept);
      if (id === undefined) continue;
      if (!kept.hasValue) {
        for (const record of this.sync.store.records.ofCase(id)) this.close(record);
        continue;
      }
      const waiting = this.add(id, kept);
      if (waiting) await waiting;
    }
  }

  amend(): void {
    const entries = entriesOf(this.sync, this.extent);
    for (const { id, topic, lastSeen, traits } of Object.values(entries.amended))
      for (const record of this.sync.store.records.ofCase(id, true)) {
        if (!record.gate || record.timestamp > lastSeen) continue;
        record.isOvertaken ||= traits.overtaken;
        record.gate = {
          ...record.gate,
          rekeyed: traits.rekeyed,
          mayBeDeleted: traits.mayBeDeleted,
          ...(traits.overtaken && { consequence: "stale" }),
        };
        this.updaters.get(topic)?.save(record);
      }
    this.sync.store.notes.change(`entries ${this.extent.name}`, { ...entries, amended: {} });
  }

  /** It gives no promise where the record need not be judged. */
  private add(id: string, kept: WireRecord): Promise<void> | undefined {
    const { sync } = this;
    const [headers, state] = [errorHeadersOf(kept, true), this.states.read(kept)];
    if (!headers || !state) throw foreign(this.extent);
    const { original, findings, rules, omitted } = headers;
    const [input, updater] = [sync.input(original.topic) as RouteInput, this.updaters.get(original.topic)];
    if (!updater || isAfterRange(sync, original)) return undefined;

    const { traits, outcome } = state;
    const record =
      (this.isNew(original) ? undefined : sync.store.records.at(original)) ?? newRecord(original, null);
    record.table = traits.table;
    if (!this.isFirstReading || state.records > 1) this.replaceEarlier(id, record, state.object);
    record.key = kept.header(HEADER.key) ?? null;
    record.object = traits.isObject ? state.object : undefined;
    [record.id, record.firstSeen, record.count] = [id, Number(id.split(":")[3]), state.records];
    setReport(record, findings, rules ?? undefined);
    const repairs = repairsIn(kept);
    if (repairs.length > 0) record.changes ??= { repairs, ownIds: [] };
    record.isLetter ||= outcome === "held" || undefined;
    record.gate = {
      outcome,
      consequence:
        traits.consequence === "missing" || traits.consequence === "stale" ? traits.consequence : undefined,
      keptAt: kept.offset,
      unverified: traits.unverified,
      entry: traits.isObject ? undefined : { name: state.object, traits },
    };

    const isAlike = rules === input.label() && !isInexact(findings);
    if ((isAlike && !input.hasAbout) || omitted !== undefined || record.inInput)
      return void updater.save(record);
    const wire = keptOriginalIn(kept, original);
    return sync.prepare(input, [wire]).then((canJudge) => {
      if (canJudge) input.judgeInto(record, wire);
      else record.isUnjudged = !isAlike || undefined;
      updater.save(record);
    });
  }

  /** It spares a look-up for each case of a flood. */
  private isNew({ topic, partition, offset }: Position): boolean {
    const ends = this.ends?.get(topic);
    if (!ends || offset < (ends[partition] ?? 0)) return false;
    ends[partition] = offset + 1;
    return true;
  }

  /** A case has one record under each ID. What was only predicted or inferred of its object gives way too. */
  private replaceEarlier(id: string, next: FaultyRecord, object: string): void {
    const { records } = this.sync.store;
    const inferred = records
      .liveOf(next.topic, object)
      .filter((one) => one.gate?.keptAt === undefined && isEarlier(one, next));
    for (const one of [...records.ofCase(id).filter(({ gate }) => gate?.keptAt !== undefined), ...inferred]) {
      if (one.number === next.number || (one.table ?? next.table) !== (next.table ?? one.table)) continue;
      if (isEarlier(one, next)) one.replacedAt ??= next.timestamp;
      this.close(one, true);
    }
  }

  /** The input shows whether it is still a case, as it is if the gate has come to it again and let it pass. */
  private close(record: FaultyRecord, evenIfInferred = false): void {
    if (!record.gate && !evenIfInferred) return;
    [record.gate, record.state] = [undefined, NO_CASE];
    this.updaters.get(record.topic)?.save(record);
  }
}

/** `withClosed` is needed only for the backlog over time, and by a store that has read the topic before. */
export async function readCases(sync: Sync, extent: TopicExtent, withClosed: boolean): Promise<void> {
  if (!extent.topic) return;
  const cases = new CaseRecords(sync, extent);
  if (withClosed)
    await sync.follow(extent, ({ records }) => cases.addClosed(records), {
      ranges: only(extent, PARTITION.closed),
    });
  await sync.follow(extent, ({ records }) => cases.addKept(records), {
    ranges: only(extent, PARTITION.records),
  });
  cases.amend();
}
