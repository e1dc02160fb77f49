/** Up to which time an input is known. Only beyond that can the lack of a record mean that it is still on its way. */
import type { Verdict } from "../../rules/verdict.ts";
import { GRACE_MS, knownDespite, type SnapshotSpan, withRow } from "../model/snapshots.ts";
import type { Notes } from "../store/notes.ts";
import type { Cursor } from "./cursors.ts";
import type { TopicExtent } from "./extent.ts";

interface Times {
  /** When the last catch-up began that read the input to its end. Whatever follows has come since. */
  readAt?: number;
  oldest?: number;
  newest?: number;
  /** When a record last came long after its own time, which shows that the producer is behind. */
  lateAt?: number;
  snapshots?: readonly SnapshotSpan[];
}

/** Watches the records of one input in one catch-up. */
export class Arrivals {
  private readonly notes: Notes;
  private readonly name: string;
  private readonly now: number;
  private readonly times: Times;

  /** `now` is when the ends of the topics were noted. */
  constructor(notes: Notes, input: string, now: number) {
    this.notes = notes;
    this.name = `arrivals ${input}`;
    this.now = now;
    this.times = notes.get(this.name) ?? {};
  }

  /** Returns the record's time, as far as that is plausible, or that of its arrival where this is known to be later. */
  add(timestamp: number, { change }: Verdict): number {
    const { times, now } = this;
    const own = timestamp > 0 ? Math.min(timestamp, now) : now;
    const at = Math.max(own, times.readAt ?? 0);
    times.oldest = Math.min(at, times.oldest ?? at);
    times.newest = Math.max(own, times.newest ?? 0);
    if (at - own > GRACE_MS) times.lateAt = now;
    if (change?.operation === "snapshot") times.snapshots = withRow(times.snapshots ?? [], at);
    return at;
  }

  save(): void {
    this.notes.set(this.name, this.times);
  }

  /** Once the catch-up has read the input: the time up to which no record of it is still to come. */
  horizon({ short }: TopicExtent, { partitions }: Cursor): number {
    const { times, now } = this;
    const isBehind = times.lateAt !== undefined && now - times.lateAt < GRACE_MS;
    if (short.length === 0) times.readAt = now;
    this.save();
    return Math.min(
      now,
      ...short.map((partition) => partitions[partition]?.lastTimestamp ?? 0),
      isBehind ? (times.newest ?? 0) : now,
      knownDespite(times.snapshots ?? [], times.oldest ?? now, now),
    );
  }
}
