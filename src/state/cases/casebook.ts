/** What each record of one partition does to the cases: it opens one, carries it on, closes it, or does nothing. */
import type { Outgoing } from "../../kafka/codec/batch-builder.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { Topic } from "../../kafka/topics.ts";
import { PARTITION } from "../../routing/case-topic.ts";
import type { Origin, Route } from "../../routing/route.ts";
import type { Keyed } from "../../rules/across/recall.ts";
import type { Erased } from "../../rules/erased.ts";
import { type Columns, deletesInAnyTable, tableOf } from "../../rules/objects.ts";
import type { Verdict } from "../../rules/verdict.ts";
import { type Fingerprint, fingerprintOf, hexOf } from "../fingerprint.ts";
import { jsonRecord, outgoingOf, type Sink } from "../log.ts";
import { fingerprintOfKey } from "../memory/known-keys.ts";
import {
  type ClosedBy,
  type Consequence,
  closedRecord,
  idOf,
  keptKey,
  keptState,
  type OpenCase,
  openRecord,
  type Traits,
} from "./entries.ts";
import { causeOf, type Fault } from "./fault.ts";
import type { CaseTable } from "./table.ts";

interface Found {
  readonly table: CaseTable;
  readonly object: Fingerprint;
  readonly open: OpenCase;
  readonly traits: Traits;
}

export interface Surroundings {
  readonly route: Route;
  readonly sink: Sink;
  /** Whether a redrive has sent a record of this key under another. */
  readonly wasRekeyed: (key: Buffer) => Promise<boolean>;
  /** An erasure takes its cases out of the topic. The tables still have them until the next restore. */
  readonly erased: () => Erased;
  /** The table of the partition's events, where all so far have named the same. */
  readonly onlyTable: () => string | null | undefined;
}

/** A record of no object is known by its bytes, so only the very same record stands for it. */
const fingerprintOfBytes = ({ bytes, start, valueEnd }: WireRecord) =>
  fingerprintOf(bytes, start, valueEnd, 1);

/** Rows of two tables may have one key. The case of the second is known by its table too. */
const fingerprintOfNamesake = (object: Keyed, table: string) =>
  fingerprintOfKey(object, fingerprintOf(Buffer.from(table)).a) as Fingerprint;

const tagOf = (columns: Columns | undefined) =>
  hexOf(fingerprintOf(Buffer.from(`${columns?.names.toSorted()}`))).slice(0, 8);

/** Whether the record replaces all that the case's records have set. */
function replaces(columns: Columns | undefined, traits: Traits): boolean {
  if (!columns?.isPartial) return true;
  const names = new Set(columns.names);
  return traits.columns?.every((name) => names.has(name)) ?? false;
}

function consequenceOf({ outcome }: Fault, { change }: Verdict, earlier: Traits | undefined): Consequence {
  if (outcome !== "held") return outcome === "waived" ? "forwarded" : outcome;
  if (!earlier) return change?.operation === "create" ? "missing" : "held";
  if (earlier.outcome === "unknown") return "held";
  return earlier.outcome === "held" && !earlier.overtaken ? earlier.consequence : "stale";
}

export class Casebook {
  /** Its own first. The others are those from which a key may have come. */
  private readonly tables: readonly [CaseTable, ...CaseTable[]];
  private readonly route: Route;
  private readonly topic: Topic;
  private readonly sink: Sink;
  private readonly wasRekeyed: Surroundings["wasRekeyed"];
  private readonly erased: Surroundings["erased"];
  private readonly onlyTable: Surroundings["onlyTable"];
  private last: { readonly traits: Traits; readonly text: string } | undefined;

  constructor(tables: Casebook["tables"], { route, sink, wasRekeyed, erased, onlyTable }: Surroundings) {
    this.tables = tables;
    this.route = route;
    this.topic = route.topics.cases as Topic;
    this.sink = sink;
    this.wasRekeyed = wasRekeyed;
    this.erased = erased;
    this.onlyTable = onlyTable;
  }

