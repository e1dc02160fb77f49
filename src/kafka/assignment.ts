/**
 * Who reads which partition, in the consumer protocol's own encoding so that Kafka's tools can show it. kafkajs's
 * assigner is not used: it shares out the leader's topics among all members, and members may have different routes.
 */
import { byTopic, partitionsOf, type TopicPartition } from "./partition.ts";
import { RequestWriter, ResponseReader } from "./wire.ts";

/** Each topic with the number of partitions that the member has seen. */
export type Subscription = ReadonlyMap<string, number>;

/** The counts travel as user data: a member that sees a new partition thereby starts a rebalance. */
export function encodeSubscription(subscription: Subscription): Buffer {
  const topics = [...subscription.keys()].sort();
  const counts = new RequestWriter();
  counts.array(topics, (topic) => counts.int32(subscription.get(topic) ?? 0));
  const out = new RequestWriter().int16(0);
  return out
    .array(topics, (topic) => out.string(topic))
    .bytes(counts.finish())
    .finish();
}

export function decodeSubscription(data: Buffer): Subscription {
  const reader = new ResponseReader(data);
  reader.int16();
  const topics = reader.array(() => reader.string());
  const userData = new ResponseReader(reader.bytes());
  const counts = userData.array(() => userData.int32());
  return new Map(topics.map((topic, at) => [topic, counts[at] ?? 0]));
}

export function encodeAssignment(partitions: readonly TopicPartition[]): Buffer {
  const out = new RequestWriter().int16(0);
  out.array(byTopic(partitions), ([topic, own]) =>
    out.string(topic).array(own, ({ partition }) => out.int32(partition)),
  );
  return out.bytes(Buffer.alloc(0)).finish();
}

export function decodeAssignment(data: Buffer): TopicPartition[] {
  if (data.length === 0) return [];
  const reader = new ResponseReader(data);
  reader.int16();
  return reader.partitions((topic, partition) => ({ topic, partition }));
}

/** Each partition goes to the least loaded of the members that have seen it. They may have different routes. */
export function assign(subscriptions: ReadonlyMap<string, Subscription>): Map<string, TopicPartition[]> {
  const members = [...subscriptions]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([id, seen]) => ({ id, seen, own: [] as TopicPartition[] }));
  const topics = [...new Set(members.flatMap(({ seen }) => [...seen.keys()]))].sort();

  for (const topic of topics) {
    const count = Math.max(...members.map(({ seen }) => seen.get(topic) ?? 0));
    for (const partition of partitionsOf(topic, count)) {
      const able = members.filter(({ seen }) => (seen.get(topic) ?? 0) > partition.partition);
      able
        .reduce((least, member) => (member.own.length < least.own.length ? member : least))
        .own.push(partition);
    }
  }
  return new Map(members.map(({ id, own }) => [id, own]));
}
