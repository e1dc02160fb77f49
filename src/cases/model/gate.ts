/** How far the gate of one input has come. */
import type { Gap, Place } from "./case.ts";

export interface PassedStretch {
  /** The first offset that a gate has read, and the one at which it goes on. */
  readonly began: number;
  readonly offset: number;
  /** The group's offset, where someone has set it back since. */
  readonly setBackTo?: number | undefined;
  /** The offsets between which it has made safe repairs. */
  readonly repaired?: { readonly from: number; readonly to: number } | undefined;
}

export interface DatedGap extends Gap {
  readonly partition: number;
  readonly firstSeen: number;
}

export interface GateProgress {
  readonly group: string;
  /** Undefined where nothing shows it. */
  readonly remembers?: boolean | undefined;
  /** An object's records may lie in several partitions. */
  readonly isShared: boolean;
  readonly partitions: Readonly<Partial<Record<number, PassedStretch>>>;
  readonly gaps: readonly DatedGap[];
}

type Position = Pick<Place, "partition" | "offset">;

/** These say nothing against the records that the input has now. */
const OF_LOST_RECORDS = ["input-replaced", "compaction"];

export const gapAt = ({ gaps }: GateProgress, { partition, offset }: Position): DatedGap | undefined =>
  gaps.findLast(
    (gap) =>
      gap.partition === partition &&
      gap.from <= offset &&
      offset < (gap.to ?? 0) &&
      !OF_LOST_RECORDS.includes(gap.reason),
  );

/** Whether the gate can vouch for what became of the record. */
export function hasPassed(gate: GateProgress, position: Position): boolean {
  const stretch = gate.partitions[position.partition];
  if (!stretch || position.offset < stretch.began || position.offset >= stretch.offset) return false;
  return gate.gaps.length === 0 || !gapAt(gate, position);
}

export function isAmongRepaired({ partitions }: GateProgress, { partition, offset }: Position): boolean {
  const { from = 0, to = 0 } = partitions[partition]?.repaired ?? {};
  return from <= offset && offset < to;
}

/** Whether a gap may hold a later record of the same object. */
export const isBeforeGap = (
  { gaps, isShared }: GateProgress,
  { partition, offset, timestamp }: Place,
): boolean =>
  gaps.some((gap) => {
    if (gap.reason === "output-replaced" || (gap.partition !== partition && !isShared)) return false;
    return gap.partition === partition && gap.to !== null ? gap.to > offset : gap.firstSeen >= timestamp;
  });
