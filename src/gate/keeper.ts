/** Keeps one partition's cases and memory in step with its records, during one session. */
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import type { WireRecord } from "../kafka/codec/record.ts";
import type { Fetched } from "../kafka/reader.ts";
import type { Topic } from "../kafka/topics.ts";
import type { Origin, Placement } from "../routing/route.ts";
import type { Transaction } from "../routing/transaction.ts";
import type { Judge } from "../rules/judge.ts";
import { tableOf } from "../rules/objects.ts";
import type { Reference } from "../rules/reference.ts";
import type { Verdict } from "../rules/verdict.ts";
import { Casebook } from "../state/cases/casebook.ts";
import type { Progress } from "../state/cases/entries.ts";
import { faultOf } from "../state/cases/fault.ts";
import type { Resumption } from "../state/cases/resume.ts";
import type { CaseTable } from "../state/cases/table.ts";
import type { Turn } from "./background.ts";
import { enterUnseen } from "./enter-unseen.ts";
import { Keeping, type Surroundings } from "./keeping.ts";
import type { PartitionState } from "./partition-state.ts";
import { Remembering } from "./remembering.ts";

export interface KeeperSurroundings extends Surroundings {
  readonly reference: () => Reference;
  /** Those of all the input's partitions, this one too. It throws where they are not read merged. */
  readonly all: () => readonly Keeper[];
}

const DAY_MS = 24 * 60 * 60 * 1000;

export class Keeper {
  readonly judge: Judge;
  private readonly keeping: Keeping;
  private readonly around: KeeperSurroundings;
  private readonly transaction: Transaction;
  private readonly casebook: Casebook | undefined;
  private readonly remembering: Remembering | undefined;
  private resumption: Resumption | undefined;
  private caughtUpAt: number;
  private repaired: Progress["repaired"];

  constructor(state: PartitionState, resumption: Resumption, around: KeeperSurroundings) {
    const { route, input, background } = around;
    this.around = around;
    this.transaction = around.transaction;
    this.resumption = resumption;
    this.caughtUpAt = resumption.progress.caughtUpAt;
    this.repaired = resumption.progress.repaired;
    const keeping = new Keeping(state, resumption.progress, around);
    this.keeping = keeping;
    this.remembering = route.topics.memory && new Remembering(keeping);
    this.judge = this.remembering?.judge ?? route.judge;

    const own = input.cases.get(state.partition) as CaseTable;
    const others = input.isShared ? [...input.cases.values()].filter((table) => table !== own) : [];
    const wasRekeyed = async (key: Buffer) =>
      (await background.redrivesOf(route)).wasRekeyed(state.topic, key);
    const erased = () => around.reference().erased;
    const onlyTable = () => keeping.progress.table;
    this.casebook =
      route.topics.cases &&
      new Casebook([own, ...others], { route, sink: keeping, wasRekeyed, erased, onlyTable });
    state.beforeSeal = () => {
      keeping.update({ caughtUpAt: this.caughtUpAt, repaired: this.repaired });
      keeping.seal(this.remembering?.seal());
    };
  }

  /** Writes down where the partition goes on, and what has happened since it was last read. Only the first call does. */
  begin(): void {
    const { keeping, resumption } = this;
    if (!resumption) return;
    this.resumption = undefined;
    for (const warning of resumption.warnings)
      keeping.state.log.warn({ offset: keeping.state.next }, warning);
    for (const gap of resumption.gaps) keeping.gap(gap);
    keeping.touch();
  }

  /** Otherwise it has to be `prepare`d first. */
  mayJudge(fetched: Fetched): boolean | Promise<boolean> {
    this.begin();
    return !this.keeping.progress.unseen && (this.remembering?.mayJudge(fetched) ?? true);
  }

  /** After this, the partition's records before `inputEnd` may be judged. Throws an `Obstacle`, and may be called again. */
  prepare(inputEnd: number, turn: Turn): Promise<void> {
    const { background, route } = this.keeping;
    const work = async () => {
      const history = await background.history(route);
      if (this.casebook) await enterUnseen(this.keeping, this.casebook, history, turn);
      await this.remembering?.prepare(history, inputEnd, turn);
    };
    return this.remembering?.isReady ? work() : background.inLane(work);
  }

