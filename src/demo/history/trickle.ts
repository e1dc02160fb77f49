/** What the senders send while someone is looking at the console. */
import { pick, type Random } from "../random.ts";
import type { Site } from "./grid.ts";
import { routineChange, type SiteChange, withSlip } from "./routine.ts";
import type { HistoryRecord } from "./senders.ts";

const VALID_PER_ROUND = 8;
/** The nearer its open cases come to this, the likelier a round closes one. So they never drown the history. */
const MOST_OPEN = 25;

/** Each round has one faulty record among some valid ones, and perhaps the fix for an earlier one. */
export function trickle(random: Random, sites: readonly Site[]): (now: number) => HistoryRecord[] {
  const open: SiteChange[] = [];
  const anyChange = () => routineChange(random, pick(random, sites));
  return (now) => {
    const fixes = open.splice(Math.floor(random() * MOST_OPEN), 1);
    const valid = [...fixes, ...Array.from({ length: VALID_PER_ROUND }, anyChange)];
    const faulty = anyChange();
    open.push(faulty);
    return [...valid, { ...faulty, site: withSlip(random, faulty.site) }].map(({ send, site }) =>
      send(site, now),
    );
  };
}
