/**
 * Reads an input, and folds its records by object. That shows what no gate writes down: which records are faulty where
 * none has run or a decision for a value let them pass, which have been replaced, and which change an ID.
 */
import type { WireRecord } from "../../kafka/codec/record.ts";
import { groupBy } from "../../kafka/partition.ts";
import type { Range, ScannedSlice } from "../../kafka/scan.ts";
import { judgeAndRepair } from "../../routing/repairing.ts";
import { type Known, kindOf, NOTHING } from "../../rules/across/known.ts";
import { type Circumstances, type Keyed, recall } from "../../rules/across/recall.ts";
import { tableOf } from "../../rules/objects.ts";
import { correctionsFor, NO_REFERENCE, waiverFor } from "../../rules/reference.ts";
import { type Finding, type Verdict, valueIn } from "../../rules/verdict.ts";
import { type Fingerprint, fingerprintOf, hexOf } from "../../state/fingerprint.ts";
import { fingerprintOfKey, keyIn } from "../../state/memory/known-keys.ts";
import { isError, isRepairable, type StoredFinding, storedFindings } from "../model/findings.ts";
import { hasPassed } from "../model/gate.ts";
import { type Homes, idOf, idUsesIn, ROLE } from "../model/id-uses.ts";
import { carryOn, type FaultyRecord, newRecord } from "../model/record.ts";
import { FLAG, nameOfPlace } from "../store/objects.ts";
import { Counting } from "./counting.ts";
import type { TopicExtent } from "./extent.ts";
import { Arrivals } from "./horizon.ts";
import { indexerFor } from "./indexer.ts";
import type { RouteInput } from "./input.ts";
import { noteEvent } from "./own-ids.ts";
import { isAnyTablesDelete, Replacements, type Step } from "./replacements.ts";
import type { Sync } from "./sync.ts";
import { CaseUpdater } from "./updater.ts";

/** For a record whose schema was not to be had, and which therefore counts only by its key. */
const UNJUDGED: Verdict = { valid: true, ids: [], findings: [], row: undefined };

class Fold {
  readonly counting: Counting;
  private readonly sync: Sync;
  private readonly input: RouteInput;
  private readonly updater: CaseUpdater;
  private readonly replacements: Replacements;
  private readonly homes: Homes | undefined;
  private readonly arrivals: Arrivals;
  private readonly circumstances: Circumstances;
  private readonly hasAllLetters: boolean;
  /** By partition, the offsets before which the records have been counted, and indexed for the search. */
  private readonly done: { counted?: Record<number, number>; indexed?: Record<number, number> };
  private readonly ownTypes: Set<string>;
  private readonly lastEvents = new Map<string, Step>();

  constructor(sync: Sync, input: RouteInput, ranges: readonly Range[]) {
    const { store, client, extent } = sync;
    const reference = { ...NO_REFERENCE, targets: client.reference.targets };
    this.sync = sync;
    this.input = input;
    this.updater = new CaseUpdater(sync, input);
    this.replacements = new Replacements(sync, input, this.updater);
    this.homes = Object.keys(store.ids.homes).length > 0 ? store.ids.homes : undefined;
    this.counting = new Counting(store, input, ranges);
    this.arrivals = new Arrivals(store.notes, input.name, extent.at);
    this.circumstances = { rules: input.rules, topic: input.name, reference: () => reference };
    this.hasAllLetters = sync.isWhole(sync.topicOf("dlq", input));
    this.done = store.notes.get(`read before ${input.name}`) ?? {};
    this.ownTypes = new Set(store.notes.get<string[]>(`own types ${input.name}`));
  }

  async add(slice: ScannedSlice): Promise<void> {
    const { sync, input } = this;
    const { topic, partition } = slice;
    const { from, to } = sync.options.period ?? {};
    const isInPeriod = ({ timestamp }: WireRecord) =>
      timestamp >= (from ?? timestamp) && (to === undefined || timestamp < to);
    const records = (from ?? to) === undefined ? slice.records : slice.records.filter(isInPeriod);
    const { repairs } = sync.options;
    const [first, last] = [records[0], records.at(-1)];
    if (!first || !last) return;
    const faulty = sync.store.records.between({ topic, partition, offset: first.offset }, last.offset + 1);
    const faultyAt = new Map(groupBy(faulty, ({ offset }) => offset));
    const canJudge = await sync.prepare(input, records, false);
    const [counted = 0, indexed = 0] = [this.done.counted?.[partition], this.done.indexed?.[partition]];
    const mention = sync.store.mentions?.writerFor("input", slice);
    const index = mention && indexerFor(input, mention);

    input.judge.expect(records);
    for (const original of records) {
      const repaired = canJudge && repairs ? judgeAndRepair(original, input.judge, repairs) : undefined;
      const wire = repaired?.record ?? original;
      const verdict = canJudge ? (repaired?.verdict ?? input.judge(wire)) : UNJUDGED;
      const { offset, timestamp } = wire;
      if (offset >= indexed) index?.(wire, verdict, { partition, offset });
      const known =
        faulty.length > 0
          ? faultyAt.get(offset)?.find((one) => one.timestamp === timestamp && !one.gap)
          : undefined;
      const step = { topic, partition, offset, timestamp, wire, table: tableOf(verdict), verdict, known };
      this.addRecord(step);
      if (canJudge) this.counting.add(partition, wire, step.verdict, wire !== original, offset < counted);
    }
  }

