/**
 * The records of a memory topic. They are stored data, so their forms are frozen.
 *
 *     entry       `k` and the key              its facts, one a line; a tombstone for none
 *     checkpoint  `checkpoint`                 JSON
 *     handover    `<partition>:` and the key   its facts, one a line. Only in the inbox
 *
 * Invariant: in a gate's partition, the last record of every transaction is a checkpoint.
 */
import { z } from "zod";
import type { Outgoing } from "../kafka/codec/batch-builder.ts";
import { memoryOf, NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import { VarintReader, writeVarint } from "../kafka/codec/varint.ts";
import { type Known, NOTHING } from "../rules/across/known.ts";
import type { Key } from "./known-keys.ts";

const ENTRY = "k".charCodeAt(0);
const CHECKPOINT = Buffer.from("checkpoint");
const SEPARATOR = "\n";

const count = z.int().min(0);

const checkpointSchema = z.object({
  version: z.literal(1),
  serial: count,
  writer: z.string(),
  /** The memory holds all that the input's records before this one have taught. */
  offset: count,
  /** The same for the inbox. */
  inbox: count,
  /** How many keys it knows. A restore that finds fewer has met a cut. */
  keys: count,
  /** Of the input. */
  partitions: count,
});

export type Checkpoint = Readonly<z.output<typeof checkpointSchema>>;

export interface Entry {
  readonly key: Key;
  readonly known: Known;
}

export interface Handover extends Entry {
  /** Of the input. */
  readonly partition: number;
}

export const outgoingOf = (record: WireRecord, timestamp: number): Outgoing => ({
  record,
  added: NO_HEADERS,
  timestamp,
  codec: "none",
});

function factsIn({ bytes, valueStart, valueEnd }: WireRecord): Known {
  if (valueStart === valueEnd) return NOTHING;
  const text = bytes.toString("latin1", valueStart, valueEnd);
  return text.includes(SEPARATOR) ? text.split(SEPARATOR) : [text];
}

export function entryIn(record: WireRecord): Entry | undefined {
  const reader = new VarintReader(record.bytes, record.start);
  const length = reader.skipBytes();
  const { bytes, at: end } = reader;
  if (length < 1 || bytes[end - length] !== ENTRY) return undefined;
  return { key: { bytes, start: end - length + 1, end }, known: factsIn(record) };
}

export const isCheckpoint = ({ key }: WireRecord): boolean => key?.equals(CHECKPOINT) === true;

export function checkpointIn(record: WireRecord): Checkpoint | undefined {
  try {
    return isCheckpoint(record) ? checkpointSchema.parse(JSON.parse(`${record.value}`)) : undefined;
  } catch {
    return undefined;
  }
}

export const checkpointRecord = (checkpoint: Checkpoint): WireRecord =>
  WireRecord.of({ key: CHECKPOINT, value: Buffer.from(JSON.stringify(checkpoint)), headers: [] }, 0);

export function handoverRecord({ partition, key: { bytes, start, end }, known }: Handover): WireRecord {
  const key = Buffer.concat([Buffer.from(`${partition}:`), bytes.subarray(start, end)]);
  return WireRecord.of({ key, value: Buffer.from(known.join(SEPARATOR), "latin1"), headers: [] }, 0);
}

export function handoverIn(record: WireRecord): Handover | undefined {
  const { key } = record;
  const colon = key?.indexOf(":") ?? -1;
  if (!key || colon < 0) return undefined;
  const partition = Number(key.toString("latin1", 0, colon));
  return { partition, key: { bytes: key, start: colon + 1, end: key.length }, known: factsIn(record) };
}

const SLAB_BYTES = 1 << 16;
/** The two lengths, the prefix and the count of headers. */
const MOST_OVERHEAD = 12;

let slab = Buffer.alloc(0);
let slabMemory = memoryOf(slab);
let used = 0;

/** Written by hand because `WireRecord.of` takes longer than judging does, and in a snapshot every record makes an entry. */
export function entryRecord(key: Key, known: Known): WireRecord {
  const keyLength = key.end - key.start;
  const text = known.length === 1 ? (known[0] as string) : known.join(SEPARATOR);
  if (used + keyLength + text.length + MOST_OVERHEAD > slab.length) {
    slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
    slabMemory = memoryOf(slab);
    used = 0;
  }
  const bytes = slab;
  const start = used;
  let at = writeVarint(bytes, start, 1 + keyLength);
  bytes[at++] = ENTRY;
  for (let index = key.start; index < key.end; index++) bytes[at++] = key.bytes[index] as number;
  at = writeVarint(bytes, at, known.length === 0 ? -1 : text.length);
  for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
  used = writeVarint(bytes, at, 0);
  return new WireRecord(new VarintReader(bytes, start), slabMemory, used, -1, 0);
}
