import type { Client } from "../../cases/client.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { keyOf, offsetsByKey, type Position } from "../../kafka/partition.ts";
import { scanSlices } from "../../kafka/scan.ts";
import { listOffsets } from "../../kafka/topics.ts";

/** Follows a topic from where the store has read it to, for the records that are written meanwhile, committed or not. */
export class TopicWatcher {
  private readonly client: Client;
  private readonly visit: (record: WireRecord) => void;
  private positions: readonly Position[];

  constructor(client: Client, positions: readonly Position[], visit: (record: WireRecord) => void) {
    this.client = client;
    this.positions = positions;
    this.visit = visit;
  }

  /** Shows `visit` each record that has been written since the last call. */
  async catchUp(): Promise<void> {
    const { cluster, context } = this.client;
    const ends = await listOffsets(cluster, this.positions, "end", "read_uncommitted");
    const endOf = offsetsByKey(ends);
    const ranges = this.positions.map((position) => ({ ...position, end: endOf.get(keyOf(position)) ?? 0 }));
    for await (const { records } of scanSlices(cluster, ranges, context.config.limits.batchBytes, {
      isolation: "read_uncommitted",
    }))
      records.forEach(this.visit);
    this.positions = ends;
  }
}
