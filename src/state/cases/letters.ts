/** The dead letters of one input partition, in the order of their originals, with few of them in memory at a time. */
import type { WireRecord } from "../../kafka/codec/record.ts";
import { keyOf, partitionsOfAll, type TopicPartition } from "../../kafka/partition.ts";
import type { Range } from "../../kafka/scan.ts";
import { type Topic, writtenRanges } from "../../kafka/topics.ts";
import { type ErrorHeaders, errorHeadersOf, originalIn } from "../../routing/dead-letter.ts";
import { HEADER } from "../../routing/headers.ts";
import type { History } from "../history.ts";

export interface Letter extends ErrorHeaders {
  /** As it was in the input, unless its value was left out. */
  readonly record: WireRecord;
}

/** The letters of so many offsets of the input are read and sorted together. */
const WINDOW = 10_000;

/** Where the letters of each window lie: by the input's partition, by window, and by the dead-letter topic's partition. */
export type LetterIndex = ReadonlyMap<string, Map<number, Map<number, Range>>>;

/** One reading serves every partition of every input. */
export async function indexLetters(history: History): Promise<LetterIndex> {
  const dlq = history.route.topics.dlq as Topic;
  const index = new Map<string, Map<number, Map<number, Range>>>();
  for (const range of await writtenRanges(history.cluster, partitionsOfAll([dlq]))) {
    for await (const letters of history.records([range])) {
      for (const letter of letters) {
        const input = `${letter.header(HEADER.topic)}:${letter.header(HEADER.partition)}`;
        const window = Math.floor(Number(`${letter.header(HEADER.offset)}`) / WINDOW);
        const windows = index.get(input) ?? new Map<number, Map<number, Range>>();
        const places = windows.get(window) ?? new Map<number, Range>();
        const offset = places.get(range.partition)?.offset ?? letter.offset;
        index.set(
          input,
          windows.set(window, places.set(range.partition, { ...range, offset, end: letter.offset + 1 })),
        );
      }
    }
  }
  return index;
}

const isOf = ({ topic, partition }: TopicPartition, other: TopicPartition) =>
  topic === other.topic && partition === other.partition;

/** Those of a cleaned copy are left out, unless it is the route's own output that the copy wrote. */
export async function* lettersOf(
  history: History,
  index: LetterIndex,
  stretch: Range,
): AsyncGenerator<Letter> {
  const windows = [...(index.get(keyOf(stretch)) ?? [])]
    .filter(([window]) => (window + 1) * WINDOW > stretch.offset && window * WINDOW < stretch.end)
    .sort(([a], [b]) => a - b);
  for (const [window, places] of windows) {
    const [from, to] = [
      Math.max(stretch.offset, window * WINDOW),
      Math.min(stretch.end, (window + 1) * WINDOW),
    ];
    // A record that was read twice has two.
    const found = new Map<string, Letter>();
    for await (const letters of history.records([...places.values()])) {
      for (const letter of letters) {
        const headers = errorHeadersOf(letter);
        if (!headers || (headers.copiedTo ?? history.route.plan.output) !== history.route.plan.output)
          continue;
        const { original } = headers;
        if (isOf(stretch, original) && original.offset >= from && original.offset < to)
          found.set(`${original.offset} ${original.timestamp}`, {
            ...headers,
            record: originalIn(letter, original),
          });
      }
    }
    yield* [...found.values()].sort(
      ({ original: a }, { original: b }) => a.offset - b.offset || a.timestamp - b.timestamp,
    );
  }
}
