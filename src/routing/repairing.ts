/** A record as it is to be sent: judged, and repaired where that was asked for and makes it pass. */

import { type Header, WireRecord } from "../kafka/codec/record.ts";
import { partitionForKey } from "../kafka/murmur2.ts";
import type { Topic } from "../kafka/topics.ts";
import type { Judge } from "../rules/judge.ts";
import { type Repair, type RepairOptions, repair } from "../rules/repair.ts";
import type { Verdict } from "../rules/verdict.ts";
import { HEADER } from "./headers.ts";
import type { Origin, Placement, Route } from "./route.ts";

export interface RepairedRecord {
  readonly record: WireRecord;
  readonly verdict: Verdict;
  readonly repairs: readonly Repair[];
  readonly hasNewKey: boolean;
  /** The verdict on repairs that were tried and were not enough. */
  readonly despite?: Verdict;
}

export function judgeAndRepair(record: WireRecord, judge: Judge, options: RepairOptions): RepairedRecord {
  const verdict = judge(record);
  const repaired =
    options.safe || options.fixes || options.corrections
      ? repair(record, verdict, judge, options)
      : undefined;
  if (!repaired?.verdict.valid)
    return { record, verdict, repairs: [], hasNewKey: false, despite: repaired?.verdict };
  const { key, value, repairs } = repaired;
  const hasNewKey = key !== null && !record.key?.equals(key);
  return {
    record: WireRecord.of({ key, value, headers: record.headers }, record.timestamp, record.offset),
    verdict: repaired.verdict,
    repairs,
    hasNewKey,
  };
}

/** As the gate would, with each repair named in a header. A new key goes where Java's producer would put it. */
export async function placeRepaired(
  route: Route,
  input: Topic,
  origin: Origin,
  repaired: RepairedRecord,
  marks: readonly Header[] = [],
): Promise<Placement> {
  const { record, verdict, repairs, hasNewKey } = repaired;
  const headers =
    repairs.length > 0 ? [...marks, { key: HEADER.repairs, value: JSON.stringify(repairs) }] : marks;
  const from =
    hasNewKey && record.key
      ? { ...origin, partition: partitionForKey(record.key, input.partitions) }
      : origin;
  return (
    (headers.length === 0 && route.placeAtOnce(from, record, verdict)) ||
    route.place(from, record, verdict, headers)
  );
}
