/** Lists and waivers on their way to a worker. The lists are shared and never written again; the waivers are copied. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { FieldType } from "../../identifiers/types.ts";
import { IdSet, type SharedIds } from "../../rules/id-set.ts";
import { NO_REFERENCE, type Reference, type Waiver, waiverTable } from "../../rules/reference.ts";

export interface SharedReference extends Pick<Reference, "hash" | "listsHash"> {
  readonly lists: readonly (readonly [FieldType, SharedIds])[];
  readonly waivers: readonly Waiver[];
}

export const share = ({ lists, waivers, hash, listsHash }: Reference): SharedReference => ({
  lists: [...lists].map(([type, list]) => [type, list.share()]),
  waivers: [...waivers],
  hash,
  listsHash,
});

export const adopt = ({ lists, waivers, hash, listsHash }: SharedReference): Reference => ({
  ...NO_REFERENCE,
  lists: new Map(lists.map(([type, ids]) => [type, IdSet.over(ids)])),
  waivers: waiverTable(waivers),
  hash,
  listsHash,
});

/** By then no round is judged by the old lists any more. */
const RELEASE_MS = 1000;

/**
 * An old list is freed only once every thread has collected its garbage. V8 does not count shared memory towards
 * that, so a quiet thread would keep every version that it has ever seen.
 */
export function releaseOldLists(): void {
  setTimeout(() => {
    setFlagsFromString("--expose-gc");
    runInNewContext("gc")();
  }, RELEASE_MS).unref();
}
