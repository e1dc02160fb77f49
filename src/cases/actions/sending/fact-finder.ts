/** Gathers from the store what `model/refusal.ts` has to know about a record that would pass. */
import type { Sentence } from "../../../identifiers/wording/sentence.ts";
import type { Topic } from "../../../kafka/topics.ts";
import { checksumOf } from "../../../routing/dead-letter.ts";
import type { RepairedRecord } from "../../../routing/repairing.ts";
import { describeId, shorten } from "../../../rules/describe.ts";
import { waiverFor } from "../../../rules/reference.ts";
import { hexOf } from "../../../state/fingerprint.ts";
import { ABSENT } from "../../../state/key-table.ts";
import { fingerprintOfKey } from "../../../state/memory/known-keys.ts";
import { keepsTimestamps } from "../../../state/memory/learn.ts";
import { MOST_FINDINGS } from "../../model/case.ts";
import { faultOf, isError, type StoredFinding } from "../../model/findings.ts";
import { hasPassed, isBeforeGap } from "../../model/gate.ts";
import { isOwnIn, ownIdsOf } from "../../model/id-uses.ts";
import { type FaultyRecord, gateFindings, isEarlier } from "../../model/record.ts";
import type { SendingFacts } from "../../model/refusal.ts";
import { FLAG } from "../../store/objects.ts";
import type { RouteInput } from "../../sync/input.ts";
import { nameInOutput } from "../../sync/output.ts";
import { lastEventsOf, objectWhoseLatestIs } from "../../sync/own-ids.ts";
import type { Sync } from "../../sync/sync.ts";
import { keyOfObject } from "../../sync/updater.ts";
import type { Conflicts } from "../conflicts.ts";

/** An output that refused the record is asked again when it is placed, and needs no config. */
function mendsAll(reported: readonly StoredFinding[], { repairs }: RepairedRecord): boolean {
  const errors = reported.filter((finding) => isError(finding) && finding.code !== "rejected");
  const isMended = ({ path, value }: StoredFinding) =>
    repairs.some(
      (made) => shorten(made.from) === value && (path === made.path || path?.endsWith(`.${made.path}`)),
    );
  return errors.length < MOST_FINDINGS && errors.every(isMended);
}

export class FactFinder {
  /** By repaired key, the time of the latest record of this run that is to go out under it. */
  readonly newKeys = new Map<string, number>();
  /** The numbers of the change events that this run is going to send. */
  private readonly acceptedParts = new Set<number>();
  private readonly sync: Sync;
  private readonly input: RouteInput;
  private readonly output: Topic;
  private readonly conflicts: Conflicts | undefined;
  /** The other inputs of the same output. */
  private readonly neighbours: readonly RouteInput[];
  private readonly lastEvents: ReturnType<typeof lastEventsOf>;

  constructor(sync: Sync, input: RouteInput, output: Topic, conflicts: Conflicts | undefined) {
    this.sync = sync;
    this.input = input;
    this.output = output;
    this.conflicts = conflicts;
    this.neighbours = sync.inputs.filter((other) => other !== input && other.output === input.output);
    this.lastEvents = lastEventsOf(sync, input.name);
  }

  /** Whether readers have these very bytes already: under its key as this record, or with no key as a later one. */
  isDelivered(faulty: FaultyRecord, { record }: RepairedRecord): boolean {
    const delivered = this.deliveredOf(record);
    if (delivered?.checksum !== checksumOf(record)) return false;
    return record.key ? delivered.timestamp === faulty.timestamp : delivered.timestamp >= faulty.timestamp;
  }

