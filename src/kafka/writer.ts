/**
 * Writes records, and a group's offsets with them, in transactions (KIP-98, KIP-447). Written by hand because
 * kafkajs's producer can report success for a write that went nowhere, and cannot fence a member that lost its partition.
 *
 * Invariant: EndTxn is sent only after every partition of every Produce and of TxnOffsetCommit has
 * answered 0. A failed send is never repeated and sequence numbers are never patched up: the writer is
 * dead from then on. The next `Writer.open` with the same ID aborts what this one left, and the group's
 * committed offsets then say what happened. The risk that remains is a slow recovery, not a wrong one.
 *
 * Records may be added while a commit is under way. They belong to the next transaction, and are held back
 * until EndTxn has been answered.
 */
import type { Cluster } from "./cluster.ts";
import { BatchBuilder, type Outgoing, type Producer } from "./codec/batch-builder.ts";
import { CODE, KafkaError, refusal } from "./errors.ts";
import type { Member } from "./group.ts";
import type { Broker } from "./kafkajs-adapter.ts";
import { byTopic, groupBy, keyOf, type Position, type TopicPartition } from "./partition.ts";
import { type Outcome, produceRequest, txnOffsetCommitRequest } from "./requests.ts";
import { retryRequest } from "./retry.ts";
import { NO_SUCH_PARTITION } from "./rights.ts";
import type { Topic } from "./topics.ts";

/** Larger batches gain nothing, even where the topic would take them. */
const BATCH_BYTES = 1 << 20;
/** Past this much unsent data, `send` makes the caller wait. */
const BUFFER_BYTES = 8 << 20;
const SEQUENCE_WRAP = 2 ** 31;

/** One partition's batches, in the order in which they must arrive. */
interface PartitionQueue extends TopicPartition {
  readonly batches: BatchBuilder[];
  /** The last batch, for as long as it may take more records. */
  filling: BatchBuilder | undefined;
  sequence: number;
  lastBatchBytes: number;
}

function expectSuccess(
  request: string,
  asked: readonly TopicPartition[],
  outcomes: readonly Outcome[],
): void {
  const failures = outcomes.filter(({ code }) => code !== 0);
  const failure = failures.find(({ code }) => code !== CODE.OPERATION_NOT_ATTEMPTED) ?? failures[0];
  if (failure) throw refusal(request, failure.code, failure.topic);
  const answered = new Set(outcomes.map(keyOf));
  if (!asked.every((partition) => answered.has(keyOf(partition))))
    throw new KafkaError(`${request}: a partition got no answer`);
}

export class Writer {
  private readonly cluster: Cluster;
  private readonly coordinator: Broker;
  private readonly producer: Producer;
  private readonly transaction: { transactionalId: string; producerId: string; producerEpoch: number };
  private readonly queues = new Map<string, PartitionQueue[]>();
  private readonly waiting = new Set<PartitionQueue>();
  private readonly inTransaction = new Set<PartitionQueue>();
  private lastQueue: PartitionQueue | undefined;
  private held: { queue: PartitionQueue; batch: BatchBuilder }[] | undefined;
  private sending: Promise<void> | undefined;
  private committing: Promise<void> | undefined;
  private failure: unknown;

  private constructor(cluster: Cluster, coordinator: Broker, transaction: Writer["transaction"]) {
    this.cluster = cluster;
    this.coordinator = coordinator;
    this.transaction = transaction;
    this.producer = { id: BigInt(transaction.producerId), epoch: transaction.producerEpoch };
  }

  /** Fences every earlier writer of this ID, and aborts its open transaction. */
  static open(cluster: Cluster, transactionalId: string): Promise<Writer> {
    const transactionTimeout = cluster.options.timeouts.transaction;
    return cluster.reachCoordinator("transaction", transactionalId, async (coordinator) => {
      const { producerId, producerEpoch } = await coordinator.call("initProducerId", {
        transactionalId,
        transactionTimeout,
      });
      return new Writer(cluster, coordinator, { transactionalId, producerId, producerEpoch });
    });
  }

  /** Begins no transaction: see `rights.ts`. */
  async mayWrite(topic: string): Promise<boolean> {
    const { errors } = await this.coordinator.call("addPartitionsToTxn", {
      ...this.transaction,
      topics: [{ topic, partitions: [NO_SUCH_PARTITION] }],
    });
    return errors
      .flatMap(({ partitionErrors }) => partitionErrors)
      .every(({ errorCode }) => errorCode !== CODE.TOPIC_AUTHORIZATION_FAILED);
  }

  /** Adds a record to the current transaction. The caller has made sure that the topic takes it. */
  add(topic: Topic, partition: number, outgoing: Outgoing): void {
    const { lastQueue } = this;
    const isSame = lastQueue?.partition === partition && lastQueue.topic === topic.name;
    const queue = isSame ? lastQueue : this.queueOf(topic.name, partition);
    if (queue.filling?.add(outgoing, Math.min(topic.maxBatchBytes, BATCH_BYTES))) return;
    const batch = new BatchBuilder(outgoing, queue.lastBatchBytes);
    queue.filling = batch;
    if (this.held) this.held.push({ queue, batch });
    else this.enqueue(queue, batch);
  }

  /** Gets what was added under way. Waits only where too much has piled up. */
  async send(): Promise<void> {
    const sending = this.startSending();
    let unsent = 0;
    for (const queue of this.waiting) for (const batch of queue.batches) unsent += batch.size;
    for (const { batch } of this.held ?? []) unsent += batch.size;
    if (unsent > BUFFER_BYTES) await (this.committing ?? sending);
    if (this.failure) throw this.failure;
  }

