/** Looks up single records of an input, since the store holds only their positions. */
import type { WireRecord } from "../kafka/codec/record.ts";
import { wholeTopic } from "../kafka/scan.ts";
import type { Client } from "./client.ts";
import type { Source } from "./source.ts";

interface Wanted {
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
}

/** Past a gap of this many offsets, a new fetch is quicker than reading on. */
const FAR = 50_000;

/** Shows `visit` each of the records that Kafka still has, with its schemas at hand. Its bytes are not to be kept. */
export async function fetchRecords<T extends Wanted>(
  client: Client,
  source: Source,
  wanted: readonly T[],
  visit: (wanted: T, record: WireRecord) => void | Promise<void>,
): Promise<void> {
  if (wanted.length === 0) return;
  for (const { topic, partition, offset: start, end } of await wholeTopic(client.cluster, source.input)) {
    const byOffset = new Map(
      wanted
        .filter((one) => one.partition === partition && one.offset >= start && one.offset < end)
        .map((one) => [one.offset, one]),
    );
    for (const run of runsOf([...byOffset.keys()])) {
      await client.read([{ topic, partition, ...run }], async ({ records }) => {
        const found = records.filter(
          ({ offset, timestamp }) => byOffset.get(offset)?.timestamp === timestamp,
        );
        await client.loadSchemas(source.route, found);
        for (const record of found) await visit(byOffset.get(record.offset) as T, record);
      });
    }
  }
}

function runsOf(offsets: number[]): { offset: number; end: number }[] {
  const runs: { offset: number; end: number }[] = [];
  for (const offset of offsets.sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && offset - last.end < FAR) last.end = offset + 1;
    else runs.push({ offset, end: offset + 1 });
  }
  return runs;
}