  /** Before the records of a fetch. A delete is kept for `delete.retention.ms` after compaction has removed what it deletes. */
  beforeFetched({ from, compactedFrom, end }: Fetched): void {
    if (compactedFrom === undefined || Date.now() - this.caughtUpAt <= this.deletesKeptMs) return;
    if (from > (this.keeping.progress.began ?? 0)) this.lost("compaction", compactedFrom, end);
    this.caughtUpAt = Date.now();
  }

  /** All that the partition had is in the transaction. On a quiet one, that is written down before it is too old to be of use. */
  caughtUp(): void {
    this.caughtUpAt = Date.now();
    if (this.caughtUpAt - this.keeping.progress.caughtUpAt > this.deletesKeptMs / 4) this.keeping.touch();
  }

  /** Kafka has removed these offsets, and so perhaps deletes, before they were read. */
  lost(reason: "retention" | "compaction", from: number, to: number): void {
    const { keeping } = this;
    keeping.gapHere(reason, from, to);
    keeping.update({ missedAt: Date.now() });
    this.remembering?.memory?.forgetAsOf(keeping.progress.missedAt ?? 0);
  }

  /** No key has records that are still to be read in two partitions. */
  settle(): void {
    this.begin();
    this.keeping.update({ partitions: this.input.partitions });
    this.keeping.touch();
  }

  /** The placement is about to join the transaction. It gives no promise where it need not wait. */
  admit(origin: Origin, record: WireRecord, placement: Placement): Promise<void> | undefined {
    const { casebook, remembering } = this;
    if ((!casebook && !remembering) || this.around.reference().erased.has(origin, record)) return undefined;
    const verdict = placement.corrected?.verdict ?? placement.verdict;
    this.keeping.noteTable(verdict);
    if (verdict.noRow?.kind === "truncate" && !placement.deadLettered) return this.truncate(record, verdict);

    if (placement.corrected?.repairs.some(({ code }) => code !== "correction")) {
      const { from = record.offset, to = 0 } = this.repaired ?? {};
      this.repaired = { from: Math.min(from, record.offset), to: Math.max(to, record.offset + 1) };
    }

    const isFlawless = verdict.findings.length === 0;
    const fault =
      isFlawless || !casebook
        ? undefined
        : faultOf(this.around.route, origin, record, placement, this.around.reference());
    const waiting = fault
      ? casebook?.failed(origin, record, verdict, fault)
      : casebook?.passed(record, verdict);
    // Last, since a record that meets an obstacle must teach nothing.
    return waiting
      ? waiting.then(() => remembering?.admit(record, placement))
      : void remembering?.admit(record, placement);
  }

  private get input(): Topic {
    return this.around.route.topics.input as Topic;
  }

  private get deletesKeptMs(): number {
    const { compacted, config } = this.input;
    return compacted ? Number(config["delete.retention.ms"] ?? DAY_MS) : Number.POSITIVE_INFINITY;
  }

  /** It may close more cases than one transaction holds. If the gate dies meanwhile, it is the next record again. */
  private async truncate(record: WireRecord, verdict: Verdict): Promise<void> {
    const { transaction, keeping } = this;
    const keepers = this.input.partitions === 1 ? [this] : this.around.all();
    const touchAll = () => {
      for (const keeper of keepers) keeper.keeping.touch();
    };
    transaction.advance(keeping.state, record.offset);
    let count = 0;
    for (const _ of this.casebook?.truncate(record, verdict, keeping.input.cases.values()) ?? []) {
      if (!transaction.full && ++count % 10_000 !== 0) continue;
      touchAll();
      await transaction.send(true);
      await yieldToEventLoop();
    }
    for (const { remembering } of keepers) remembering?.memory?.forget(tableOf(verdict));
    touchAll();
  }
}
