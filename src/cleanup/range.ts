import { type Client, sizeOf } from "../cases/client.ts";
import type { Source } from "../cases/source.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { de, en, type Sentence } from "../identifiers/wording/sentence.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { type Range, wholeTopic } from "../kafka/scan.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";

/** One end of a range, with the text by which the user gave it. At the upper end it is the first that is left out. */
export type Bound = { readonly text: string } & ({ readonly offset: number } | { readonly time: number });

export interface Bounds {
  readonly from: Bound | undefined;
  readonly to: Bound | undefined;
}

/** An offset applies to every partition. A time is the first record that is stamped at or after it. */
async function rangesOf(
  cluster: Cluster,
  topic: Topic,
  { from, to }: Bounds,
  notice: (message: Sentence) => void,
): Promise<Range[]> {
  const whole = await wholeTopic(cluster, topic);
  if (sizeOf(whole) === 0)
    throw new CannotRun(`"${topic.name}" holds no record, so there is nothing to replay.`);

  async function edge(bound: Bound): Promise<number[]> {
    const found = "time" in bound ? await listOffsets(cluster, whole, bound.time) : [];
    return whole.map(({ partition, offset: start, end }) => {
      const offset =
        "offset" in bound
          ? bound.offset
          : (found.find((position) => position.partition === partition)?.offset ?? -1);
      return offset < 0 ? end : Math.min(end, Math.max(start, offset));
    });
  }
  const isTheEnd = (offsets: number[] | undefined) =>
    offsets?.every((offset, at) => offset === whole[at]?.end);
  const starts = from && (await edge(from));
  const ends = to && (await edge(to));
  if (isTheEnd(starts))
    throw new CannotRun(
      `--from ${from?.text} is past the last record of "${topic.name}", so there is nothing to replay.`,
    );
  if (isTheEnd(ends))
    notice({
      en: en`--to ${to?.text ?? ""} is at or past the last record, so the replay of "${topic.name}" goes to the end.`,
      de: de`--to ${to?.text ?? ""} liegt nicht vor dem letzten Datensatz, also wird "${topic.name}" bis zum Ende gelesen.`,
    });

  const ranges = whole.map((range, at) => ({
    ...range,
    offset: starts?.[at] ?? range.offset,
    end: ends?.[at] ?? range.end,
  }));
  if (sizeOf(ranges) === 0)
    throw new CannotRun(
      `"${topic.name}" has no record from ${from?.text ?? "its start"} to ${to?.text ?? "its end"}.`,
    );
  return ranges;
}

/** By input. Among several, one may have no record in the range. */
export async function rangesOfAll(
  client: Client,
  sources: readonly Source[],
  bounds: Bounds,
): Promise<Map<string, Range[]>> {
  const ranges = new Map<string, Range[]>();
  let refusal: CannotRun | undefined;
  for (const { name, input } of sources) {
    const own = await rangesOf(client.cluster, input, bounds, (message) =>
      client.reporter.notice(message),
    ).catch((error: unknown) => {
      if (!(error instanceof CannotRun)) throw error;
      refusal ??= error;
      return [];
    });
    ranges.set(name, own);
  }
  if (sizeOf([...ranges.values()].flat()) === 0) throw refusal;
  return ranges;
}
