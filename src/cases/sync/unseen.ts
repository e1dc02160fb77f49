/** Enters the cases of the stretches that a gate has passed without writing to the case topic. */

import { tableOf } from "../../rules/objects.ts";
import type { Progress } from "../../state/cases/entries.ts";
import { Redrives } from "../../state/cases/ledger.ts";
import { indexLetters } from "../../state/cases/letters.ts";
import { type Evidence, type Fate, fatesIn } from "../../state/cases/unseen.ts";
import { hexOf } from "../../state/fingerprint.ts";
import { History } from "../../state/history.ts";
import { fingerprintOfKey } from "../../state/memory/known-keys.ts";
import type { DatedGap, PassedStretch } from "../model/gate.ts";
import { carryOn, isEarlier, newRecord, setReport } from "../model/record.ts";
import type { RouteInput } from "./input.ts";
import { readLetters } from "./letters.ts";
import type { Sync } from "./sync.ts";
import { CaseUpdater } from "./updater.ts";

const SHOWN_EVERY = 5000;

/** How far one partition's stretch has been entered. */
interface Entered {
  next: number;
  /** The first offset of which there is a trace. */
  began?: number | undefined;
  missing?: [from: number, to: number] | undefined;
}

export class UnseenStretches {
  hasAny = false;
  private readonly sync: Sync;
  private readonly input: RouteInput;
  private evidence: Evidence | undefined;

  constructor(sync: Sync, input: RouteInput) {
    this.sync = sync;
    this.input = input;
  }

  async enter({
    partition,
    offset,
    began,
    unseen,
  }: Progress): Promise<{ passed: PassedStretch; gaps: Omit<DatedGap, "firstSeen">[] }> {
    const { sync, input } = this;
    if (!unseen) return { passed: { began: began ?? 0, offset }, gaps: [] };
    const note = `unseen ${input.name} ${input.topic.id} ${partition}`;
    const known = sync.store.notes.get<Entered>(note);
    const entered: Entered = known && known.next >= unseen.from ? known : { next: unseen.from, began };
    const isFirst = unseen.isFirst && !known;
    this.hasAny = true;
    if (entered.next < offset)
      await sync.unlessResting(note, () => this.read(partition, entered, offset, isFirst));
    sync.store.notes.change(note, entered);
    const [from = 0, to = 0] = entered.missing ?? [];
    return {
      passed: { began: entered.began ?? entered.next, offset: Math.min(offset, entered.next) },
      gaps: from < to ? [{ partition, from, to, reason: "skipped" }] : [],
    };
  }

  private async read(partition: number, entered: Entered, end: number, isFirst: boolean): Promise<void> {
    const { sync, input } = this;
    const { cluster, context } = sync.client;
    const [letters, ledger, output] = [
      sync.topicOf("dlq", input),
      sync.topicOf("redriven", input),
      sync.topicOf("output", input).topic,
    ];
    if (!letters.topic || !output || ledger.isBarred) return;
    const history = new History(cluster, input.routeTo({ output, dlq: letters.topic }), context);
    if (!this.evidence) {
      await readLetters(sync, letters);
      this.evidence = {
        letters: await indexLetters(history),
        redrives: new Redrives(input.dlq, context.config.limits.batchBytes),
      };
      await this.evidence.redrives.catchUp(cluster);
    }
    const updater = new CaseUpdater(sync, input);
    const stretch = { topic: input.name, partition, offset: entered.next, end, isFirst };
    let count = 0;
    for await (const fate of fatesIn(history, stretch, this.evidence)) {
      if (fate.kind === "known") {
        entered.began ??= fate.record.offset;
        this.add(partition, fate, updater);
      } else if (entered.began !== undefined) {
        // What lies before the first trace lies before the route's start.
        entered.missing = [entered.missing?.[0] ?? fate.from, fate.to];
      }
      if (++count % SHOWN_EVERY === 0) await sync.pause(`cases of ${input.name}`, count);
    }
    entered.next = end;
  }

  /** The later records that the input still has replace it when they are read. */
  private add(
    partition: number,
    { record: wire, verdict, fault }: Fate & { kind: "known" },
    updater: CaseUpdater,
  ): void {
    const { input } = this;
    const { records, notes } = this.sync.store;
    if (!fault) return;
    const [first, second] = input.objects.of(wire, verdict);
    const name = first && !second ? fingerprintOfKey(first) : undefined;
    const place = { topic: input.name, partition, offset: wire.offset, timestamp: wire.timestamp };
    const record = records.at(place) ?? newRecord(place, wire.key);
    if (
      record.gate?.keptAt !== undefined ||
      (!name && fault.outcome !== "held" && fault.outcome !== "unknown")
    )
      return;
    [record.object, record.table] = [name && hexOf(name), tableOf(verdict)];
    setReport(record, JSON.stringify(fault.report.findings), record.rules);
    input.judgeInto(record, wire);
    if (record.replacedAt === undefined)
      record.gate = { outcome: fault.outcome, unverified: fault.unverified };
    for (const earlier of record.object ? records.liveOf(input.name, record.object) : []) {
      if (
        earlier.number === record.number ||
        earlier.inInput ||
        earlier.table !== record.table ||
        !isEarlier(earlier, record)
      )
        continue;
      carryOn(earlier, record);
      updater.save({ ...earlier, gate: undefined, replacedAt: record.timestamp });
    }
    notes.change(`has inferred cases ${input.name}`, true);
    updater.save(record);
  }
}
