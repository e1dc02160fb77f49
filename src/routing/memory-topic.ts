/**
 * The topic of a route that remembers, and the note that ties it to the group's offsets.
 *
 * Each partition of the input has one here, which only the gate that reads it writes to. One more, the inbox, takes
 * what redrives hand over. So a gate can wait for a redrive's transaction without waiting for its own.
 */
import type { TopicLayout } from "../kafka/cluster.ts";
import type { Topic } from "../kafka/topics.ts";
import { Obstacle } from "./obstacle.ts";

const SUFFIX = ".memory";

const prefixOf = (group: string) => `${group.replace(/[^\w.-]/g, "_")}.`;

/** A memory belongs to a group's offsets, so a route that observes has one of its own. */
export const memoryTopicOf = (group: string, input: string): string => prefixOf(group) + input + SUFFIX;

/** Whether or not a route still remembers. */
export const isMemoryTopic = (group: string, name: string): boolean =>
  name.endsWith(SUFFIX) && name.slice(0, -SUFFIX.length).startsWith(prefixOf(group));

/** It comes first, so that added partitions do not move it. */
export const INBOX = 0;
export const memoryPartitionOf = (inputPartition: number): number => inputPartition + 1;
export const memoryPartitions = (input: TopicLayout): number => input.partitions + 1;

/** Names one state of one partition's memory. */
export interface Stamp {
  /** Counts the partition's checkpoints. */
  readonly serial: number;
  /** Random for each restore, since two instances may reach the same serial. */
  readonly writer: string;
}

/** Committed with each offset: the memory that goes with it. A gate that does not remember commits none. */
export interface Note extends Stamp {
  /** The memory has yet to catch up with the offset. */
  readonly isLearning: boolean;
}

export const noteText = ({ serial, writer }: Stamp, isLearning: boolean): string =>
  `${isLearning ? "learning" : "memory"}=${serial}.${writer}`;

export function noteIn(metadata: string | undefined): Note | undefined {
  const [, kind, serial, writer] = /^(learning|memory)=(\d+)\.(\w+)$/.exec(metadata ?? "") ?? [];
  return writer === undefined
    ? undefined
    : { serial: Number(serial), writer, isLearning: kind === "learning" };
}

const anew = (input: TopicLayout) =>
  `create it with ${memoryPartitions(input)} partitions and cleanup.policy=compact. The gate then learns from what "${input.name}" still holds.`;

/** The gate never starts over by itself: the input may no longer hold what the memory knew. */
export const untrustedMemory = (name: string, input: TopicLayout, why: string): Obstacle =>
  new Obstacle("memory", `the memory topic "${name}" ${why}. To go on, delete it, and ${anew(input)}`);

export const missingMemory = (name: string, input: TopicLayout): Obstacle =>
  new Obstacle("missing-topic", `the memory topic "${name}" does not exist. To go on, ${anew(input)}`);

export const unnameableMemory = (name: string): Obstacle =>
  new Obstacle(
    "memory",
    `the memory topic "${name}" would have a longer name than Kafka allows. Give the gate a shorter --group.`,
  );

export const otherPartitions = (name: string, input: TopicLayout, had: number): Obstacle =>
  untrustedMemory(
    name,
    input,
    `was made for an input with ${had} partition${had === 1 ? "" : "s"}, but "${input.name}" has ${input.partitions}, so keys may have moved`,
  );

export function unfitMemory(memory: Topic, input: Topic): Obstacle | undefined {
  if (memory.partitions !== memoryPartitions(input))
    return otherPartitions(memory.name, input, memory.partitions - 1);
  if (memory.compacted && !memory.config["cleanup.policy"]?.includes("delete")) return undefined;
  return new Obstacle(
    "memory",
    `the memory topic "${memory.name}" would lose what it knows to retention. Set its cleanup.policy to compact alone.`,
  );
}
