import { groupBy } from "../kafka/partition.ts";
import type { Backlog } from "./metrics.ts";
import { casesIn } from "./store/worklist.ts";
import type { Picture } from "./visit.ts";

/** What the metrics show. Undefined until the first build is through. */
export function backlogIn({ read, worklist, inForce }: Picture): Backlog | undefined {
  if (!read) return undefined;
  const byTopic = groupBy(worklist.shapes({ status: "open" }), ({ topic }) => topic);
  return {
    topics: read.inputs,
    open: byTopic.flatMap(([topic, shapes]) =>
      groupBy(shapes, ({ consequence }) => consequence || "unknown").map(([consequence, own]) => ({
        topic,
        consequence,
        count: casesIn(own),
      })),
    ),
    // A record with no time has no age.
    oldest: byTopic.flatMap(([topic]) =>
      [...worklist.incidents({ status: "open", topic, from: 1 }, "oldest", 1)].map(({ since }) => ({
        topic,
        since,
      })),
    ),
    waiversExpiring: inForce.count("waive", "ending-soon"),
    readAt: read.at,
  };
}