  /**
   * For a record that went out and leaves no case. It gives no promise where it need not wait, and changes nothing
   * before it has waited.
   */
  passed(record: WireRecord, verdict: Verdict): Promise<void> | undefined {
    if (this.tables.length === 1 && this.tables[0].size === 0) return undefined;
    let isOfObject = false;
    let waiting: Promise<void> | undefined;
    for (const object of this.route.objects.of(record, verdict)) {
      const fingerprint = fingerprintOfKey(object);
      isOfObject ||= fingerprint !== undefined;
      const found = fingerprint && this.caseOf(object, fingerprint, verdict);
      if (fingerprint && deletesInAnyTable(verdict)) this.doubtNamesakes(object);
      if (!found) continue;
      const { key } = record;
      if (key && found.traits.faultyKey && !found.traits.rekeyed)
        waiting = this.wasRekeyed(key).then((was) =>
          was ? this.amend(found, { rekeyed: true }) : this.supersede(found, record, verdict),
        );
      else this.supersede(found, record, verdict);
    }
    const same = isOfObject ? undefined : this.find(fingerprintOfBytes(record));
    if (same) this.close(same, record, "record");
    return waiting;
  }

  /** For a record that is held back, or goes out with a fault. Like `passed`, it waits only where it has to. */
  failed(origin: Origin, record: WireRecord, verdict: Verdict, fault: Fault): Promise<void> | undefined {
    const objects = this.route.objects.of(record, verdict);
    // An event with several rows can only be sent whole, so it is a case of its own.
    const named = objects.length === 1 ? fingerprintOfKey(objects[0] as Keyed) : undefined;
    if (!named && fault.outcome !== "held" && fault.outcome !== "unknown")
      return objects.length > 1 ? undefined : this.passed(record, verdict);
    const plain = named ?? fingerprintOfBytes(record);
    const found = named ? this.caseOf(objects[0] as Keyed, named, verdict) : this.find(plain);
    const isNamesake = found ? found.traits.isNamesake : named && this.find(named) ? true : undefined;
    const object =
      found?.object ??
      (isNamesake ? fingerprintOfNamesake(objects[0] as Keyed, tableOf(verdict) as string) : plain);
    const table = found?.table ?? this.tables[0];
    const { offset, timestamp } = record;
    const isAgain = found?.open.offset === offset && found.open.firstSeen === timestamp;
    const columns = named && this.route.objects.columnsOf(record, verdict);
    const about = { isObject: named !== undefined, isNamesake, columns };
    const traits = this.traitsOf(record, verdict, fault, about, isAgain ? undefined : found?.traits);
    const open = {
      offset: found?.open.offset ?? offset,
      firstSeen: found?.open.firstSeen ?? timestamp,
      lastSeen: timestamp,
      records: found && !isAgain ? found.open.records + 1 : 1,
      traits: this.textOf(traits),
    };
    const id = idOf(table.home, open);
    const enter = (kept: Outgoing) => {
      this.sink.write(this.topic, PARTITION.records, kept);
      this.dropRecords(id, traits.kept + 1, found?.traits.kept ?? 0);
      this.store(table, object, open);
    };
    const kept = this.route.kept(
      origin,
      record,
      fault.report,
      keptKey(id, traits.parts ? traits.parts.indexOf(tagOf(columns)) + 1 : 1),
      keptState(hexOf(plain), fault.outcome, open),
    );
    return kept instanceof Promise ? kept.then(enter) : void enter(kept);
  }

  /** Closes the earlier cases of the truncate's table, and yields after each. In another partition, time tells what is earlier. */
  *truncate(record: WireRecord, verdict: Verdict, all: Iterable<CaseTable>): Generator<void> {
    const name = tableOf(verdict);
    const isAlone = this.route.topics.input?.partitions === 1;
    for (const table of all) {
      const isInOrder = isAlone || (table === this.tables[0] && this.tables.length === 1);
      for (const [object, open] of table.all()) {
        const traits: Traits = JSON.parse(open.traits);
        const isEarlier = isInOrder || open.lastSeen <= record.timestamp;
        if (traits.table === name && isEarlier && !this.erased().hasCase(table.home, open))
          this.close({ table, object, open, traits }, record, "truncate");
        yield;
      }
    }
  }

  /** Whether a case of the record's objects has a record that is dated later. */
  hasLater(record: WireRecord, verdict: Verdict): boolean {
    return this.route.objects.of(record, verdict).some((object) => {
      const fingerprint = fingerprintOfKey(object);
      const found = fingerprint && this.caseOf(object, fingerprint, verdict);
      return found !== undefined && found.open.lastSeen > record.timestamp;
    });
  }

  /** For a record that names no table, it is the case of the first object with its key. */
  private caseOf(object: Keyed, fingerprint: Fingerprint, verdict: Verdict): Found | undefined {
    const first = this.find(fingerprint);
    if (!first && !this.tables.some(({ namesakeTables }) => namesakeTables.size > 0)) return undefined;
    const table = tableOf(verdict);
    if (table === undefined || first?.traits.table === table) return first;
    const namesake = this.find(fingerprintOfNamesake(object, table));
    return namesake ?? (first?.traits.table === undefined ? first : undefined);
  }

