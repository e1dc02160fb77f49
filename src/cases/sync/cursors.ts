/** How far the store has read each topic. */
import type { Range, ScannedSlice } from "../../kafka/scan.ts";
import type { Notes } from "../store/notes.ts";
import type { TopicRole } from "./extent.ts";

export interface Cursor {
  topicId?: string | undefined;
  /** The inputs that it was read for. */
  readers?: readonly string[];
  /** When a reading last began that got to the end. */
  readAt?: number;
  /**
   * `first` is where reading began: above 0, Kafka had already deleted records. `reached` is the furthest that it has
   * ever come, which lies beyond `next` while the records are judged again.
   */
  partitions: Record<
    number,
    {
      first: number;
      next: number;
      reached: number;
      /** When the partition was first looked at. */
      beganAt?: number;
      firstTimestamp?: number | undefined;
      lastTimestamp?: number | undefined;
    }
  >;
}

export class Cursors {
  private readonly notes: Notes;
  private readonly all = new Map<string, Cursor>();

  constructor(notes: Notes) {
    this.notes = notes;
  }

  /** The caller may change it. */
  of({ role, name }: { role: TopicRole; name: string }): Cursor {
    const note = `cursor ${role} ${name}`;
    const cursor = this.all.get(note) ?? this.notes.get<Cursor>(note) ?? { partitions: {} };
    this.all.set(note, cursor);
    return cursor;
  }

  flush(): void {
    for (const [note, cursor] of this.all) this.notes.change(note, cursor);
  }
}

/** The parts of the ranges that have not been read. */
export const unreadOf = ({ partitions }: Cursor, ranges: readonly Range[]): Range[] =>
  ranges.map((range) => {
    partitions[range.partition] ??= {
      first: range.offset,
      next: range.offset,
      reached: range.offset,
      beganAt: Date.now(),
    };
    return { ...range, offset: Math.max(range.offset, partitions[range.partition]?.next ?? 0) };
  });

export function advance({ partitions }: Cursor, { partition, next, records }: ScannedSlice): void {
  const own = partitions[partition] as Cursor["partitions"][number];
  own.next = next;
  own.reached = Math.max(own.reached, next);
  own.firstTimestamp ??= records[0]?.timestamp;
  own.lastTimestamp = records.at(-1)?.timestamp ?? own.lastTimestamp;
}

export const isFromTheStart = ({ partitions }: Cursor): boolean =>
  Object.values(partitions).every(({ first }) => first === 0);