  /** Before each commit. */
  save(): void {
    const { sync, input } = this;
    this.counting.save();
    for (const [table, step] of this.lastEvents) noteEvent(sync, input.name, table, step);
    if (!this.homes) return;
    this.arrivals.save();
    sync.store.notes.change(`own types ${input.name}`, [...this.ownTypes]);
  }

  private addRecord(step: Step): void {
    const { wire, verdict, table } = step;
    const { objects } = this.sync.store;
    const names = this.input.objects.of(wire, verdict);
    const key = names.length === 1 && names[0] ? keyIn(names[0]) : undefined;
    if (key) {
      const name = fingerprintOf(key.bytes, key.start, key.end);
      // A tombstone names no table, so it tells nothing of a key that rows of several have.
      if (isAnyTablesDelete(step) && objects.namesakes(step.topic, name).length > 1) return;
      this.addToObject(step, objects.add(step.topic, name, table, key), name);
    } else this.addOfNoObject(step, names);
  }

  private addOfNoObject(step: Step, names: readonly Keyed[]): void {
    const { verdict, table } = step;
    const { objects } = this.sync.store;
    const isHeld = this.isHeld(step);
    if (verdict.noRow?.kind === "truncate" && !isHeld) this.replacements.truncate(step);
    // An event with several rows can only be sent whole, so it is a case of its own. If it goes out, it is each row's latest.
    for (const name of isHeld ? [] : names.flatMap((one) => fingerprintOfKey(one) ?? []))
      this.replacements.ofEarlier(step, name, false);
    if (table !== undefined && !isHeld) this.lastEvents.set(table, step);
    if (this.homes && !verdict.noRow) {
      const slot = objects.add(step.topic, nameOfPlace(step), undefined, undefined);
      objects.setLatest(slot, step.partition, step.offset, step.timestamp);
      objects.setFlags(slot, FLAG.isKnown | FLAG.isRecord | (isHeld ? FLAG.isHeld : 0));
      this.setUses(step, slot, NOTHING);
    }
    if (step.known || !verdict.valid) this.updater.save(this.faultyOf(step, verdict));
  }

  private addToObject(step: Step, slot: number, name: Fingerprint): void {
    const { objects, ids, records, database } = this.sync.store;
    const { wire, verdict, known } = step;
    let flags = objects.flags(slot);
    const latest = flags & FLAG.isKnown ? objects.latest(slot) : undefined;
    let previous = latest && flags & FLAG.isFaulty ? records.at(latest) : undefined;
    let before = ids.knownOf(slot);
    let earlier =
      latest &&
      (flags & FLAG.isHeld
        ? previous?.earlier
        : { timestamp: latest.timestamp, isDelete: (flags & FLAG.isDeleted) !== 0 });

    const hasMoved = latest !== undefined && latest.partition !== step.partition;
    if (hasMoved) flags |= FLAG.hasMoved;
    const replacedAt =
      hasMoved && step.timestamp < latest.timestamp ? latest.timestamp : this.replacements.truncatedAt(step);
    if (replacedAt !== undefined) {
      objects.setFlags(slot, flags);
      if (known) this.updater.save({ ...this.faultyOf(step, verdict), object: hexOf(name), replacedAt });
      return;
    }
    // It is being judged again. Its first ID may be in a record that Kafka has deleted, and a case depends on that.
    if (latest && !hasMoved && step.offset <= latest.offset) {
      before = previous?.ofHistory ? before : NOTHING;
      [previous, earlier] = [undefined, known?.earlier];
    }

    const { isHeld, leaves } = this.recall(step, before);
    const ofHistory: readonly Finding[] =
      step.verdict === verdict
        ? NOTHING
        : step.verdict.findings.filter((one) => !verdict.findings.includes(one));
    const uses = this.setUses(step, slot, leaves);
    const ofOthers = previous?.ofOthers?.filter(({ type, value }) =>
      uses.some(({ id }) => id === idOf(type ?? "", value ?? "")),
    );
    const isFaulty = known !== undefined || !step.verdict.valid || ofOthers?.some(isError) === true;
    const hasOpen = this.replacements.ofEarlier(step, name, isFaulty, (flags & FLAG.isFaulty) !== 0);
    const hasChangedId = !isHeld && ofHistory.some(({ problem }) => problem.code === "id-changed");
    objects.setLatest(slot, step.partition, step.offset, step.timestamp);
    objects.setFlags(
      slot,
      (flags & FLAG.hasMoved) |
        FLAG.isKnown |
        ((verdict === UNJUDGED ? !wire.hasValue : verdict.noRow) ? FLAG.isDeleted : 0) |
        (isHeld ? FLAG.isHeld : 0) |
        (isFaulty || hasOpen ? FLAG.isFaulty : 0) |
        (hasChangedId ? FLAG.hasChangedId : 0),
    );
    if (step.table !== undefined && !isHeld) this.lastEvents.set(step.table, step);
    if (!isFaulty) return;

    // In a flood, a command would otherwise write each case a second time only to add nothing.
    const isSettled =
      known?.gate?.keptAt !== undefined &&
      !known.sent &&
      !known.changes &&
      known.state.consequence !== "unknown";
    if (isSettled && !database.isKept && !this.sync.options.ranges && !earlier && ofHistory.length === 0)
      return;
    const record = this.faultyOf(step, {
      ...step.verdict,
      findings: step.verdict.findings.filter((one) => !ofHistory.includes(one)),
    });
    [record.object, record.earlier] = [hexOf(name), earlier ?? null];
    record.ofHistory = ofHistory.length > 0 ? storedFindings(step.verdict, ofHistory) : undefined;
    if (ofOthers?.length) record.ofOthers = ofOthers;
    if (previous) carryOn(previous, record);
    this.updater.save(record);
  }

