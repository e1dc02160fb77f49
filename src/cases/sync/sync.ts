/** What the steps that bring a store up to date share: how they read a topic, and how they save a record. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { Range, ScannedSlice } from "../../kafka/scan.ts";
import { Obstacle } from "../../routing/obstacle.ts";
import { namesSchema } from "../../routing/schemas.ts";
import type { RepairOptions } from "../../rules/repair.ts";
import type { GateProgress } from "../model/gate.ts";
import type { Store } from "../store/store.ts";
import type { Client } from "./client.ts";
import { advance, Cursors, isFromTheStart, unreadOf } from "./cursors.ts";
import { DecisionSync } from "./decisions.ts";
import { type Extent, type ExtentOptions, extentFor, type TopicExtent, type TopicRole } from "./extent.ts";
import type { RouteInput } from "./input.ts";

/** A commit also puts pages away, so this bounds the memory. Where commits are slow, they get a fifth of the time. */
const COMMIT = { everyMs: 1000, rest: 4 };

/** How many times as long as it took a step that looks at everything has to rest. */
const REST = 10;

export interface SyncOptions extends ExtentOptions {
  /** Whether the rules come from a config file. */
  readonly hasConfig: boolean;
  /** Further inputs that are followed because they share an output, but whose cases are not listed. */
  readonly neighbours?: readonly RouteInput[];
  /** Records are judged as they would be after these repairs. */
  readonly repairs?: RepairOptions | undefined;
  /** Records whose schemas are not to be had go unjudged, instead of ending the command. */
  readonly needsNoSchemas?: boolean | undefined;
  /** Records of the inputs with another time are passed over. `to` is the first instant that is left out. */
  readonly period?: { readonly from: number | undefined; readonly to: number | undefined };
  /** The range ends in the past, of which the output says nothing. */
  readonly endsEarly?: boolean | undefined;
  /** Records are going to be sent, for which every key of the output matters. */
  readonly sends?: boolean | undefined;
  /** Every decision is wanted for the log, and not just those that bear on a case. */
  readonly keepsLog?: boolean | undefined;
}

const NO_GATE = { isShared: false, partitions: {}, gaps: [] };

export class Sync {
  readonly client: Client;
  readonly store: Store;
  /** With the neighbours. */
  readonly inputs: readonly RouteInput[];
  readonly options: SyncOptions;
  readonly cursors: Cursors;
  readonly decisions: DecisionSync;
  extent: Extent = { at: 0, committed: new Map(), topics: [] };
  /** The inputs have been read as far as the facts, so it is known which record of each object is its latest. */
  hasHistory = false;
  /** An input still has records from before its gate's start, which no entry of the case topic speaks for. */
  hasLateStart = false;
  /** A step that reads stops at this time, by `performance.now()`, and goes on when it is called again. */
  deadline = Number.POSITIVE_INFINITY;
  private hasNoSchemas: boolean;
  private commitsAt = performance.now() + COMMIT.everyMs;
  private readonly restsUntil = new Map<string, number>();
  private readonly gates = new Map<string, GateProgress>();
  private readonly byName: ReadonlyMap<string, RouteInput>;

  constructor(client: Client, store: Store, inputs: readonly RouteInput[], options: SyncOptions) {
    this.client = client;
    this.store = store;
    this.inputs = [...inputs, ...(options.neighbours ?? [])];
    this.byName = new Map(this.inputs.map((input) => [input.name, input]));
    this.options = options;
    this.cursors = new Cursors(store.notes);
    this.decisions = new DecisionSync(client, store, options.keepsLog === true, () => this.commitIfDue());
    this.hasNoSchemas = options.needsNoSchemas === true && !client.context.config.registry;
    store.ids.homes = client.context.config.references;
  }

  input(name: string): RouteInput | undefined {
    return this.byName.get(name);
  }

  topics(role: TopicRole): TopicExtent[] {
    return this.extent.topics.filter((topic) => topic.role === role);
  }

  topicOf(role: TopicRole, input: RouteInput): TopicExtent {
    return extentFor(this.extent, role, input);
  }

