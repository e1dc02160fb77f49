/**
 * The records of a case topic. They are stored data that other systems read, so their forms are frozen.
 * docs/reference/case-topic.md describes them.
 */
import { z } from "zod";
import { standsAt } from "../../formats/text.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { TopicPartition } from "../../kafka/partition.ts";
import { HEADER } from "../../routing/headers.ts";
import { type Fingerprint, fingerprintAt, HEX_LENGTH } from "../fingerprint.ts";
import { jsonRecord, parsed } from "../log.ts";

const VERSION = 1;

/** What became of a case's latest record. */
export type Outcome = "held" | "forwarded" | "waived" | "corrected" | "unknown";

/** What readers of the output have. `held`: they lack the record, and the gate cannot tell whether they have an earlier one. */
export type Consequence = "missing" | "stale" | "held" | "forwarded" | "corrected" | "unknown";

export interface Cause {
  readonly path: string | null;
  readonly type: string | null;
  readonly code: string;
  readonly sender: string | undefined;
}

/** What many cases have in common. It holds no key and no value. */
export interface Traits extends Cause {
  readonly outcome: Outcome;
  readonly consequence: Consequence;
  /** False where the record is about no object, and so is a case of its own. */
  readonly isObject: boolean;
  readonly table: string | undefined;
  /** When it began, a row of another table had a case under the same key. */
  readonly isNamesake?: true | undefined;
  /** How many records the topic keeps of it. More than one only where partial updates add to each other. */
  readonly kept: number;
  /** For each of those, a hash of the columns that it sets. */
  readonly parts: readonly string[] | undefined;
  /** Those that a partial update has to set to close it. Unset: no partial update does. */
  readonly columns: readonly string[] | undefined;
  /** A later partial update has gone out, so the record must not be sent over it. */
  readonly overtaken?: true | undefined;
  /** Its key is the faulty value, so a redrive may send it under another. */
  readonly faultyKey?: true | undefined;
  /** A redrive has done so. The source's later records do not reach that key. */
  readonly rekeyed?: true | undefined;
  /** A tombstone has come under its key, which may be that of another table's row. */
  readonly mayBeDeleted?: true | undefined;
  /** It was found in a stretch that this gate did not see, and some of the evidence is gone. */
  readonly unverified?: true | undefined;
}

export interface OpenCase {
  /** Of its first record. */
  readonly offset: number;
  readonly firstSeen: number;
  readonly lastSeen: number;
  /** How many faulty records it has had. */
  readonly records: number;
  /** `Traits` as JSON. */
  readonly traits: string;
}

/** The partition is that of the case's first record. */
export const idOf = ({ topic, partition }: TopicPartition, { offset, firstSeen }: OpenCase): string =>
  `${topic}:${partition}:${offset}:${firstSeen}`;

const headOf = (home: TopicPartition, own: OpenCase) =>
  `{"version":${VERSION},"id":"${idOf(home, own)}","topic":"${home.topic}","partition":${home.partition},` +
  `"offset":${own.offset},"firstSeen":${own.firstSeen},"lastSeen":${own.lastSeen},"records":${own.records},`;

/** `object` is a fingerprint. With no case, a tombstone. */
export const openRecord = (home: TopicPartition, object: string, own: OpenCase | undefined): WireRecord =>
  jsonRecord(
    `open:${home.topic}:${home.partition}:${object}`,
    own ? headOf(home, own) + own.traits.slice(1) : null,
  );

/** What stands before the fingerprint in the key of an open case. */
const OPEN_KEY = /^open:([^:]+):(\d+):$/;

/** The cases of one partition come in runs. */
let lastOpen: { readonly prefix: Buffer; readonly home: TopicPartition } | undefined;

/** Undefined for a record that is no open case. A run of one partition has the very same `home`. */
export function openKeyIn({
  bytes,
  keyStart,
  keyEnd,
}: WireRecord): { home: TopicPartition; object: Fingerprint } | undefined {
  const end = keyEnd - HEX_LENGTH;
  if (lastOpen?.prefix.length !== end - keyStart || !standsAt(bytes, keyStart, lastOpen.prefix)) {
    const [prefix, topic, partition] = OPEN_KEY.exec(bytes.toString("latin1", keyStart, end)) ?? [];
    if (!prefix || !topic) return undefined;
    lastOpen = { prefix: Buffer.from(prefix), home: { topic, partition: Number(partition) } };
  }
  return { home: lastOpen.home, object: fingerprintAt(bytes, end) };
}

