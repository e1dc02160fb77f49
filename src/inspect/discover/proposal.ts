/** A setting that `discover` has weighed, and the thresholds that all of them share. */
import type { FieldType } from "../../identifiers/types.ts";

interface Weighed {
  /** The field of the sampled topic that it is about. */
  readonly path: string;
  readonly type: FieldType;
  /** False for one that the data came close to, and `why` then says what is lacking. */
  readonly proposed: boolean;
  /** It holds no value from a record. */
  readonly why: string;
}

export type Proposal = Weighed &
  (
    | { readonly setting: "own" /** The name of the entry in `fields`. */; readonly entry: string }
    | { readonly setting: "remember" }
    | {
        readonly setting: "references" /** Unset where several inputs could be meant. */;
        readonly input?: string;
      }
  );

/** Fewer different keys or IDs than this bear nothing out. */
export const FEWEST = 20;

/** The rest may be the very faults that the setting is to find. */
export const isNearlyAll = (part: number, whole: number): boolean => part >= 0.95 * whole;
