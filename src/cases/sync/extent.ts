/**
 * How far a catch-up reads. The order of the requests matters. The gate's offsets come first, so that all it has done
 * with the records before them lies within the ends that follow. The inputs come last, so that the original of every
 * letter, and every record that the output has, lies within theirs.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../../config/cannot-run.ts";
import { CODE, hasCode, refusal } from "../../kafka/errors.ts";
import { committedOffsets } from "../../kafka/group.ts";
import {
  type GroupOffset,
  groupBy,
  keyOf,
  offsetsByKey,
  partitionsOf,
  type TopicPartition,
} from "../../kafka/partition.ts";
import { mayRead } from "../../kafka/rights.ts";
import { type Range, wholeTopic } from "../../kafka/scan.ts";
import { blockedOffsets, listOffsets, type Topic } from "../../kafka/topics.ts";
import { sentence } from "../../messages/messages.ts";
import { caseTopicOf, PARTITION } from "../../routing/case-topic.ts";
import { redrivenTopicOf } from "../../routing/plan.ts";
import type { Client } from "./client.ts";
import type { RouteInput } from "./input.ts";

/** One topic can be both an output and an input, and is then read twice. */
export type TopicRole = "cases" | "redriven" | "dlq" | "output" | "input";

export interface TopicExtent {
  readonly role: TopicRole;
  readonly name: string;
  /** Undefined where it does not exist, may not be read, or was not asked for. */
  readonly topic: Topic | undefined;
  readonly isBarred: boolean;
  readonly ranges: readonly Range[];
  /** Offsets behind an open transaction. */
  readonly unread: number;
  /** The partitions that have records beyond the ranges, and whether any has records before them. */
  readonly short: readonly number[];
  readonly skipsStart: boolean;
  /** Those whose topic it is. */
  readonly inputs: readonly RouteInput[];
}

export interface Extent {
  /** A time before any end was noted. */
  readonly at: number;
  /** By input and partition. */
  readonly committed: ReadonlyMap<string, ReadonlyMap<number, GroupOffset>>;
  /** In the order in which they are to be read. */
  readonly topics: readonly TopicExtent[];
}

export interface ExtentOptions {
  /** Only the inputs are looked at, as if no gate had ever run. */
  readonly onlyPredicts?: boolean | undefined;
  /** The topics that the command cannot do without the right to read. */
  readonly needed?: readonly string[];
  /** By input, where not all of it is wanted. */
  readonly ranges?: ReadonlyMap<string, readonly Range[]> | undefined;
}

const NAMES: Record<TopicRole, (input: RouteInput) => string> = {
  cases: ({ dlq }) => caseTopicOf(dlq),
  redriven: ({ dlq }) => redrivenTopicOf(dlq),
  dlq: ({ dlq }) => dlq,
  output: ({ output }) => output,
  input: ({ name }) => name,
};

/** How often a broker looks for transactions that have timed out, by default. */
const ABORT_INTERVAL_MS = 10_000;
const QUIET_MS = 2000;

/** Lets the transactions end that are open now: what was committed behind one cannot be read until then. */
async function awaitOpenTransactions(
  { cluster, reporter }: Client,
  name: string,
  partitions: readonly TopicPartition[],
): Promise<boolean> {
  const ends = offsetsByKey(await listOffsets(cluster, partitions, "end", "read_uncommitted"));
  const began = performance.now();
  for (let hasTold = false; ; await sleep(25)) {
    const stable = await listOffsets(cluster, partitions, "end");
    if (stable.every((position) => position.offset >= (ends.get(keyOf(position)) ?? 0))) return true;
    const waited = performance.now() - began;
    if (waited > cluster.options.timeouts.transaction + ABORT_INTERVAL_MS) return false;
    if (waited < QUIET_MS || hasTold) continue;
    hasTold = true;
    reporter.notice(sentence((m) => m.sync.waitingFor(name)));
  }
}

