/** Learns from records that were passed with no memory, as if they were judged now. It writes none of them. */
import type { Cluster } from "../kafka/cluster.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { type Range, scanSlices } from "../kafka/scan.ts";
import type { Route, RouteContext } from "../routing/route.ts";
import type { Known } from "../rules/across/known.ts";
import type { Verdict } from "../rules/verdict.ts";

/**
 * Only a record that goes out teaches its own IDs. A route that observes shows what `enforce` would do, so its faulty
 * records count as held back.
 */
export const taughtBy = (
  { plan }: Route,
  { valid, leaves, leavesIfHeld }: Verdict,
  deadLettered = false,
): Known | undefined => (!deadLettered && (valid || plan.config.mode === "mark") ? leaves : leavesIfHeld);

/** Gives `visit` each record with its schemas at hand. Yields the offset that it has reached, a few records at a time. */
export async function* history(
  cluster: Cluster,
  { config, schemas }: RouteContext,
  route: Route,
  ranges: readonly Range[],
  visit: (record: WireRecord) => void,
): AsyncGenerator<number> {
  const plan = { config: route.plan.config, input: route.plan.input };
  for await (const { records, next } of scanSlices(cluster, ranges, config.limits.batchBytes)) {
    for (let left = records; left.length > 0; ) {
      const ready = schemas.ready(plan, left);
      for (const record of left.slice(0, ready)) visit(record);
      left = left.slice(ready);
      if (left.length > 0) await schemas.load(plan, left);
    }
    yield next;
  }
}
