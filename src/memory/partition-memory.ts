/**
 * The gate's memory of one input partition. It runs ahead of the commits, since the next record has to see what the
 * last one taught, and it outlives sessions, so that a failure costs no restore.
 *
 * Invariant: every change since the last checkpoint that is known to be committed can be undone. A session begins by
 * going back to the checkpoint that Kafka has, so what was not committed dies with its session.
 */
import { randomBytes } from "node:crypto";
import type { WireRecord } from "../kafka/codec/record.ts";
import type { Stamp } from "../routing/memory-topic.ts";
import type { Known } from "../rules/across/known.ts";
import { type Key, KnownKeys, type Undo } from "./known-keys.ts";
import { type Checkpoint, checkpointRecord, entryRecord } from "./records.ts";

export const isSameStamp = (a: Stamp, b: Stamp | undefined): boolean =>
  a.serial === b?.serial && a.writer === b.writer;

export class PartitionMemory {
  readonly keys: KnownKeys;
  /** The handovers before this offset have been taken in. */
  inbox: number;
  private readonly writer = randomBytes(6).toString("hex");
  private committed: Checkpoint;
  private sealed: { readonly checkpoint: Checkpoint; readonly undo: Undo }[] = [];
  private undo: Undo = [];
  private unwritten: WireRecord[] = [];

  constructor(keys: KnownKeys, checkpoint: Checkpoint) {
    this.keys = keys;
    this.committed = checkpoint;
    this.inbox = checkpoint.inbox;
  }

  static empty(partitions: number): PartitionMemory {
    const checkpoint = {
      version: 1,
      serial: 0,
      writer: "",
      offset: 0,
      inbox: 0,
      keys: 0,
      partitions,
    } as const;
    return new PartitionMemory(new KnownKeys(), checkpoint);
  }

  get checkpoint(): Checkpoint {
    return this.sealed.at(-1)?.checkpoint ?? this.committed;
  }

  get hasUnwritten(): boolean {
    return this.unwritten.length > 0;
  }

  set(key: Key, known: Known): void {
    if (this.keys.set(key, known, this.undo)) this.unwritten.push(entryRecord(key, known));
  }

  /** The records of the changes since the last call, which have to be committed together. */
  seal(offset: number): WireRecord[] {
    const { writer, inbox, keys, undo, unwritten, checkpoint: last } = this;
    const checkpoint = { ...last, serial: last.serial + 1, writer, offset, inbox, keys: keys.size };
    this.sealed.push({ checkpoint, undo });
    [this.undo, this.unwritten] = [[], []];
    unwritten.push(checkpointRecord(checkpoint));
    return unwritten;
  }

  /** This checkpoint is committed, so nothing before it will have to be undone. */
  confirm(stamp: Stamp | undefined): void {
    const at = this.sealed.findIndex(({ checkpoint }) => isSameStamp(checkpoint, stamp));
    this.committed = this.sealed.splice(0, at + 1).at(-1)?.checkpoint ?? this.committed;
  }

  /** False where it has never been in that state, because another instance has had the partition since. */
  goBackTo(stamp: Stamp): boolean {
    this.confirm(stamp);
    if (!isSameStamp(this.committed, stamp)) return false;
    this.keys.undo(this.undo);
    for (const { undo } of this.sealed.toReversed()) this.keys.undo(undo);
    [this.sealed, this.undo, this.unwritten] = [[], [], []];
    this.inbox = this.committed.inbox;
    return true;
  }
}
