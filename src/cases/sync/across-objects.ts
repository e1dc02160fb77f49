/** The rules that compare objects with each other: `duplicate` and `dangling-reference`. */
import type { Problem } from "../../identifiers/problem.ts";
import { type FieldType, isFieldType } from "../../identifiers/types.ts";
import { groupBy } from "../../kafka/partition.ts";
import { kindOf } from "../../rules/across/known.ts";
import { keyText } from "../model/case.ts";
import { ROLE } from "../model/id-uses.ts";
import { GRACE_MS } from "../model/snapshots.ts";
import type { User } from "../store/ids.ts";
import { FLAG } from "../store/objects.ts";
import type { Store } from "../store/store.ts";

/** Two inputs that have more than this share of the smaller one's objects in common hold the same objects. */
const ACCIDENTAL = 0.1;

const MOST_OTHER_KEYS = 5;

/** What has been read of one input. */
export interface ReadInput {
  readonly output: string;
  /** Whether it was read from its very first record. */
  readonly hasAll: boolean;
  /** The time up to which no record of it is still to come. */
  readonly horizon: number;
}

/** By object. `id` is as `malo:41373559241`. */
export type Problems = Map<number, { readonly id: string; readonly problem: Problem }[]>;

const pairOf = (type: string, one: string, other: string) => `${type} ${[one, other].sort().join(" ")}`;

/** It reads nothing but the store, and looks only at the IDs that may be shared or dangling. */
export class Comparison {
  readonly problems: Problems = new Map();
  private readonly store: Store;
  private readonly inputs: ReadonlyMap<string, ReadInput>;
  /** Those whose references can be checked. */
  private readonly homes: Readonly<Partial<Record<string, string>>>;
  /** By type and pair of inputs, how many own IDs they have in common. */
  private readonly overlaps = new Map<string, number>();
  private sizes: Map<string, number> | undefined;

  constructor(store: Store, inputs: ReadonlyMap<string, ReadInput>, homes: Comparison["homes"]) {
    this.store = store;
    this.inputs = inputs;
    this.homes = homes;
  }

  /** It yields after each ID. */
  *run(): Generator<void> {
    const { ids } = this.store;
    if (Object.keys(ids.homes).length > 0 && this.inputs.size > 1)
      yield* ids.review((id) => this.countOverlaps(id));
    yield* ids.review((id) => {
      const type = kindOf(id);
      return isFieldType(type) && [this.findDuplicates(id, type), this.findDangling(id, type)].includes(true);
    });
  }

  private add(object: number, id: string, problem: Problem): void {
    if (!this.problems.get(object)?.push({ id, problem })) this.problems.set(object, [{ id, problem }]);
  }

  /** By input. Readers of an object whose ID has changed have another one now, and it has a case for that. */
  private ownersOf(id: string): { all: number; byInput: [string, User[]][] } {
    const { ids, objects } = this.store;
    const all = [...ids.holders(id)].filter(({ role }) => role === ROLE.owns).reverse();
    const live = all.filter(({ object }) => !objects.has(object, FLAG.hasChangedId));
    return {
      all: all.length,
      byInput: groupBy(live, ({ object }) => objects.topicOf(object)).filter(([topic]) =>
        this.inputs.has(topic),
      ),
    };
  }

  private countOverlaps(id: string): true {
    const topics = this.ownersOf(id).byInput.map(([topic]) => topic);
    for (const [at, topic] of topics.entries())
      for (const pair of topics.slice(0, at).map((other) => pairOf(kindOf(id), topic, other)))
        this.overlaps.set(pair, (this.overlaps.get(pair) ?? 0) + 1);
    return true;
  }

  /** Returns whether the ID has several owners. */
  private findDuplicates(id: string, type: FieldType): boolean {
    const { ids, objects } = this.store;
    const { all, byInput } = this.ownersOf(id);
    const keysOf = (owners: readonly User[], object: number) =>
      owners
        .slice(0, MOST_OTHER_KEYS + 1)
        .filter(
          (other) =>
            other.object !== object &&
            (objects.topicOf(other.object) === objects.topicOf(object) ||
              objects.nameOf(other.object) !== objects.nameOf(object)),
        )
        .slice(0, MOST_OTHER_KEYS)
        .map((other) => keyText(objects.keyOf(other.object)) ?? "");
    // Where the ID is new to an input, it may be on its way there.
    const since = Math.max(...byInput.map(([, [first]]) => first?.since ?? 0));
    const isDue =
      ids.homes[type] !== undefined &&
      [...this.inputs.values()].every(({ horizon }) => since <= horizon - GRACE_MS);

    for (const [topic, owners] of byInput)
      for (const { object } of owners) {
        if (owners.length > 1) this.add(object, id, { code: "duplicate", keys: keysOf(owners, object) });
        for (const [other, rivals] of isDue && owners.length === 1 ? byInput : []) {
          // Under the same key it is the same object.
          const keys = other !== topic && this.areRivals(type, topic, other) ? keysOf(rivals, object) : [];
          if (keys.length === 0) continue;
          this.add(object, id, { code: "duplicate", keys, topic: other });
          break;
        }
      }
    return all > 1;
  }

  /** Whether one ID in both inputs is a duplicate, and not one object that both hold. */
  private areRivals(type: string, one: string, other: string): boolean {
    const [a, b] = [this.inputs.get(one), this.inputs.get(other)];
    if (a?.output === b?.output) return true;
    const overlap = this.overlaps.get(pairOf(type, one, other)) ?? 0;
    return (
      !!a?.hasAll && !!b?.hasAll && overlap <= ACCIDENTAL * Math.min(this.sizeOf(one), this.sizeOf(other))
    );
  }

  private sizeOf(topic: string): number {
    const { objects } = this.store;
    if (!this.sizes) {
      this.sizes = new Map();
      for (let slot = 0; slot < objects.size; slot++)
        if (objects.firstUse(slot) !== 0)
          this.sizes.set(objects.topicOf(slot), (this.sizes.get(objects.topicOf(slot)) ?? 0) + 1);
    }
    return this.sizes.get(topic) ?? 0;
  }

  /** Returns whether the ID has referrers, and no object in its home. */
  private findDangling(id: string, type: FieldType): boolean {
    const { ids, objects } = this.store;
    const home = ids.homes[type];
    if (home === undefined || ids.has(home, id)) return false;
    // The wait begins anew with a delete, since the ID may be on its way to another key.
    const lostAt = ids.lostAt(id) ?? 0;
    let hasReferrers = false;
    for (const { object, since } of ids.referrers(id)) {
      const horizon = Math.min(
        ...[home, objects.topicOf(object)].map((topic) => this.inputs.get(topic)?.horizon ?? 0),
      );
      if (this.homes[type] && Math.max(since, lostAt) <= horizon - GRACE_MS)
        this.add(object, id, { code: "dangling-reference", topic: home });
      hasReferrers = true;
    }
    return hasReferrers;
  }
}
