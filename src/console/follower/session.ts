/** One set of connections, on which the store is caught up again and again. It ends at any failure. */
import { Cases } from "../../cases/cases.ts";
import { catchUp } from "../../cases/catch-up.ts";
import type { Client } from "../../cases/client.ts";
import { extentOf } from "../../cases/extent.ts";
import { StoredMemory } from "../../cases/keys/stored.ts";
import { isShorter, stampStore, whyOutdated } from "../../cases/outdated.ts";
import { Reading } from "../../cases/reading.ts";
import { findNeighbours, findSources, type Source } from "../../cases/source.ts";
import type { Store } from "../../cases/store/store.ts";
import { partitionsOfAll } from "../../kafka/partition.ts";
import { listOffsets } from "../../kafka/topics.ts";
import type { ReferenceKeeper } from "../../lists/keeper.ts";
import { redrivenTopicOf } from "../../routing/plan.ts";
import { Listing } from "../store/listing.ts";
import { noteRead } from "../store/read.ts";
import { listInputs } from "../store/tables.ts";
import { Decisions } from "./decisions.ts";
import type { Setup } from "./messages.ts";

/** The store has to be built again. */
export class Outdated extends Error {}

/** The routes have other inputs or other lists than those that the session began with. */
export class Overtaken extends Error {}

const layoutOf = (sources: readonly Source[]) =>
  `${sources.map(({ input }) => [input.name, input.partitions])}`;

export class Session {
  readonly client: Client;
  readonly setup: Setup;
  readonly keeper: ReferenceKeeper;
  readonly decisions: Decisions;
  /** Those whose cases are listed. */
  readonly sources: readonly Source[];
  private readonly followed: readonly Source[];
  private readonly reading: Reading;
  private readonly listing: Listing;
  private readonly listsHash: string;
  private ends: string | undefined;
  private checkedAt = performance.now();

  private constructor(
    reading: Reading,
    setup: Setup,
    keeper: ReferenceKeeper,
    sources: Source[],
    neighbours: Source[],
  ) {
    this.client = reading.client;
    this.setup = setup;
    this.keeper = keeper;
    this.reading = reading;
    this.sources = sources;
    this.followed = [...sources, ...neighbours];
    this.decisions = new Decisions(reading);
    this.listsHash = keeper.current.listsHash;
    const inputs = sources.map(({ name }) => name);
    this.listing = new Listing(reading, inputs);
    listInputs(reading.store, inputs);
  }

  /** Throws `Outdated`. */
  static async open(client: Client, store: Store, setup: Setup, keeper: ReferenceKeeper): Promise<Session> {
    const sources = await findSources(client);
    const neighbours = await findNeighbours(client, sources, setup.allRoutes);
    const followed = [...sources, ...neighbours];
    const extent = await extentOf(client, followed, {});
    const why = await whyOutdated(client, store, followed, extent);
    if (why) throw new Outdated(why.en);
    stampStore(client, store, followed, extent);
    const reading = new Reading(client, store, new StoredMemory(store.database), {});
    return new Session(reading, setup, keeper, sources, neighbours);
  }

  /** Whether a catch-up is due. While nothing happens, that costs two requests. Throws `Overtaken`. */
  async hasNews(): Promise<boolean> {
    const { cluster, context } = this.client;
    const isCheckDue = performance.now() - this.checkedAt > context.config.kafka.recheckIntervalMs;
    if (isCheckDue) await this.recheck();

    const names = this.followed.flatMap(({ name, output, dlq }) => [name, output, dlq, redrivenTopicOf(dlq)]);
    const layouts = await cluster.layouts([...new Set([...names, context.config.decisions ?? []].flat())]);
    const partitions = partitionsOfAll([...layouts.values()].filter((layout) => typeof layout === "object"));
    const ends = await listOffsets(cluster, partitions, "end", "read_uncommitted");
    const earlier = this.ends;
    this.ends = `${ends.map(({ topic, partition, offset }) => `${topic}:${partition}:${offset}`).sort()}`;
    return isCheckDue || this.ends !== earlier;
  }

  /** Reads all topics to their ends, and commits. */
  async catchUp(): Promise<Cases> {
    const { client, reading, followed, decisions } = this;
    const { store } = reading;
    const began = Date.now();
    // Decisions find their cases in the list, which a kill or a command may have left behind.
    await this.listing.update();
    await decisions.catchUp(this.keeper.current);
    const extent = await extentOf(client, followed, {});
    if (extent.topics.some((topic) => isShorter(store, topic))) throw new Overtaken();
    const options = { hasConfig: this.setup.hasConfig, dismissals: decisions.dismissals };
    const cases = new Cases(reading, this.sources, extent, await catchUp(reading, followed, extent, options));
    await this.listing.update();
    noteRead(cases, began);
    store.commit();
    return cases;
  }

  private async recheck(): Promise<void> {
    await this.keeper.refresh();
    const isSame =
      this.keeper.current.listsHash === this.listsHash &&
      layoutOf(await findSources(this.client)) === layoutOf(this.sources);
    if (!isSame) throw new Overtaken();
    this.checkedAt = performance.now();
  }
}
