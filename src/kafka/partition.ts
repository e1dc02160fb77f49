export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export interface Position extends TopicPartition {
  readonly offset: number;
}

export interface GroupOffset extends Position {
  /** A note that Kafka keeps with the offset. A commit without one, as by Kafka's own tools, removes it. */
  readonly metadata?: string | undefined;
}

/** For maps. No topic's name holds a colon. */
export const keyOf = ({ topic, partition }: TopicPartition): string => `${topic}:${partition}`;

export function partitionsOf(topic: string, count: number): TopicPartition[] {
  return Array.from({ length: count }, (_, partition) => ({ topic, partition }));
}

export const partitionsOfAll = (topics: readonly { name: string; partitions: number }[]): TopicPartition[] =>
  topics.flatMap(({ name, partitions }) => partitionsOf(name, partitions));

export function groupBy<T, K>(items: Iterable<T>, key: (item: T) => K): [K, T[]][] {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const group = groups.get(key(item));
    if (group) group.push(item);
    else groups.set(key(item), [item]);
  }
  return [...groups];
}

/** The way that every request lists partitions. */
export const byTopic = <T extends TopicPartition>(items: Iterable<T>): [string, T[]][] =>
  groupBy(items, ({ topic }) => topic);

export const offsetsByKey = (positions: readonly Position[]): Map<string, number> =>
  new Map(positions.map((position) => [keyOf(position), position.offset]));