  gateOf({ name, group }: RouteInput): GateProgress {
    const gate = this.gates.get(name) ??
      this.store.notes.get<GateProgress>(`gate ${name}`) ?? { group, ...NO_GATE };
    this.gates.set(name, gate);
    return gate;
  }

  setGate({ name }: RouteInput, gate: GateProgress): void {
    this.gates.set(name, gate);
    this.store.notes.change(`gate ${name}`, gate);
  }

  /** Whether the store has seen, or is going to see, every record that the topic has ever had. */
  isWhole(extent: TopicExtent): boolean {
    const cursor = this.cursors.of(extent);
    unreadOf(cursor, extent.ranges);
    return extent.topic !== undefined && extent.unread === 0 && isFromTheStart(cursor);
  }

  /** Whether the store has seen each key's latest record, as far as that is no older than this. */
  reachesBack(extent: TopicExtent, time: number): boolean {
    return (
      extent.topic?.config["cleanup.policy"] === "compact" ||
      Object.values(this.cursors.of(extent).partitions).every(
        ({ first, firstTimestamp = Number.POSITIVE_INFINITY }) => first === 0 || firstTimestamp <= time,
      )
    );
  }

  /** Whether the records can be judged now. They are a run of the input's, unless they were `picked` out. */
  async prepare(input: RouteInput, records: readonly WireRecord[], picked = true): Promise<boolean> {
    if (this.hasNoSchemas) return !records.some(namesSchema);
    try {
      await (picked
        ? this.client.loadSchemas(input.route, records)
        : this.client.prepare(input.route, records));
      return true;
    } catch (error) {
      if (!(error instanceof Obstacle && this.options.needsNoSchemas)) throw error;
      this.hasNoSchemas = true;
      return false;
    }
  }

  /**
   * Reads what is new of a topic, and says whether it got to the end. The cursor moves in the same transaction as what
   * `visit` stores. That has to copy the bytes that it keeps.
   */
  async follow(
    extent: TopicExtent,
    visit: (slice: ScannedSlice) => void | Promise<void>,
    { ranges = extent.ranges, beforeCommit }: { ranges?: readonly Range[]; beforeCommit?: () => void } = {},
  ): Promise<boolean> {
    const cursor = this.cursors.of(extent);
    const each = async (slice: ScannedSlice) => {
      await visit(slice);
      advance(cursor, slice);
      // Each commit writes all hash indexes anew, and one follows at the deadline.
      if (this.deadline === Number.POSITIVE_INFINITY) this.commitIfDue(beforeCommit);
      return performance.now() > this.deadline && "stop";
    };
    await this.client.read(unreadOf(cursor, ranges), each, extent.name, { keepsNoBytes: true });
    const isThrough = unreadOf(cursor, ranges).every(({ offset, end }) => offset >= end);
    if (isThrough && extent.topic) cursor.readAt = this.extent.at;
    return isThrough;
  }

  /** In a long loop that waits for nothing else: commits, shows its progress, and lets it be stopped. */
  async pause(label: string, done: number): Promise<void> {
    this.commitIfDue();
    this.client.reporter.progress(label, done, undefined, "records");
    await nextTurn();
    this.client.signal.throwIfAborted();
  }

  /** For a step whose time grows with the store and not with what is new. The first catch-up always takes it. */
  async unlessResting(name: string, step: () => Promise<void>): Promise<void> {
    const began = performance.now();
    if (began < (this.restsUntil.get(name) ?? 0)) return;
    await step();
    const tookMs = performance.now() - began;
    this.restsUntil.set(name, tookMs < 200 ? 0 : began + REST * tookMs);
  }

  commit(): void {
    const began = performance.now();
    this.cursors.flush();
    this.store.commit();
    this.commitsAt = performance.now() + Math.max(COMMIT.everyMs, COMMIT.rest * (performance.now() - began));
  }

  commitIfDue(beforeCommit?: () => void): void {
    if (performance.now() < this.commitsAt) return;
    beforeCommit?.();
    this.commit();
  }
}
