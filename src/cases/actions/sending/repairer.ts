/** Judges one input's records as its gate would today, after the repairs, fixes and corrections that apply. */
import type { WireRecord } from "../../../kafka/codec/record.ts";
import { partitionForKey } from "../../../kafka/murmur2.ts";
import type { Topic } from "../../../kafka/topics.ts";
import { HEADER } from "../../../routing/headers.ts";
import { judgeAndRepair, placeRepaired, type RepairedRecord } from "../../../routing/repairing.ts";
import type { Placement, Route } from "../../../routing/route.ts";
import { markCorrected, NOTHING } from "../../../rules/across/known.ts";
import type { Keyed } from "../../../rules/across/recall.ts";
import { describeFindings } from "../../../rules/describe.ts";
import { correctionsFor } from "../../../rules/reference.ts";
import { fixKey } from "../../../rules/repair.ts";
import { keyIn } from "../../../state/memory/known-keys.ts";
import type { Handover } from "../../../state/memory/records.ts";
import type { Fix } from "../../model/action.ts";
import { placeText } from "../../model/case.ts";
import type { FaultyRecord } from "../../model/record.ts";
import type { Client } from "../../sync/client.ts";
import type { GateMemory } from "../../sync/gate-memory.ts";
import type { RouteInput } from "../../sync/input.ts";
import type { SendOptions } from "../action.ts";
import { fixesFor } from "../fixes.ts";

export class Repairer {
  private readonly client: Client;
  private readonly input: RouteInput;
  private readonly route: Route;
  private readonly repairs: SendOptions["repairs"];

  constructor(client: Client, input: RouteInput, output: Topic, repairs: SendOptions["repairs"]) {
    this.client = client;
    this.input = input;
    this.repairs = repairs;
    // With no dead-letter topic, so that a record that fails again is not written again.
    this.route = input.routeTo({ output }, "enforce");
  }

  /** The partition of the input in which the record's key has its history. */
  partitionOf({ partition }: FaultyRecord, { record, hasNewKey }: RepairedRecord): number {
    return hasNewKey && record.key ? partitionForKey(record.key, this.input.topic.partitions) : partition;
  }

  repair(
    faulty: FaultyRecord,
    record: WireRecord,
    given: readonly Fix[] | undefined,
    memory?: GateMemory,
  ): RepairedRecord {
    const lookUp = (object: Keyed) => {
      const { key } = object;
      if (!key) return undefined;
      // Only a record has a value. Any other name is not its key, and so says nothing about its partition.
      const hasNewKey = "value" in object && !record.key?.equals(key);
      const partition = hasNewKey ? partitionForKey(key, this.input.topic.partitions) : faulty.partition;
      return memory?.keys.get(partition)?.lookUp({ key }) ?? NOTHING;
    };
    const judge = memory ? this.route.judgeWith(lookUp) : this.route.judge;
    const corrections = correctionsFor(this.client.reference, faulty);
    let fixes = given && fixesFor(given, describeFindings(judge(record), Number.POSITIVE_INFINITY));
    // A record that is put right keeps the other changes that it went out with.
    for (const { path, from, to, code } of faulty.state.isHeld ? [] : (faulty.sent?.changes?.repairs ?? [])) {
      const type = judge(record).ids.find(
        (id) => id.result !== "valid" && corrections?.(id.type, from, path),
      )?.type;
      if (code !== "correction" && !type) fixes = new Map([[fixKey(path, from), to], ...(fixes ?? [])]);
    }
    return judgeAndRepair(record, judge, {
      safe: this.repairs.safe,
      key: this.repairs.key,
      standing: this.input.standingRepairs,
      fixes,
      corrections,
    });
  }

  /** What the gate is to remember of the record's object, where that changes. */
  handoverOf(faulty: FaultyRecord, repaired: RepairedRecord): Handover | undefined {
    const { leaves: known } = markCorrected(repaired.verdict, repaired.repairs);
    const [object] = known ? this.route.objects.of(repaired.record, repaired.verdict) : [];
    const key = object && keyIn(object);
    return known && key && { partition: this.partitionOf(faulty, repaired), key, known };
  }

  async place(faulty: FaultyRecord, repaired: RepairedRecord): Promise<Placement> {
    const origin = {
      topic: faulty.topic,
      partition: faulty.partition,
      codec: "gzip",
      now: Date.now(),
    } as const;
    return placeRepaired(this.route, this.input.topic, origin, repaired, [
      { key: HEADER.redriven, value: placeText(faulty) },
    ]);
  }
}