const OPEN_VERSION = Buffer.from(`{"version":${VERSION},`);
const [COMMA, COLON, ZERO] = [0x2c, 0x3a, 0x30];
/** The members of `headOf`. No text among them holds a comma. */
const HEAD = { members: 8, firstNumber: 4 };

/** Reads open cases from their bytes. A restore has millions, of which most have the traits of the one before. */
export class OpenCaseReader {
  private readonly numbers = new Float64Array(HEAD.members);
  private traits = { bytes: Buffer.alloc(0), text: "" };

  /** Undefined for a record in another form. */
  read({ bytes, valueStart, valueEnd }: WireRecord): OpenCase | undefined {
    if (!standsAt(bytes, valueStart, OPEN_VERSION)) return undefined;
    const { numbers } = this;
    let at = valueStart;
    for (let member = 0; member < HEAD.members; member++, at++) {
      let colon = at;
      let number = 0;
      for (; at < valueEnd && bytes[at] !== COMMA; at++) {
        const digit = (bytes[at] as number) - ZERO;
        if (digit >= 0 && digit <= 9) number = 10 * number + digit;
        else if (bytes[at] === COLON) {
          colon = at;
          number = 0;
        } else number = Number.NaN;
      }
      // A timestamp may be negative, or past what digits add up to exactly.
      const isPlain = member < HEAD.firstNumber || number < 2 ** 50;
      numbers[member] = isPlain ? number : Number(bytes.toString("latin1", colon + 1, at));
    }
    if (at >= valueEnd) return undefined;
    if (this.traits.bytes.length !== valueEnd - at || !standsAt(bytes, at, this.traits.bytes))
      this.traits = {
        bytes: Buffer.from(bytes.subarray(at, valueEnd)),
        text: `{${bytes.toString("utf8", at, valueEnd)}`,
      };
    const { text: traits } = this.traits;
    return {
      offset: numbers[4],
      firstSeen: numbers[5],
      lastSeen: numbers[6],
      records: numbers[7],
      traits,
    } as OpenCase;
  }
}

/** They count from 1. */
export const keptKey = (id: string, number: number): string => `record:${id}:${number}`;

/** The ID of its case, and from the second record on also its number. Undefined for any other kind of key. */
export function keptIn({ bytes, keyStart, keyEnd }: WireRecord): string | undefined {
  const key = bytes.toString("latin1", keyStart, keyEnd);
  return key.startsWith("record:")
    ? key.slice("record:".length, key.endsWith(":1") ? -2 : undefined)
    : undefined;
}

/** A header of a kept record, so that a reader of those needs no second partition. `outcome` is the record's own. */
export const keptState = (object: string, outcome: Outcome, { records, traits }: OpenCase): string =>
  `${object} ${records} ${outcome} ${traits}`;

/** Most kept records have the traits of the one before. */
export class KeptStateReader {
  private last = { text: "", traits: {} as Traits };

  read(kept: WireRecord): { object: string; records: number; outcome: Outcome; traits: Traits } | undefined {
    const [, object, records, outcome, text] =
      /^(\w+) (\d+) (\w+) (.+)$/s.exec(`${kept.header(HEADER.state)}`) ?? [];
    if (!object || !text) return undefined;
    if (text !== this.last.text) this.last = { text, traits: JSON.parse(text) };
    return { object, records: Number(records), outcome: outcome as Outcome, traits: this.last.traits };
  }
}

export type ClosedBy = "record" | "delete" | "truncate" | "redrive" | "erasure";

export function closedRecord(
  home: TopicPartition,
  own: OpenCase,
  { path, type, code, sender, outcome }: Traits,
  closing: { closedAt: number; closedBy: ClosedBy },
): WireRecord {
  const rest = JSON.stringify({ path, type, code, sender, outcome, ...closing });
  return jsonRecord(`closed:${idOf(home, own)}`, headOf(home, own) + rest.slice(1));
}

