import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test, vi } from "vitest";
import { type Backlog, consoleMetrics } from "../../src/console/metrics.ts";

const NOW = Date.UTC(2026, 5, 1);
const BACKLOG: Backlog = {
  topics: ["a", "b"],
  open: [{ topic: "a", consequence: "stale", count: 3 }],
  oldest: [{ topic: "a", since: NOW - 90_000 }],
  waiversExpiring: 2,
  readAt: NOW - 1500,
  isComplete: true,
};

/** Scrapes once for each state, so a scrape that asked twice would get the next one's. */
async function scrapes(...states: (Backlog | undefined)[]): Promise<string[][]> {
  vi.setSystemTime(NOW);
  onTestFinished(() => void vi.useRealTimers());
  const registry = consoleMetrics(() => states.shift());
  const results: string[][] = [];
  while (states.length > 0) results.push((await registry.metrics()).match(/^\w.*/gm) ?? []);
  return results;
}

test("every topic and consequence has a count, and only a topic with an open case has an age", async () => {
  expect(await scrapes(BACKLOG)).toEqual([
    [
      "makogate_console_behind_seconds 1.5",
      'makogate_open_cases{topic="a",consequence="missing"} 0',
      'makogate_open_cases{topic="a",consequence="stale"} 3',
      'makogate_open_cases{topic="a",consequence="forwarded"} 0',
      'makogate_open_cases{topic="a",consequence="unknown"} 0',
      'makogate_open_cases{topic="b",consequence="missing"} 0',
      'makogate_open_cases{topic="b",consequence="stale"} 0',
      'makogate_open_cases{topic="b",consequence="forwarded"} 0',
      'makogate_open_cases{topic="b",consequence="unknown"} 0',
      'makogate_oldest_open_case_seconds{topic="a"} 90',
      "makogate_waivers_expiring 2",
    ],
  ]);
});

test("until the history is read there is no count, and until the first reading no lag either", async () => {
  const [first, building, , again] = await scrapes(
    undefined,
    { ...BACKLOG, isComplete: false },
    BACKLOG,
    undefined,
  );
  expect([first, building, again]).toEqual([[], ["makogate_console_behind_seconds 1.5"], []]);
});

test("what has gone from the store goes from the metrics, and a time in the future is no negative age", async () => {
  const empty = {
    topics: [],
    open: [],
    oldest: [],
    waiversExpiring: 0,
    readAt: NOW + 5000,
    isComplete: true,
  };
  const [, after] = await scrapes(BACKLOG, empty);
  expect(after).toEqual(["makogate_console_behind_seconds 0", "makogate_waivers_expiring 0"]);
});

test("promtool finds nothing wrong with them", async () => {
  const input = await consoleMetrics(() => BACKLOG).metrics();
  expect(execFileSync("promtool", ["check", "metrics"], { input, encoding: "utf8" })).toBe("");
});
