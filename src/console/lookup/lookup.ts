/** Fetches single records for a page, on connections of the serving thread. The store holds only their positions. */
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "../../cases/client.ts";
import { findNeighbours, findSources, type Source } from "../../cases/source.ts";
import { Stretches } from "../../cleanup/stretches.ts";
import type { Config, RouteConfig } from "../../config/schema.ts";
import { DecisionLedger } from "../../decisions/ledger.ts";
import { snapshotOf } from "../../decisions/snapshot.ts";
import { WireRecord } from "../../kafka/codec/record.ts";
import { byTopic, keyOf, type Position } from "../../kafka/partition.ts";
import { listOffsets } from "../../kafka/topics.ts";
import { connectOnce } from "../../routing/connection.ts";
import { NO_REFERENCE } from "../../rules/reference.ts";

/** A page does not wait longer than this for Kafka or the registry. */
const PATIENCE_MS = 3000;

const SILENT = { notice() {}, progress() {}, close() {} };

/** Its judges know no lists, which would be held twice. They find fields, while the findings come from the store. */
export interface Line {
  readonly client: Client;
  readonly sources: readonly Source[];
}

/** Each of the records that Kafka still has, with its place. */
export async function fetchAt<P extends Position>(
  { client }: Line,
  places: readonly P[],
): Promise<[P, WireRecord][]> {
  const { cluster } = client;
  if (places.length === 0) return [];
  const layouts = await cluster.layouts([...new Set(places.map(({ topic }) => topic))]);
  const existing = places.filter(({ topic }) => typeof layouts.get(topic) === "object");
  const starts = await listOffsets(
    cluster,
    [...new Map(existing.map((one) => [keyOf(one), one])).values()],
    "start",
  );

  const nameOf = (place: Position) => `${keyOf(place)}:${place.offset}`;
  const records = new Map<string, WireRecord | undefined>(
    existing.map((place) => [nameOf(place), undefined]),
  );
  for (const [topic, own] of byTopic(existing)) {
    const stretches = new Stretches();
    for (const { partition, offset } of own) stretches.add(partition, offset);
    const whole = starts
      .filter((start) => start.topic === topic)
      .map((start) => ({ ...start, end: Number.POSITIVE_INFINITY }));
    const offsets = new Set(own.map(({ offset }) => offset));
    for (const ranges of stretches.within(whole))
      await client.read(ranges, (slice) => {
        for (const record of slice.records) {
          const name = offsets.has(record.offset) ? nameOf({ ...slice, offset: record.offset }) : "";
          // A copy, since the bytes of a slice are used again.
          if (records.has(name)) records.set(name, WireRecord.of(record, record.timestamp, record.offset));
        }
      });
  }
  return existing.flatMap((place): [P, WireRecord][] => {
    const record = records.get(nameOf(place));
    return record ? [[place, record]] : [];
  });
}

export class Lookup {
  private readonly config: Config;
  private readonly allRoutes: readonly RouteConfig[];
  private readonly stop: AbortSignal;
  private open: { line: Promise<Line>; inputs: string; close(): void } | undefined;

  constructor(config: Config, allRoutes: readonly RouteConfig[], stop: AbortSignal) {
    this.config = config;
    this.allRoutes = allRoutes;
    this.stop = stop;
    stop.addEventListener("abort", () => this.open?.close());
  }

  /**
   * Undefined where Kafka or the registry does not answer in time. It tries twice, since a broker closes a connection
   * that was idle. With other `inputs` than before, it looks for the routes' topics again.
   */
  async use<T>(inputs: readonly string[], work: (line: Line) => Promise<T>): Promise<T | undefined> {
    const attempt = async () => {
      if (this.open?.inputs !== `${inputs}`) this.open?.close();
      this.open ??= this.connect(`${inputs}`);
      const { line, close } = this.open;
      return line.then(work).catch((error: unknown) => {
        close();
        throw error;
      });
    };
    const answered = new AbortController();
    return Promise.race([
      attempt().catch(attempt),
      sleep(PATIENCE_MS, undefined, { signal: answered.signal }),
    ])
      .catch(() => undefined)
      .finally(() => answered.abort());
  }

  private connect(inputs: string): NonNullable<Lookup["open"]> {
    const { config } = this;
    const closed = new AbortController();
    if (this.stop.aborted) closed.abort();
    const line = connectOnce(config, closed.signal).then(async (cluster) => {
      const client = Client.on(
        cluster,
        config,
        snapshotOf(new DecisionLedger(), NO_REFERENCE),
        SILENT,
        closed.signal,
      );
      const sources = await findSources(client);
      return { client, sources: [...sources, ...(await findNeighbours(client, sources, this.allRoutes))] };
    });
    const close = () => {
      closed.abort();
      if (this.open?.line === line) this.open = undefined;
    };
    return { line, inputs, close };
  }
}
