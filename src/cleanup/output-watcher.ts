import type { WireRecord } from "../kafka/codec/record.ts";
import { keyOf, type Position, partitionsOf, type TopicPartition } from "../kafka/partition.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import type { RouteClient } from "./route-client.ts";

const endsOf = ({ cluster }: RouteClient, partitions: readonly TopicPartition[]) =>
  listOffsets(cluster, partitions, "end", "read_uncommitted");

/** Follows a route's output from where it ended, for the records that are written meanwhile, committed or not. */
export class OutputWatcher {
  private readonly client: RouteClient;
  private positions: readonly Position[];

  private constructor(client: RouteClient, positions: readonly Position[]) {
    this.client = client;
    this.positions = positions;
  }

  static async atEndOf(client: RouteClient, { name, partitions }: Topic): Promise<OutputWatcher> {
    return new OutputWatcher(client, await endsOf(client, partitionsOf(name, partitions)));
  }

  /** Shows `visit` each record that has been written since the last call. */
  async catchUp(visit: (record: WireRecord) => void): Promise<void> {
    const ends = await endsOf(this.client, this.positions);
    const endOf = new Map(ends.map((end) => [keyOf(end), end.offset]));
    const ranges = this.positions.map((position) => ({ ...position, end: endOf.get(keyOf(position)) ?? 0 }));
    await this.client.read(ranges, ({ records }) => records.forEach(visit), {
      isolation: "read_uncommitted",
    });
    this.positions = ends;
  }
}
