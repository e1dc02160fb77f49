/** The totals of one input, its records by sender, and the fields that go unchecked in it. */
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { Range } from "../../kafka/scan.ts";
import { Coverage, type Gaps, LAST_RECORDS } from "../../rules/coverage/coverage.ts";
import type { Verdict } from "../../rules/verdict.ts";
import { Tally } from "../../telemetry/tally.ts";
import { Timeline } from "../model/timeline.ts";
import { type Counts, countsOf, gapsOfBoth, sumOf } from "../model/totals.ts";
import type { Notes } from "../store/notes.ts";
import type { Store } from "../store/store.ts";
import type { Traffic } from "../store/traffic.ts";
import type { RouteInput } from "./input.ts";

export class Counting {
  private readonly notes: Notes;
  private readonly name: string;
  /** Only the console shows it, so a temporary store is spared the work. */
  private readonly traffic: Traffic | undefined;
  private readonly sender: RouteInput["sender"];
  private readonly earlier: Counts | undefined;
  private readonly tally = new Tally();
  private readonly timeline = new Timeline();
  private readonly coverage: Coverage;
  /** Where each partition's last records begin, until they are reached. */
  private readonly tails: Map<number, number>;
  private repaired = 0;
  private hasAny = false;

  constructor(
    { notes, traffic, database }: Store,
    { name, rules, schemas, sender }: RouteInput,
    ranges: readonly Range[],
  ) {
    this.notes = notes;
    this.name = name;
    this.traffic = database.isKept ? traffic : undefined;
    this.sender = sender;
    this.earlier = notes.get(`counts ${name}`);
    this.coverage = new Coverage(rules, schemas);
    this.tails = new Map(ranges.map(({ partition, end }) => [partition, end - LAST_RECORDS]));
  }

  /** A record that is judged again is not counted again. */
  add(
    partition: number,
    record: WireRecord,
    verdict: Verdict,
    isRepaired: boolean,
    isCounted: boolean,
  ): void {
    if (record.offset >= (this.tails.get(partition) ?? Number.POSITIVE_INFINITY)) {
      this.tails.delete(partition);
      this.coverage.lookCloser();
    }
    this.coverage.add(record, verdict);
    this.hasAny = true;
    if (isCounted) return;
    this.tally.add(verdict, false);
    this.timeline.add(record.timestamp, verdict.valid);
    this.traffic?.add(this.name, this.sender?.of(record, verdict) ?? "", record.timestamp, verdict.valid);
    if (isRepaired) this.repaired++;
  }

  /** Before each commit, so that the counts are those of the records up to the cursors. */
  save(): void {
    if (this.hasAny)
      this.notes.set(
        `counts ${this.name}`,
        sumOf([this.earlier ?? {}, countsOf(this.tally, this.timeline, this.repaired)]),
      );
  }

  finish(): void {
    const note = `unchecked ${this.name}`;
    this.save();
    if (this.hasAny) this.notes.set(note, gapsOfBoth(this.notes.get<Gaps>(note), this.coverage.gaps()));
  }
}