  /** Adds to the step's verdict what the object's earlier records show, and says what is known of it afterwards. */
  private recall(step: Step, before: Known): { isHeld: boolean; leaves: Known } {
    const { circumstances } = this;
    const lookUp = () => before;
    // A gate that remembers finds what history shows by itself, and so may hold the record back for it.
    const { remember } = this.input.rules;
    const accepts = (change: Finding) => this.isAccepted(step, change);
    if (remember) step.verdict = recall(step.wire, step.verdict, lookUp, { accepts, ...circumstances });
    const isHeld = this.isHeld(step);
    if (!remember && !isHeld) step.verdict = recall(step.wire, step.verdict, lookUp, circumstances);
    return { isHeld, leaves: (isHeld ? step.verdict.leavesIfHeld : step.verdict.leaves) ?? before };
  }

  private setUses({ topic, timestamp, verdict }: Step, slot: number, known: Known) {
    const { homes } = this;
    const uses = idUsesIn(verdict, known, topic, homes);
    const isSame = !homes && !verdict.leaves && !verdict.leavesIfHeld && known.length > 0;
    if (!isSame) this.sync.store.ids.setUses(slot, uses, homes ? this.arrivals.add(timestamp, verdict) : 0);
    if (homes) for (const { id, role } of uses) if (role <= ROLE.names) this.ownTypes.add(kindOf(id));
    return uses;
  }

  private faultyOf(step: Step, verdict: Verdict): FaultyRecord {
    const record = step.known ?? newRecord(step, null);
    [record.key, record.table, record.inInput] = [step.wire.key, step.table ?? record.table, true];
    if (step.verdict !== UNJUDGED) this.input.judgeInto(record, step.wire, verdict);
    return record;
  }

  /** A redrive sends a change only under a waiver, which may have ended since. */
  private isAccepted(step: Step, change: Finding): boolean {
    const { known } = step;
    if (known?.sent) return !known.sent.isRepaired;
    return known?.gate ? known.gate.outcome === "waived" : !known?.isLetter && this.isCovered(step, change);
  }

  /** As far as the fold can tell. It decides what is known of the object afterwards, but not how the case stands. */
  private isHeld(step: Step): boolean {
    const { known, verdict } = step;
    if (known?.sent) return false;
    if (known?.gate) return known.gate.outcome === "held";
    if (known?.isLetter && !known.letter?.copiedTo) return true;
    if (verdict.valid || this.input.route.mode === "mark") return false;
    if (this.hasAllLetters && hasPassed(this.sync.gateOf(this.input), step)) return false;
    return !verdict.findings.every((finding) => !isError(finding) || this.isCovered(step, finding));
  }

  private isCovered({ topic, wire, verdict }: Step, finding: Finding): boolean {
    const { id, problem } = finding;
    const { reference } = this.sync.client;
    if (!id) return false;
    const [subject, fault] = [
      { topic, key: wire.key },
      { type: id.type, value: valueIn(id), code: problem.code },
    ];
    const stored = () => storedFindings(verdict, [finding])[0] as StoredFinding;
    return !!(
      waiverFor(reference.waivers, subject, fault) ??
      correctionsFor(reference, subject)?.(fault.type, fault.value, stored().path ?? "") ??
      (this.input.standingRepairs?.(fault.code, stored()) && isRepairable(stored(), wire.key))
    );
  }
}

/** Returns whether it got to the end. */
export async function readInput(sync: Sync, extent: TopicExtent, ranges = extent.ranges): Promise<boolean> {
  let fold: Fold | undefined;
  const visit = (slice: ScannedSlice) => {
    fold ??= new Fold(sync, extent.inputs[0] as RouteInput, ranges);
    return fold.add(slice);
  };
  const isThrough = await sync.follow(extent, visit, { ranges, beforeCommit: () => fold?.save() });
  fold?.save();
  fold?.counting.finish();
  return isThrough;
}