  factsOf(faulty: FaultyRecord, repaired: RepairedRecord, hasMemory: boolean): SendingFacts {
    const { sync, input } = this;
    const gate = sync.gateOf(input);
    const slot = objectWhoseLatestIs(sync, faulty);
    const start =
      sync.topicOf("input", input).ranges.find(({ partition }) => partition === faulty.partition)?.offset ??
      0;
    const isInInput = (faulty.inInput === true || slot !== undefined) && faulty.offset >= start;
    const isEvent = faulty.object === undefined && faulty.table !== undefined;
    const lastEvent = isEvent ? this.lastEvents[faulty.table ?? ""] : undefined;
    const knowsRules = sync.options.hasConfig || !faulty.reported || input.hasRulesOf(faulty.rules);
    return {
      group: gate.group,
      needsConfig: !knowsRules && !mendsAll(gateFindings(faulty), repaired),
      isInInput,
      isBeforeGap: isEvent || (faulty.object !== undefined && isBeforeGap(gate, faulty)),
      isSetBack: faulty.offset >= (gate.partitions[faulty.partition]?.setBackTo ?? Number.POSITIVE_INFINITY),
      hasMoved:
        slot !== undefined &&
        faulty.gate?.keptAt === undefined &&
        sync.store.objects.has(slot, FLAG.hasMoved),
      hasLaterEvents:
        lastEvent !== undefined && isEarlier(faulty, lastEvent) && lastEvent.offset !== faulty.offset,
      repairedKey: repaired.hasNewKey ? this.repairedKeyOf(faulty, repaired) : undefined,
      isSentOver: this.isSentOver(faulty, repaired),
      ...this.partsOf(faulty),
      mayLackRivals: this.mayLackRivals(faulty, repaired),
      neighbour: this.neighbourOf(faulty, repaired),
      output: this.outputOf(faulty, repaired),
      hasUncheckedChange: !hasMemory && this.hasUncheckedChange(faulty, repaired),
      conflict: this.conflictOf(faulty, repaired),
    };
  }

  /** The record is going to be sent, so no other may bring the same own IDs. */
  accept(faulty: FaultyRecord, { verdict }: RepairedRecord): void {
    if (faulty.table !== undefined) this.acceptedParts.add(faulty.number);
    for (const id of ownIdsOf(verdict)) this.conflicts?.claim(faulty, id);
  }

  private deliveredOf(record: RepairedRecord["record"]) {
    return this.sync.store.deliveries(this.output.name).get(nameInOutput(record));
  }

  /** A repaired key has a history of its own: in the input, and in earlier redrives. */
  private repairedKeyOf(faulty: FaultyRecord, { record }: RepairedRecord): SendingFacts["repairedKey"] {
    const { objects, records } = this.sync.store;
    const name = fingerprintOfKey(record);
    const slot = name ? objects.find(faulty.topic, name, faulty.table) : ABSENT;
    if (slot !== ABSENT && objects.has(slot, FLAG.isKnown)) {
      const latest = objects.latest(slot);
      if (isEarlier(faulty, latest)) return "later";
      if (!objects.has(slot, FLAG.isDeleted) || !hasPassed(this.sync.gateOf(this.input), latest))
        return "earlier";
    }
    // The input may have lost the object that has the key.
    const others = [
      ...records.sentUnder(faulty.topic, record.key as Buffer),
      ...(name ? records.liveOf(faulty.topic, hexOf(name)) : []),
    ];
    if (others.some(({ object }) => object !== faulty.object)) return "earlier";
    const delivered = this.deliveredOf(record);
    return delivered && !delivered.isDelete && others.length === 0 && slot === ABSENT ? "earlier" : undefined;
  }

  /** The gate vouches only for its own input, and for the key that the record came with. */
  private mayLackRivals(faulty: FaultyRecord, { hasNewKey }: RepairedRecord): boolean {
    const { sync, input } = this;
    const rivals = [...(hasNewKey ? [input] : []), ...(keyOfObject(faulty) ? this.neighbours : [])];
    return (
      rivals.some((one) => !sync.reachesBack(sync.topicOf("input", one), faulty.timestamp)) &&
      !sync.reachesBack(sync.topicOf("output", input), faulty.timestamp)
    );
  }

