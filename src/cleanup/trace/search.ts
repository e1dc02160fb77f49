/** Looks for one ID in the inputs, the dead letters and the outputs. The store has no index of IDs, so all is judged. */
import type { Cases } from "../../cases/cases.ts";
import { checksumOf, errorHeadersOf } from "../../cases/dead-letter.ts";
import type { TopicExtent } from "../../cases/extent.ts";
import type { Source } from "../../cases/source.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { TopicPartition } from "../../kafka/partition.ts";
import { HEADER } from "../../routing/headers.ts";
import { describeId } from "../../rules/describe.ts";
import type { Repair } from "../../rules/repair.ts";
import { type FoundId, valueIn } from "../../rules/verdict.ts";
import type { Arrival, Mention, Sightings } from "./sightings.ts";

const MOST_MENTIONS = 20;

/** A value with a stray blank or small letters is the same ID, and is the very thing that a steward looks for. */
function isSpellingOf(id: string, found: FoundId): boolean {
  const problem = found.examination?.problem;
  const isMisspelt = problem && ["whitespace", "lowercase", "number-format"].includes(problem.code);
  return (
    valueIn(found) === id || (isMisspelt === true && "suggestion" in problem && problem.suggestion === id)
  );
}

/** As a word of its own, so that a MaLo-ID is not found within a longer number. */
function standsIn(id: Buffer, bytes: Buffer): boolean {
  const isPartOfId = (at: number) => /[0-9A-Z]/.test(String.fromCharCode(bytes[at] ?? 0));
  for (let at = bytes.indexOf(id); at >= 0; at = bytes.indexOf(id, at + 1))
    if (!isPartOfId(at - 1) && !isPartOfId(at + id.length)) return true;
  return false;
}

/** The header is anybody's to write. */
function repairsOf(record: WireRecord): Repair[] {
  try {
    return JSON.parse(`${record.header(HEADER.repairs) ?? "[]"}`).filter((repair: Repair) =>
      [repair.path, repair.from, repair.to].every((text) => typeof text === "string"),
    );
  } catch {
    return [];
  }
}

export class Search {
  private readonly cases: Cases;
  private readonly sightings: Sightings;
  private readonly id: string;
  private readonly bytes: Buffer;

  constructor(cases: Cases, sightings: Sightings, id: string) {
    this.cases = cases;
    this.sightings = sightings;
    this.id = id;
    this.bytes = Buffer.from(id);
  }

  /** Outputs come last, so that each of their records finds its original. */
  async run(): Promise<void> {
    const { client } = this.cases.reading;
    for (const role of ["input", "dlq", "output"] as const)
      for (const topic of this.cases.extent.topics.filter((one) => one.role === role))
        await client.read(
          topic.ranges,
          async (slice) => {
            for (const { route } of topic.sources) await client.loadSchemas(route, slice.records);
            for (const record of slice.records) this[role](topic, slice, record);
          },
          topic.name,
        );
  }

  private input({ sources }: TopicExtent, { topic, partition }: TopicPartition, record: WireRecord): void {
    const mentions = this.mentionsIn(sources.slice(0, 1), record);
    if (mentions.length === 0) return;
    const { offset, timestamp, key } = record;
    const checksum = checksumOf(record);
    this.sightings.add({ topic, partition, offset, timestamp, checksum, key, mentions, arrival: undefined });
  }

  /** A letter stands for its original, which the input may have lost. */
  private dlq({ sources }: TopicExtent, _: TopicPartition, record: WireRecord): void {
    const original = errorHeadersOf(record)?.original;
    const mentions = this.mentionsIn(
      sources.filter(({ name }) => name === original?.topic),
      record,
    );
    if (original && mentions.length > 0)
      this.sightings.add({ ...original, key: record.key, mentions, arrival: undefined });
  }

  private output({ sources }: TopicExtent, { topic, partition }: TopicPartition, record: WireRecord): void {
    const repairs = record.header(HEADER.repairs) ? repairsOf(record) : [];
    const mentions = this.mentionsIn(sources, record);
    if (mentions.length === 0 && !repairs.some(({ from }) => from === this.id)) return;

    const { offset, timestamp, key } = record;
    const [, input, ...numbers] = /^(.+):(\d+):(\d+)$/.exec(`${record.header(HEADER.redriven)}`) ?? [];
    const arrival: Arrival = { topic, partition, offset, isRedriven: input !== undefined, repairs };
    const own = { key, timestamp, checksum: checksumOf(record) };
    const hasOriginal = input
      ? this.sightings.arriveAt(
          { topic: input, partition: Number(numbers[0]), offset: Number(numbers[1]) },
          arrival,
        )
      : sources.some(({ name }) => this.sightings.arriveFrom(name, own, arrival));
    if (!hasOriginal && mentions.length > 0)
      this.sightings.add({ topic, partition, offset, ...own, mentions, arrival });
  }

  /** By the rules of the first of the sources that finds it. */
  private mentionsIn(sources: readonly Source[], record: WireRecord): Mention[] {
    const { id } = this;
    const { key, value } = record;
    for (const source of sources) {
      const verdict = source.judge(record);
      const found = verdict.ids.filter((one) => isSpellingOf(id, one)).slice(0, MOST_MENTIONS);
      if (found.length > 0)
        return found.map((one) => describeId(one, verdict)).map(({ path, value }) => ({ path, value }));
    }
    if (sources.length === 0) return [];
    if (key && standsIn(this.bytes, key)) return [{ path: "(key)", value: id }];
    return value && standsIn(this.bytes, value) ? [{ path: null, value: id }] : [];
  }
}
