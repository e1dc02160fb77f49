/** What the steps of one catch-up share, and how each of them reads a topic from where the store has got to. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { WireRecord } from "../kafka/codec/record.ts";
import type { Range, ScannedSlice } from "../kafka/scan.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { namesSchema } from "../routing/schemas.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { Web } from "./across/web.ts";
import type { Client } from "./client.ts";
import type { Focus } from "./keys/focus.ts";
import type { KeyMemory } from "./keys/memory.ts";
import type { Source } from "./source.ts";
import type { TopicRole } from "./store/cursors.ts";
import type { Store } from "./store/store.ts";

/** A kill loses no more work than this. */
const COMMIT_EVERY_MS = 3000;
/** How many times as long as it took a step that looks at everything has to rest. */
const REST = 10;

export interface ReadingOptions {
  /** Only the keys that are added to it are folded, and nothing is counted. */
  readonly focus?: Focus | undefined;
  /** Records are judged as they would be after these repairs. */
  readonly repairs?: RepairOptions | undefined;
  /** Records whose schemas are not to be had go unjudged, instead of ending the command. */
  readonly needsNoSchemas?: boolean | undefined;
}

export class Reading {
  readonly client: Client;
  readonly store: Store;
  readonly memory: KeyMemory;
  readonly focus: Focus | undefined;
  readonly repairs: RepairOptions | undefined;
  /** Only with `references`, and where all objects are followed. */
  readonly web: Web | undefined;
  private readonly needsNoSchemas: boolean;
  private hasNoSchemas: boolean;
  private committedAt = performance.now();
  private readonly restsUntil = new Map<string, number>();

  constructor(client: Client, store: Store, memory: KeyMemory, options: ReadingOptions) {
    this.client = client;
    this.store = store;
    this.memory = memory;
    this.focus = options.focus;
    this.repairs = options.repairs;
    const { references } = client.context.config;
    this.web = Object.keys(references).length > 0 && !options.focus ? new Web(store, references) : undefined;
    this.needsNoSchemas = options.needsNoSchemas === true;
    this.hasNoSchemas = this.needsNoSchemas && !client.context.config.registry;
  }

  /** Whether the records can be judged now. They are a run of the input's, unless they were `picked` out. */
  async prepare(source: Source, records: readonly WireRecord[], picked = true): Promise<boolean> {
    if (this.hasNoSchemas) return !records.some(namesSchema);
    try {
      await (picked
        ? this.client.loadSchemas(source.route, records)
        : this.client.prepare(source.route, records));
      return true;
    } catch (error) {
      if (!(error instanceof Obstacle && this.needsNoSchemas)) throw error;
      this.hasNoSchemas = true;
      return false;
    }
  }

  /** The parts of the ranges that the store has not read. */
  unread(role: TopicRole, ranges: readonly Range[]): Range[] {
    const { cursors } = this.store;
    for (const range of ranges) cursors.begin(role, range, range.offset);
    const next = new Map(
      cursors.of(role, ranges[0]?.topic ?? "").map(({ partition, next }) => [partition, next]),
    );
    return ranges.map((range) => ({ ...range, offset: next.get(range.partition) ?? range.offset }));
  }

  /**
   * Reads what is new of one topic's ranges. A cursor moves in the same transaction as what `visit` stores.
   * Of an input or an output, `visit` has to copy what it keeps.
   */
  async follow(
    role: TopicRole,
    ranges: readonly Range[],
    visit: (slice: ScannedSlice) => void | Promise<void>,
    beforeCommit?: () => void,
  ): Promise<void> {
    await this.client.read(
      this.unread(role, ranges),
      async (slice) => {
        await visit(slice);
        this.store.cursors.advance(role, slice);
        this.commitIfDue(beforeCommit);
      },
      ranges[0]?.topic,
      { keepsNoBytes: role === "input" || role === "output" },
    );
  }

  /** In a long loop that waits for nothing else: shows its progress, and lets it be stopped. */
  async showProgress(label: string, done: number): Promise<void> {
    this.client.reporter.progress(label, done, undefined, "records");
    await nextTurn();
    this.client.signal.throwIfAborted();
  }

  /** For a step whose time grows with the store and not with what is new. The first catch-up always takes it. */
  async unlessResting(name: string, step: () => Promise<void>): Promise<void> {
    const began = performance.now();
    if (began < (this.restsUntil.get(name) ?? 0)) return;
    await step();
    this.restsUntil.set(name, began + REST * (performance.now() - began));
  }

  commitIfDue(beforeCommit?: () => void): void {
    if (!this.store.database.isKept || performance.now() - this.committedAt < COMMIT_EVERY_MS) return;
    beforeCommit?.();
    this.store.commit();
    this.committedAt = performance.now();
  }
}
