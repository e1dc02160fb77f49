/**
 * Fetches raw batches from any partitions and offsets. It knows nothing of groups. kafkajs's consumer gives out only
 * records that it has decoded, and `codec/read-batches.ts` says why those will not do.
 */
import type { Cluster } from "./cluster.ts";
import { type Batches, splitBatches } from "./codec/read-batches.ts";
import { giveBack } from "./codec/spare-buffers.ts";
import { refusal } from "./errors.ts";
import { FetchSize } from "./fetch-size.ts";
import type { Broker } from "./kafkajs-adapter.ts";
import { groupBy, keyOf, type Position, type TopicPartition } from "./partition.ts";
import { type FetchOutcome, fetchRequest, type Isolation } from "./requests.ts";

export interface Fetched extends TopicPartition, Batches {
  /** The offset that was asked for. */
  readonly from: number;
  /** How far the partition can be read. Unknown, and -1, where `code` is set. */
  readonly end: number;
  /** How many offsets lie past `end`, behind an open transaction. */
  readonly blocked: number;
  /** The broker's error code. After one, or a `badBatch`, the partition is not fetched until the next `seek`. */
  readonly code: number;
}

const PARTITION_BYTES = 1 << 20;

interface Answer {
  readonly broker: Broker;
  readonly asked: readonly Position[];
  readonly partitions: readonly FetchOutcome[];
}

/**
 * Each broker has at most one fetch that is in flight or waiting to be polled, which bounds memory.
 * The next is sent as soon as one is handed out, so it travels while the caller works.
 */
export class Reader {
  private readonly cluster: Cluster;
  private readonly isolation: Isolation;
  private readonly waitMs: number;
  /** An answer counts only while the very object that was asked for is still here. */
  private readonly positions = new Map<string, Position & { readonly until: number }>();
  private readonly busy = new Set<Broker>();
  private readonly sizes = new Map<Broker, FetchSize>();
  private answers: Answer[] = [];
  private polled: Answer[] = [];
  private failure: unknown;
  private onNews: (() => void) | undefined;

  /** `waitMs` is how long a broker holds a fetch for which it has nothing. */
  constructor(cluster: Cluster, isolation: Isolation, waitMs = 500) {
    this.waitMs = waitMs;
    this.cluster = cluster;
    this.isolation = isolation;
  }

  /** Reads the partition from here on, and drops whatever was fetched ahead. No fetch begins at or past `until`. */
  seek({ topic, partition, offset }: Position, until = Number.POSITIVE_INFINITY): void {
    const position = { topic, partition, offset, until };
    // Last in line: a full response leaves out the last partitions, so those just served go there.
    this.drop(position);
    this.positions.set(keyOf(position), position);
  }

  drop(partition: TopicPartition): void {
    this.positions.delete(keyOf(partition));
  }

  /** Makes a `poll` that is waiting return. */
  readonly wake = (): void => this.onNews?.();

  /** What has arrived, waiting up to `waitMs` if nothing has. */
  async poll(waitMs: number): Promise<Fetched[]> {
    this.fetch();
    if (this.answers.length === 0 && !this.failure) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, waitMs);
        this.onNews = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    if (this.failure) throw this.failure;

    this.polled = this.answers;
    this.answers = [];
    const fetched = this.polled.flatMap((answer) => this.accept(answer));
    this.fetch();
    return fetched;
  }

  /** For a caller that holds no byte of the last `poll` any more: later answers will overwrite them. */
  recycle(): void {
    for (const { partitions } of this.polled.splice(0)) if (partitions[0]) giveBack(partitions[0].data);
  }

  private accept({ broker, asked, partitions }: Answer): Fetched[] {
    this.busy.delete(broker);
    const current = new Set(asked);
    return partitions.flatMap(({ topic, partition, code, end, blocked, data, aborted }) => {
      const position = this.positions.get(keyOf({ topic, partition }));
      if (!position || !current.has(position)) return [];
      const batches = splitBatches(data, position.offset, aborted);
      if (code !== 0 || batches.badBatch || batches.next >= position.until) this.drop(position);
      else if (batches.next > position.offset)
        this.seek({ topic, partition, offset: batches.next }, position.until);
      return { topic, partition, from: position.offset, end, blocked, code, ...batches };
    });
  }

  private sizeFor(broker: Broker): FetchSize {
    const size = this.sizes.get(broker) ?? new FetchSize(this.cluster.options);
    this.sizes.set(broker, size);
    return size;
  }

  private fetch(): void {
    for (const [broker, asked] of groupBy(this.positions.values(), (position) =>
      this.cluster.leader(position),
    )) {
      if (this.busy.has(broker)) continue;
      this.busy.add(broker);
      const { isolation, waitMs } = this;
      const size = this.sizeFor(broker);
      broker
        .send(
          fetchRequest(asked, { maxBytes: size.bytes, partitionBytes: PARTITION_BYTES, isolation, waitMs }),
        )
        .then(({ code, partitions, throttleMs }) => {
          if (code !== 0) throw refusal("Fetch", code);
          size.note(partitions, throttleMs);
          this.answers.push({ broker, asked, partitions });
        })
        .catch((error: unknown) => {
          this.failure ??= error;
        })
        .finally(this.wake);
    }
  }
}
