/** What the fold remembers of each key: of the input, its latest record, and of the output, what readers have. */

/** The offset of an object that only dead letters tell of. */
export const NOT_IN_INPUT = -1;

export interface ObjectState {
  /** Of its latest record. */
  partition: number;
  offset: number;
  timestamp: number;
  checksum: number;
  isDeleted: boolean;
  /** That record's incident, or 0. */
  incident: number;
  /** The first own ID of each type that went out under the key, as `malo:41373559241`. A delete frees them. */
  ownIds: readonly string[];
  /** Whether the key has been in several partitions, where only timestamps tell before from after. */
  hasMoved: boolean;
}

/** The output's latest record of a key. */
export interface Delivered {
  readonly timestamp: number;
  readonly checksum: number;
  readonly isDeleted: boolean;
  /** Whether its headers say that it went out under a waiver. */
  readonly isWaived: boolean;
  /** Set where it was repaired on its way, since its own IDs may then differ from the input's. */
  readonly repaired: { readonly ownIds: readonly string[] } | undefined;
}

export const newObject = (): ObjectState => ({
  partition: 0,
  offset: NOT_IN_INPUT,
  timestamp: 0,
  checksum: 0,
  isDeleted: false,
  incident: 0,
  ownIds: [],
  hasMoved: false,
});

export interface Objects {
  get(key: Uint8Array): ObjectState | undefined;
  /** Lets `change` alter the key's state, which is `newObject()` for a new key, and keeps the result. */
  update(key: Uint8Array, change: (state: ObjectState) => void): void;
  /** Each own ID that several objects have, with those objects. */
  sharedIds(): Iterable<[ownId: string, holders: ObjectState[]]>;
  /** Every object, with what readers of an output have of it. */
  beside(output: string): Iterable<[ObjectState, Delivered | undefined]>;
}

export interface Deliveries {
  get(key: Uint8Array): Delivered | undefined;
  set(key: Uint8Array, delivered: Delivered): void;
}

export interface KeyMemory {
  objects(input: string): Objects;
  deliveries(output: string): Deliveries;
}