async function find(
  client: Client,
  role: TopicRole,
  name: string,
  isNeeded: boolean,
): Promise<Topic | "absent" | "barred"> {
  const topic = await client.describe(name);
  if (topic === CODE.UNKNOWN_TOPIC_OR_PARTITION) return "absent";
  if (typeof topic === "object" && (await mayRead(client.cluster, name))) return topic;
  if (typeof topic === "number" && topic !== CODE.TOPIC_AUTHORIZATION_FAILED)
    throw refusal("Metadata", topic, name);
  if (isNeeded)
    throw new CannotRun(`cannot read "${name}": not authorised. Grant Read and DescribeConfigs on it.`);
  client.reporter.notice(
    sentence((m) => (role === "output" ? m.sync.outputIsBarred : m.sync.isBarred)(name)),
  );
  return "barred";
}

/** The progress is noted first, so that the records which it vouches for lie within the other ranges. */
async function caseRanges(client: Client, topic: Topic): Promise<Range[]> {
  const ranges: Range[] = [];
  for (const partition of Object.values(PARTITION)) {
    await awaitOpenTransactions(client, topic.name, [{ topic: topic.name, partition }]);
    ranges.push(
      ...(await wholeTopic(client.cluster, topic)).filter((range) => range.partition === partition),
    );
  }
  return ranges;
}

async function measure(
  client: Client,
  role: TopicRole,
  name: string,
  inputs: readonly RouteInput[],
  { onlyPredicts, needed = [], ranges: wanted }: ExtentOptions,
): Promise<TopicExtent> {
  const { cluster } = client;
  const isNeeded = role === "input" || needed.includes(name);
  const topic = onlyPredicts && role !== "input" ? "absent" : await find(client, role, name, isNeeded);
  const nothing = { ranges: [], unread: 0, short: [], skipsStart: false };
  if (typeof topic === "string")
    return { role, name, inputs, topic: undefined, isBarred: topic === "barred", ...nothing };

  const partitions = partitionsOf(name, topic.partitions);
  const isSettled = role !== "input" && (await awaitOpenTransactions(client, name, partitions));
  const blocked = isSettled ? [] : await blockedOffsets(cluster, partitions);
  const whole =
    role === "cases" && isSettled ? await caseRanges(client, topic) : await wholeTopic(cluster, topic);
  const ranges = (role === "input" && wanted?.get(name)) || whole;
  // Blocked offsets do not matter to a range that ends before them.
  const unread = blocked
    .filter((one) => ranges.some(({ partition, end }) => partition === one.partition && end >= one.offset))
    .reduce((sum, { count }) => sum + count, 0);
  const readOf = new Map(ranges.map((range) => [range.partition, range]));
  const short = [
    ...blocked.filter(({ count }) => count > 0),
    ...whole.filter(({ partition, offset, end }) => (readOf.get(partition)?.end ?? offset) < end),
  ].map(({ partition }) => partition);
  const skipsStart = whole.some(
    ({ partition, offset, end }) => (readOf.get(partition)?.offset ?? end) > offset,
  );
  return { role, name, inputs, topic, isBarred: false, ranges, unread, short, skipsStart };
}

/** A command that may not see the group goes by the case topic and the letters alone. */
async function offsetsOf(
  { cluster }: Client,
  { group, topic }: RouteInput,
): Promise<Map<number, GroupOffset>> {
  try {
    const positions = await committedOffsets(cluster, group, partitionsOf(topic.name, topic.partitions));
    return new Map(positions.map((position) => [position.partition, position]));
  } catch (error) {
    if (hasCode(error, CODE.GROUP_AUTHORIZATION_FAILED)) return new Map();
    throw error;
  }
}

export async function extentOf(
  client: Client,
  inputs: readonly RouteInput[],
  options: ExtentOptions,
): Promise<Extent> {
  const at = Date.now();
  const committed = new Map<string, Map<number, GroupOffset>>();
  for (const input of options.onlyPredicts ? [] : inputs)
    committed.set(input.name, await offsetsOf(client, input));
  const topics: TopicExtent[] = [];
  for (const role of Object.keys(NAMES) as TopicRole[]) {
    const named = groupBy(inputs, NAMES[role]);
    topics.push(
      ...(await Promise.all(named.map(([name, own]) => measure(client, role, name, own, options)))),
    );
  }
  return { at, committed, topics };
}

export const extentFor = ({ topics }: Extent, role: TopicRole, input: RouteInput): TopicExtent =>
  topics.find((topic) => topic.role === role && topic.inputs.includes(input)) as TopicExtent;