  /** Returns once the brokers have all of the current transaction. */
  async flush(): Promise<void> {
    while (!this.failure && (this.sending || this.waiting.size > 0)) await this.startSending();
    if (this.failure) throw this.failure;
  }

  /** Keeps the epoch, so a writer that has been fenced stays fenced. */
  async abort(): Promise<void> {
    await this.flush();
    if (this.inTransaction.size > 0) await this.end(false);
  }

  /**
   * Commits what has been added so far; one commit at a time. `positions` are those of the first records that
   * are not in this or an earlier transaction.
   */
  commit(offsets?: { member: Member; positions: readonly Position[] }): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.held) throw new Error("a commit is under way");
    this.held = [];
    for (const queue of this.waiting) queue.filling = undefined;
    this.committing = this.complete(offsets).catch((error: unknown) => {
      this.failure = error;
      throw error;
    });
    return this.committing;
  }

  private async complete(offsets: Parameters<Writer["commit"]>[0]): Promise<void> {
    await this.flush();
    const hasOffsets = offsets !== undefined && offsets.positions.length > 0;
    if (hasOffsets) await this.commitOffsets(offsets.member, offsets.positions);
    if (hasOffsets || this.inTransaction.size > 0) await this.end(true);

    for (const { queue, batch } of this.held ?? []) this.enqueue(queue, batch);
    this.held = undefined;
    this.committing = undefined;
    this.startSending();
  }

  private enqueue(queue: PartitionQueue, batch: BatchBuilder): void {
    queue.batches.push(batch);
    this.waiting.add(queue);
  }

  private async end(transactionResult: boolean): Promise<void> {
    await this.retrying(() => this.coordinator.call("endTxn", { ...this.transaction, transactionResult }));
    this.inTransaction.clear();
  }

  private queueOf(topic: string, partition: number): PartitionQueue {
    let queues = this.queues.get(topic);
    if (!queues) {
      queues = [];
      this.queues.set(topic, queues);
    }
    queues[partition] ??= {
      topic,
      partition,
      batches: [],
      filling: undefined,
      sequence: 0,
      lastBatchBytes: 0,
    };
    this.lastQueue = queues[partition];
    return this.lastQueue;
  }

  private startSending(): Promise<void> | undefined {
    if (this.failure || this.waiting.size === 0) return this.sending;
    this.sending ??= this.sendAll()
      .catch((error: unknown) => {
        this.failure = error;
      })
      .finally(() => {
        this.sending = undefined;
      });
    return this.sending;
  }

  /** A request holds one batch for a partition, and a partition has one request in flight. */
  private async sendAll(): Promise<void> {
    while (this.waiting.size > 0) {
      const queues = [...this.waiting];
      await this.addPartitions(queues.filter((queue) => !this.inTransaction.has(queue)));
      await Promise.all(
        groupBy(queues, (queue) => this.cluster.leader(queue)).map(([leader, own]) =>
          this.produce(leader, own),
        ),
      );
    }
  }

  private async produce(leader: Broker, queues: readonly PartitionQueue[]): Promise<void> {
    const batches = await Promise.all(queues.map((queue) => this.takeBatch(queue)));
    const request = produceRequest(
      this.transaction.transactionalId,
      batches,
      this.cluster.options.timeouts.produce,
    );
    expectSuccess("Produce", queues, await leader.send(request));
    for (const { builder } of batches) builder.recycle();
  }

  private async takeBatch(
    queue: PartitionQueue,
  ): Promise<TopicPartition & { batch: Buffer; builder: BatchBuilder }> {
    const { topic, partition, sequence } = queue;
    const builder = queue.batches.shift() as BatchBuilder;
    if (queue.filling === builder) queue.filling = undefined;
    if (queue.batches.length === 0) this.waiting.delete(queue);
    queue.sequence = (sequence + builder.count) % SEQUENCE_WRAP;
    queue.lastBatchBytes = Math.min(builder.size, BATCH_BYTES);
    return { topic, partition, builder, batch: await builder.finish(this.producer, sequence) };
  }

  private async addPartitions(queues: readonly PartitionQueue[]): Promise<void> {
    if (queues.length === 0) return;
    const topics = byTopic(queues).map(([topic, own]) => ({
      topic,
      partitions: own.map(({ partition }) => partition),
    }));
    await this.retrying(async () => {
      const { errors } = await this.coordinator.call("addPartitionsToTxn", { ...this.transaction, topics });
      const outcomes = errors.flatMap(({ topic, partitionErrors }) =>
        partitionErrors.map(({ partition, errorCode }) => ({ topic, partition, code: errorCode })),
      );
      expectSuccess("AddPartitionsToTxn", queues, outcomes);
    });
    for (const queue of queues) this.inTransaction.add(queue);
  }

  private async commitOffsets(member: Member, positions: readonly Position[]): Promise<void> {
    await this.retrying(() =>
      this.coordinator.call("addOffsetsToTxn", { ...this.transaction, groupId: member.group }),
    );

    const request = txnOffsetCommitRequest(
      this.transaction.transactionalId,
      this.producer,
      member,
      positions,
    );
    await this.retrying(async () =>
      expectSuccess("TxnOffsetCommit", positions, await member.coordinator.send(request)),
    );
  }

  private retrying<T>(request: () => Promise<T>): Promise<T> {
    return retryRequest(["same-broker"], this.cluster.options, request);
  }
}