  /** Partial updates of one object are faulty side by side, and have to reach readers in their order. */
  private partsOf(faulty: FaultyRecord): Pick<SendingFacts, "hasLaterPart" | "lacksEarlierPart"> {
    const { topic, object, table, number } = faulty;
    if (object === undefined || table === undefined) return {};
    const others = this.sync.store.records
      .liveOf(topic, object)
      .filter((one) => one.number !== number && one.table === table && one.replacedAt === undefined);
    return {
      hasLaterPart: others.some(
        (one) => isEarlier(faulty, one) && !one.state.isHeld && !one.state.isPredicted,
      ),
      lacksEarlierPart: others.some(
        (one) =>
          isEarlier(one, faulty) &&
          one.state.isHeld &&
          one.state.status === "open" &&
          !one.isOvertaken &&
          !this.acceptedParts.has(one.number),
      ),
    };
  }

  /** By another record of this run, or by an earlier redrive from another key. */
  private isSentOver(faulty: FaultyRecord, { record: { key } }: RepairedRecord): boolean {
    const { records } = this.sync.store;
    const isLater = (other: FaultyRecord) =>
      other.number !== faulty.number && other.sent !== undefined && isEarlier(faulty, other);
    if (!key) return false;
    const planned = this.newKeys.size > 0 ? this.newKeys.get(key.toString("base64")) : undefined;
    return (
      (planned ?? Number.NEGATIVE_INFINITY) > faulty.timestamp ||
      records.sentUnder(faulty.topic, key).some(isLater)
    );
  }

  private neighbourOf(faulty: FaultyRecord, { record }: RepairedRecord): SendingFacts["neighbour"] {
    const { objects } = this.sync.store;
    const name = this.neighbours.length > 0 && keyOfObject(faulty) ? fingerprintOfKey(record) : undefined;
    const all = this.neighbours.flatMap((other) => {
      const slot = name ? objects.find(other.name, name) : ABSENT;
      if (slot === ABSENT || !objects.has(slot, FLAG.isKnown)) return [];
      const latest = objects.latest(slot);
      const isSettled = latest.timestamp < faulty.timestamp && hasPassed(this.sync.gateOf(other), latest);
      return isSettled ? [] : { topic: other.name, isLater: latest.timestamp > faulty.timestamp };
    });
    return all.find(({ isLater }) => isLater) ?? all[0];
  }

  private outputOf(faulty: FaultyRecord, { record }: RepairedRecord): SendingFacts["output"] {
    const delivered = keyOfObject(faulty) ? this.deliveredOf(record) : undefined;
    if (
      !delivered ||
      delivered.timestamp < faulty.timestamp ||
      delivered.timestamp === faulty.earlier?.timestamp
    )
      return undefined;
    if (delivered.timestamp === faulty.timestamp) return faulty.state.isHeld ? "unclear" : undefined;
    return keepsTimestamps(this.output) ? "later" : "unclear";
  }

  /** For a record that is judged with no memory, although the copy or the gate that held it back had one. */
  private hasUncheckedChange(faulty: FaultyRecord, { repairs }: RepairedRecord): boolean {
    if (!this.input.rules.remember) return false;
    return gateFindings(faulty).some((finding) => {
      const fault = faultOf(finding);
      if (!fault || !isError(finding) || waiverFor(this.sync.client.reference.waivers, faulty, fault))
        return false;
      if (finding.code === "id-changed") return !repairs.some(({ to }) => to === finding.before);
      return finding.code === "paket-state" && finding.reason === "final";
    });
  }

  /** A correction has been checked when it was made. A fix is checked here, and so is every own ID. */
  private conflictOf(faulty: FaultyRecord, { verdict, repairs }: RepairedRecord): Sentence | undefined {
    const { conflicts } = this;
    if (!conflicts) return undefined;
    const ofFixes = repairs.flatMap(({ code, path, to }) => {
      const id =
        code === "fix" &&
        verdict.ids.find(
          (one) => describeId(one, verdict).path === path && describeId(one, verdict).value === to,
        );
      return (id && conflicts.ofNewValue(faulty, id.type, to, isOwnIn(verdict, id))) || [];
    });
    return ofFixes[0] ?? ownIdsOf(verdict).flatMap((id) => conflicts.ofOwnId(faulty, id) ?? [])[0];
  }
}