  private find(object: Fingerprint): Found | undefined {
    for (const table of this.tables) {
      const open = table.get(object);
      if (open && !this.erased().hasCase(table.home, open))
        return { table, object, open, traits: JSON.parse(open.traits) };
    }
    return undefined;
  }

  /** In a flood, each case is like the one before. */
  private textOf(traits: Traits): string {
    const { last } = this;
    let isSame = last !== undefined;
    for (const name in traits) isSame &&= traits[name as keyof Traits] === last?.traits[name as keyof Traits];
    if (!last || !isSame) this.last = { traits, text: JSON.stringify(traits) };
    return (this.last as { text: string }).text;
  }

  private traitsOf(
    record: WireRecord,
    verdict: Verdict,
    fault: Fault,
    {
      isObject,
      isNamesake,
      columns,
    }: Pick<Traits, "isObject" | "isNamesake"> & { columns: Columns | undefined },
    earlier: Traits | undefined,
  ): Traits {
    const addsTo = earlier && !replaces(columns, earlier) ? earlier : undefined;
    const isStillHeld = addsTo?.outcome === "held" && fault.outcome !== "held";
    // A record takes the place of one with the same columns, or a busy object would keep them all.
    const parts = columns && [...new Set([...(addsTo ? (addsTo.parts ?? ["whole"]) : []), tagOf(columns)])];
    const { path, type, code, sender, faultyKey } = causeOf(this.route, record, verdict, fault);
    return {
      path,
      type,
      code,
      sender,
      outcome: isStillHeld ? "held" : fault.outcome,
      consequence: isStillHeld ? "stale" : consequenceOf(fault, verdict, earlier),
      isObject,
      table: tableOf(verdict) ?? earlier?.table,
      isNamesake,
      kept: parts?.length ?? 1,
      parts,
      columns: addsTo
        ? addsTo.columns && [...new Set([...addsTo.columns, ...(columns?.names ?? [])])]
        : columns?.names,
      overtaken: isStillHeld || addsTo?.overtaken,
      faultyKey: faultyKey || earlier?.faultyKey,
      rekeyed: fault.rekeyed,
      unverified: fault.unverified || addsTo?.unverified,
    };
  }

  /** A later record of the case's object has gone out. */
  private supersede(found: Found, record: WireRecord, verdict: Verdict): void {
    const { rekeyed, table } = found.traits;
    if (rekeyed) return;
    if (deletesInAnyTable(verdict) && table !== undefined && table !== this.onlyTable())
      this.amend(found, { mayBeDeleted: true });
    else if (verdict.noRow) this.close(found, record, "delete");
    else if (replaces(this.route.objects.columnsOf(record, verdict), found.traits))
      this.close(found, record, "record");
    else if (!found.traits.overtaken)
      this.amend(found, {
        overtaken: true,
        ...(found.traits.outcome === "held" && { consequence: "stale" }),
      });
  }

  private doubtNamesakes(object: Keyed): void {
    for (const { namesakeTables } of this.tables)
      for (const table of namesakeTables) {
        const found = this.find(fingerprintOfNamesake(object, table));
        if (found && !found.traits.mayBeDeleted) this.amend(found, { mayBeDeleted: true });
      }
  }

  private amend({ table, object, open, traits }: Found, changes: Partial<Traits>): void {
    this.store(table, object, { ...open, traits: JSON.stringify({ ...traits, ...changes }) });
  }

  private close({ table, object, open, traits }: Found, { timestamp }: WireRecord, closedBy: ClosedBy): void {
    const closed = closedRecord(table.home, open, traits, { closedAt: timestamp, closedBy });
    this.sink.write(this.topic, PARTITION.closed, outgoingOf(closed));
    this.dropRecords(idOf(table.home, open), 1, traits.kept);
    this.store(table, object, undefined);
  }

  private dropRecords(id: string, first: number, last: number): void {
    for (let number = first; number <= last; number++)
      this.sink.write(this.topic, PARTITION.records, outgoingOf(jsonRecord(keptKey(id, number), null)));
  }

  private store(table: CaseTable, object: Fingerprint, open: OpenCase | undefined): void {
    table.set(object, open, this.sink);
    this.sink.write(this.topic, PARTITION.open, outgoingOf(openRecord(table.home, hexOf(object), open)));
  }
}
