import { CannotRun } from "../config/cannot-run.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { type Range, wholeTopic } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { instantOf } from "./moment.ts";

export interface Bounds {
  readonly from?: string;
  readonly to?: string;
}

export const sizeOf = (ranges: readonly Range[]): number =>
  ranges.reduce((size, { offset, end }) => size + Math.max(0, end - offset), 0);

/** An offset applies to every partition. A time is the first record that is stamped at or after it. */
export async function rangesOf(
  cluster: Cluster,
  topic: Topic,
  { from, to }: Bounds,
  note: (message: string) => void,
): Promise<Range[]> {
  const whole = await wholeTopic(cluster, topic);
  if (sizeOf(whole) === 0)
    throw new CannotRun(`"${topic.name}" holds no record, so there is nothing to replay.`);

  async function edge(flag: "from" | "to", text: string): Promise<number[]> {
    const found = /^\d+$/.test(text) ? undefined : await listOffsets(cluster, whole, instantOf(flag, text));
    return whole.map(({ partition, offset: start, end }) => {
      const offset = found
        ? (found.find((position) => position.partition === partition)?.offset ?? -1)
        : Number(text) + Number(flag === "to");
      return offset < 0 ? end : Math.min(end, Math.max(start, offset));
    });
  }
  const isTheEnd = (offsets: number[] | undefined) =>
    offsets?.every((offset, at) => offset === whole[at]?.end);
  const starts = from === undefined ? undefined : await edge("from", from);
  const ends = to === undefined ? undefined : await edge("to", to);
  if (isTheEnd(starts))
    throw new CannotRun(
      `--from ${from} is past the last record of "${topic.name}", so there is nothing to replay.`,
    );
  if (isTheEnd(ends)) note(`--to ${to} is at or past the last record, so the replay goes to the end.`);

  const ranges = whole.map((range, at) => ({
    ...range,
    offset: starts?.[at] ?? range.offset,
    end: ends?.[at] ?? range.end,
  }));
  if (sizeOf(ranges) === 0)
    throw new CannotRun(`"${topic.name}" has no record from ${from ?? "its start"} to ${to ?? "its end"}.`);
  return ranges;
}
