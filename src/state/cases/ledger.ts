/**
 * The ledger, the compacted topic `<dlq>.redriven`: one record for each dead letter that was sent on, written in the
 * same transaction. Its key is the original's `topic:partition:offset:timestamp`, where the timestamp tells it from the
 * record at the same offset of a topic that was made again. Its value is JSON with the time `at`, the sent `key` in base64,
 * in `from` the original's where that was another, and the details below. Format 2 has of those only `repaired`, and format 1 none.
 */

import { z } from "zod";
import type { Cluster } from "../../kafka/cluster.ts";
import { WireRecord } from "../../kafka/codec/record.ts";
import { CODE, refusal } from "../../kafka/errors.ts";
import type { Original } from "../../routing/dead-letter.ts";
import { redrivenTopicOf } from "../../routing/plan.ts";
import { fingerprintOf } from "../fingerprint.ts";
import { ABSENT, KeyTable } from "../key-table.ts";
import { StateLog, unreadable } from "../log.ts";

const nameOf = ({ topic, partition, offset, timestamp }: Original) =>
  `${topic}:${partition}:${offset}:${timestamp}`;

/** What an entry has beyond its keys. */
const detailsSchema = z.object({
  repaired: z.boolean(),
  output: z.string(),
  /** The offset at which the case topic kept the record. */
  keptAt: z.number().optional(),
  changes: z.object({
    repairs: z
      .array(
        z.object({
          path: z.string(),
          code: z.string(),
          from: z.string(),
          to: z.string(),
          decision: z.string().optional(),
        }),
      )
      .readonly(),
    ownIds: z.array(z.string()).readonly(),
  }),
});

export type LedgerDetails = z.output<typeof detailsSchema>;

export function ledgerRecord(
  original: Original & { readonly key: Buffer | null },
  sentKey: Buffer | null,
  details: LedgerDetails,
  now: number,
): WireRecord {
  const [key, from] = [sentKey?.toString("base64"), original.key?.toString("base64")];
  const entry = { key, at: new Date(now).toISOString(), from: from === key ? undefined : from, ...details };
  return WireRecord.of({ key: nameOf(original), value: JSON.stringify(entry), headers: [] }, now);
}

/** It takes the place of an erased record's entry. A tombstone would make the letter open again for whoever misses the erasure. */
export const ERASED_ENTRY = '{"erased":true}';

/** Undefined for a key that names no record. */
export function originalNamed(name: string): Original | undefined {
  const [, topic, ...numbers] = /^(.+):(\d+):(\d+):(-?[\d.e+]+)$/.exec(name) ?? [];
  const [partition = 0, offset = 0, timestamp = 0] = numbers.map(Number);
  return topic === undefined ? undefined : { topic, partition, offset, timestamp };
}

/** An entry whose value cannot be read still says that its letter was sent. */
export function ledgerEntryIn(
  value: Buffer,
): Partial<LedgerDetails & { key: Buffer | undefined; from: Buffer | undefined }> {
  try {
    const entry = JSON.parse(`${value}`);
    const bytes = (text: unknown) => (typeof text === "string" ? Buffer.from(text, "base64") : undefined);
    const repaired = entry.repaired === undefined ? {} : { repaired: Boolean(entry.repaired) };
    return {
      key: bytes(entry.key),
      from: bytes(entry.from),
      ...(detailsSchema.safeParse(entry).data ?? repaired),
    };
  } catch {
    return {};
  }
}

/** Undefined where the entry does not say whether it was repaired. */
export interface Sending {
  readonly repaired: boolean | undefined;
  /** It went out under another key, and the entry does not name its own, as none of version 0.2.0 does. */
  readonly rekeyed: boolean;
}

const WORD = { state: 0, key: 1 };
const STATES = [undefined, "sent", "as it was", "repaired"] as const;

const checksumOf = (key: Buffer | null | undefined) => (key ? fingerprintOf(key).a >>> 0 : 0);
const keyOfInput = (topic: string, key: Buffer) => Buffer.concat([Buffer.from(`${topic}:`), key]);

/** What the gate needs of one ledger. It is read only when a case depends on it. */
export class Redrives {
  private readonly name: string;
  private readonly batchBytes: number;
  private readonly sent = new KeyTable({ words: 2, numbers: 0 });
  private readonly rekeyed = new KeyTable({ words: 0, numbers: 0 });
  private next = 0;

  constructor(dlq: string, batchBytes: number) {
    this.name = redrivenTopicOf(dlq);
    this.batchBytes = batchBytes;
  }

  async catchUp(cluster: Cluster): Promise<void> {
    const layout = (await cluster.layouts([this.name])).get(this.name);
    if (layout === CODE.UNKNOWN_TOPIC_OR_PARTITION) return;
    if (typeof layout === "number") throw unreadable(this.name, refusal("Metadata", layout, this.name));
    const log = new StateLog(cluster, this.name, this.batchBytes);
    const range = await log.written(0);
    await log.read({ ...range, offset: Math.max(range.offset, this.next) }, ({ key, value }) => {
      if (!key) return;
      const entry = value && ledgerEntryIn(value);
      const state =
        entry && (entry.repaired === undefined ? "sent" : entry.repaired ? "repaired" : "as it was");
      const slot = this.sent.slotOf(key, true);
      this.sent.setWord(slot, WORD.state, STATES.indexOf(state ?? undefined));
      this.sent.setWord(slot, WORD.key, entry?.from ? 0 : checksumOf(entry?.key));
      if (entry?.from)
        this.rekeyed.slotOf(keyOfInput(key.toString("latin1", 0, key.indexOf(":")), entry.from), true);
    });
    this.next = range.end;
  }

  sendingOf(original: Original, key: Buffer | null): Sending | undefined {
    const slot = this.sent.slotOf(Buffer.from(nameOf(original)), false);
    const state = slot === ABSENT ? undefined : STATES[this.sent.word(slot, WORD.state)];
    if (!state) return undefined;
    return {
      repaired: state === "sent" ? undefined : state === "repaired",
      rekeyed: ![0, checksumOf(key)].includes(this.sent.word(slot, WORD.key)),
    };
  }

  wasRekeyed(topic: string, key: Buffer): boolean {
    return this.rekeyed.slotOf(keyOfInput(topic, key), false) !== ABSENT;
  }
}
