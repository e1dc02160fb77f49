/**
 * The four requests that makogate encodes itself, because kafkajs lacks the version or decodes the
 * batches. The layouts are those of `common/message/*.json` in Kafka's client library.
 */
import type { Producer } from "./codec/batch-builder.ts";
import type { AbortedTransaction } from "./codec/read-batches.ts";
import { byTopic, type GroupOffset, type Position, type TopicPartition } from "./partition.ts";
import { RequestWriter, ResponseReader } from "./wire.ts";

export interface Api {
  readonly apiName: string;
  readonly apiKey: number;
  readonly apiVersion: number;
}

export interface Throttled {
  /** A quota is exceeded, and the broker reads nothing more from this connection for so long (KIP-219). */
  readonly throttleMs: number;
}

export interface Request<Answer extends Throttled> extends Api {
  /** For how long the broker may say nothing, if that is longer than usual. */
  readonly silenceMs?: number;
  readonly body: readonly Buffer[];
  readonly decode: (data: Buffer) => Answer;
}

export interface Outcome extends TopicPartition {
  readonly code: number;
}

const PRODUCE = { apiName: "Produce", apiKey: 0, apiVersion: 7 };
/** From version 11 on a follower may answer, and may call a good offset out of range (KIP-392). */
const FETCH = { apiName: "Fetch", apiKey: 1, apiVersion: 10 };
const OFFSET_FETCH = { apiName: "OffsetFetch", apiKey: 9, apiVersion: 7 };
const TXN_OFFSET_COMMIT = { apiName: "TxnOffsetCommit", apiKey: 28, apiVersion: 3 };

export const OWN_APIS: readonly Api[] = [PRODUCE, FETCH, OFFSET_FETCH, TXN_OFFSET_COMMIT];

export type Isolation = "read_committed" | "read_uncommitted";

export const isolationLevel = (isolation: Isolation): number => (isolation === "read_committed" ? 1 : 0);

function writePartitions<T extends TopicPartition>(
  out: RequestWriter,
  items: readonly T[],
  write: (item: T) => unknown,
  grouped = byTopic,
) {
  out.array(grouped(items), ([topic, partitions]) => {
    out.string(topic).array(partitions, (item) => {
      out.int32(item.partition);
      write(item);
    });
    out.endStruct();
  });
}

/** A full answer leaves out the last partitions, so a fetch keeps their order, even if a topic then comes twice. */
function inRuns<T extends TopicPartition>(items: Iterable<T>): [string, T[]][] {
  const runs: [string, T[]][] = [];
  for (const item of items) {
    const last = runs.at(-1);
    if (last?.[0] === item.topic) last[1].push(item);
    else runs.push([item.topic, [item]]);
  }
  return runs;
}

export interface FetchOptions {
  readonly isolation: Isolation;
  readonly waitMs: number;
  readonly maxBytes: number;
  readonly partitionBytes: number;
}

export interface FetchOutcome extends Outcome {
  /** How far a reader of this isolation can get. */
  readonly end: number;
  /** How many offsets lie past `end`, behind an open transaction. */
  readonly blocked: number;
  readonly aborted: AbortedTransaction[];
  readonly data: Buffer;
}

export function fetchRequest(
  positions: readonly Position[],
  options: FetchOptions,
): Request<Throttled & { code: number; partitions: FetchOutcome[] }> {
  const out = new RequestWriter().int32(-1).int32(options.waitMs).int32(1).int32(options.maxBytes);
  out.int8(isolationLevel(options.isolation)).int32(0).int32(-1); // no fetch session
  writePartitions(
    out,
    positions,
    ({ offset }) => out.int32(-1).int64(offset).int64(-1).int32(options.partitionBytes),
    inRuns,
  );
  out.int32(0); // no forgotten topics

  return {
    ...FETCH,
    body: out.pieces(),
    decode(data) {
      const answer = new ResponseReader(data);
      const throttleMs = answer.int32();
      const code = answer.int16();
      answer.int32(); // session
      const partitions = answer.partitions((topic, partition) => {
        const code = answer.int16();
        const [highWatermark, lastStable] = [answer.int64(), answer.int64(), answer.int64()];
        const aborted = answer.array(() => ({ producerId: answer.bigint(), firstOffset: answer.int64() }));
        const end = options.isolation === "read_committed" ? lastStable : highWatermark;
        return { topic, partition, code, end, blocked: highWatermark - end, aborted, data: answer.bytes() };
      });
      return { throttleMs, code, partitions };
    },
  };
}

export function produceRequest(
  transactionalId: string,
  batches: readonly (TopicPartition & { batch: Buffer })[],
  timeoutMs: number,
): Request<Throttled & { partitions: Outcome[] }> {
  const out = new RequestWriter().string(transactionalId).int16(-1).int32(timeoutMs); // acks=all
  writePartitions(out, batches, ({ batch }) => out.bytes(batch));

  return {
    ...PRODUCE,
    body: out.pieces(),
    decode(data) {
      const answer = new ResponseReader(data);
      const partitions = answer.partitions((topic, partition) => {
        const [code] = [answer.int16(), answer.int64(), answer.int64(), answer.int64()];
        return { topic, partition, code };
      });
      return { partitions, throttleMs: answer.int32() };
    },
  };
}

/** With RequireStable (KIP-447): an offset that an open transaction may still move is an error, not an answer. */
export function offsetFetchRequest(
  group: string,
  partitions: readonly TopicPartition[],
): Request<Throttled & { code: number; partitions: (Outcome & Position & { metadata: string | null })[] }> {
  const out = new RequestWriter(true).string(group);
  writePartitions(out, partitions, () => {});
  out.int8(1);

  return {
    ...OFFSET_FETCH,
    body: out.pieces(),
    decode(data) {
      const answer = new ResponseReader(data, true);
      const throttleMs = answer.int32();
      const partitions = answer.partitions((topic, partition) => {
        const [offset, , metadata] = [answer.int64(), answer.int32(), answer.string()];
        return { topic, partition, offset, metadata, code: answer.int16() };
      });
      return { throttleMs, partitions, code: answer.int16() };
    },
  };
}

export interface Committer {
  readonly group: string;
  readonly generation: number;
  readonly memberId: string;
}

/** With the generation (KIP-447), so that a member that has lost its partitions cannot commit. */
export function txnOffsetCommitRequest(
  transactionalId: string,
  producer: Producer,
  member: Committer,
  positions: readonly GroupOffset[],
): Request<Throttled & { partitions: Outcome[] }> {
  const out = new RequestWriter(true)
    .string(transactionalId)
    .string(member.group)
    .int64(producer.id)
    .int16(producer.epoch);
  out.int32(member.generation).string(member.memberId).string(null);
  writePartitions(out, positions, (position) =>
    out
      .int64(position.offset)
      .int32(-1)
      .string(position.metadata ?? null)
      .endStruct(),
  );

  return {
    ...TXN_OFFSET_COMMIT,
    body: out.pieces(),
    decode(data) {
      const answer = new ResponseReader(data, true);
      const throttleMs = answer.int32();
      const partitions = answer.partitions((topic, partition) => ({
        topic,
        partition,
        code: answer.int16(),
      }));
      return { throttleMs, partitions };
    },
  };
}
