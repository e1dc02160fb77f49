import { sizeOf } from "../cases/service.ts";
import { groupBy } from "../kafka/partition.ts";
import type { Backlog } from "./metrics.ts";
import type { StoreView } from "./visit.ts";

/** What the metrics show. Undefined until the facts have been read once. */
export function backlogIn({ read, cases, inForce }: StoreView): Backlog | undefined {
  if (!read) return undefined;
  const byTopic = groupBy(cases.query({ status: "open" }).groups(), ({ topic }) => topic);
  return {
    topics: read.inputs,
    open: byTopic.flatMap(([topic, groups]) =>
      groupBy(groups, ({ consequence }) => consequence || "unknown").map(([consequence, own]) => ({
        topic,
        consequence,
        count: sizeOf(own),
      })),
    ),
    // A record with no time has no age.
    oldest: byTopic.flatMap(([topic]) =>
      cases
        .page({ status: "open", topic, from: 1 }, "oldest", "en", 1)
        .map(({ firstSeen = 0 }) => ({ topic, since: firstSeen })),
    ),
    waiversExpiring: inForce.count("waive", "ending-soon"),
    readAt: read.at,
    isComplete: read.hasHistory,
  };
}