const closedSchema = z.object({
  id: z.string(),
  topic: z.string(),
  firstSeen: z.number(),
  closedAt: z.number(),
  closedBy: z.string().optional(),
  path: z.string().nullish(),
  sender: z.string().optional(),
});

export const closedIn = (text: string): z.output<typeof closedSchema> | undefined =>
  parsed(closedSchema, text);

/** Why the gate cannot vouch for a stretch of the input, and what its log says then. */
export const GAP_REASONS = {
  retention: "retention deleted records before they were read",
  compaction: "compaction may have removed deletes before they were read",
  skipped: "the group has passed records of which neither the output nor the dead-letter topic has a trace",
  "input-replaced": "the input was made again, and the old one may have had records that were not read",
  "output-replaced": "the output is a new topic, which lacks the records that went to the old one",
  "no-topic-id":
    "the group's offset is gone, and this Kafka has no topic IDs to show whether the input was made again",
  "cases-lost":
    "the case topic has lost its entries, and only those can be found again of which Kafka still has a trace",
} as const;

export interface Gap {
  readonly partition: number;
  readonly from: number;
  /** The offset after it. Null where that cannot be known. */
  readonly to: number | null;
  readonly reason: keyof typeof GAP_REASONS;
  /** The ID of the input that the offsets are of. */
  readonly topicId: string | undefined;
}

export const GAP_PREFIX = "gap:";

export function gapRecord(topic: string, gap: Gap, firstSeen: number): WireRecord {
  const id = `${topic}:${gap.partition}:${gap.from}:${firstSeen}:${gap.reason}`;
  return jsonRecord(
    GAP_PREFIX + id,
    JSON.stringify({ version: VERSION, id, topic, ...gap, firstSeen, consequence: "unknown" }),
  );
}

const count = z.int().min(0);

const gapSchema = z.object({
  topic: z.string(),
  partition: count,
  from: count,
  to: count.nullable(),
  reason: z.string(),
  topicId: z.string().optional(),
  firstSeen: z.number(),
});

export type StoredGap = z.output<typeof gapSchema>;

export const gapIn = (text: string): StoredGap | undefined => parsed(gapSchema, text);

const topicId = z.string().optional();

const progressSchema = z.object({
  version: z.literal(VERSION),
  group: z.string(),
  topic: z.string(),
  partition: count,
  /** The group's offset and its note, for when Kafka has forgotten them. */
  offset: count,
  note: z.string().optional(),
  /** The first offset that a gate has read. Unset while that is not known. */
  began: count.optional(),
  topicIds: z.object({ input: topicId, output: topicId, dlq: topicId, decisions: topicId }),
  /** The input's partitions when each key was last known to be in one of them only. */
  partitions: count,
  /** When the input was last seen with that many. */
  settledAt: z.number(),
  /** Keys may have moved between partitions. */
  isShared: z.boolean(),
  /** How many cases are open that began in this partition. */
  open: count,
  /** When the gate was last at the partition's end. */
  caughtUpAt: z.number(),
  /** When it last found that it may have missed deletes. */
  missedAt: z.number().optional(),
  /** The stretch from `from` to `offset` has yet to be turned into entries. */
  unseen: z
    .object({
      from: count,
      /** No gate has kept cases before it. */
      isFirst: z.boolean(),
      /** From the first to after the last record so far of which there is no trace. */
      missing: z.tuple([count, count]).optional(),
    })
    .optional(),
  /** The offsets between which the gate has made safe repairs. Those leave no case, and the output may lose them. */
  repaired: z.object({ from: count, to: count }).optional(),
  /** The one table that the partition's events have named so far. Null once they have named a second. */
  table: z.string().nullish(),
});

/** How far one group has come in one partition. */
export type Progress = Readonly<z.output<typeof progressSchema>>;

export const PROGRESS_PREFIX = "progress:";

export const progressRecord = (progress: Progress): WireRecord =>
  jsonRecord(
    `${PROGRESS_PREFIX}${progress.topic}:${progress.partition}:${progress.group}`,
    JSON.stringify(progress),
  );

export const progressIn = (text: string): Progress | undefined => parsed(progressSchema, text);
