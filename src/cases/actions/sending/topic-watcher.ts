import { keyOf, offsetsByKey, type Position } from "../../../kafka/partition.ts";
import { type Range, type ScannedSlice, scanSlices } from "../../../kafka/scan.ts";
import { listOffsets } from "../../../kafka/topics.ts";
import type { Client } from "../../sync/client.ts";

/** Follows a topic from where the store has read it to, for the records that are written meanwhile, committed or not. */
export class TopicWatcher {
  private readonly client: Client;
  private readonly visit: (slice: ScannedSlice) => void | Promise<void>;
  private positions: readonly Position[];

  constructor(client: Client, read: readonly Range[], visit: TopicWatcher["visit"]) {
    this.client = client;
    this.positions = read.map(({ topic, partition, end }) => ({ topic, partition, offset: end }));
    this.visit = visit;
  }

  /** Shows `visit` each record that has been written since the last call. */
  async catchUp(): Promise<void> {
    const { cluster, context } = this.client;
    const ends = await listOffsets(cluster, this.positions, "end", "read_uncommitted");
    const endOf = offsetsByKey(ends);
    const ranges = this.positions.map((position) => ({ ...position, end: endOf.get(keyOf(position)) ?? 0 }));
    const options = { isolation: "read_uncommitted", keepsNoBytes: true } as const;
    for await (const slice of scanSlices(cluster, ranges, context.config.limits.batchBytes, options))
      await this.visit(slice);
    this.positions = ends;
  }
}
