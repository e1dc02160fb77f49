/**
 * The console's Prometheus metrics. No label holds a value from a record.
 *
 * It shares no metric with the gate, not even those of the process, so no query for gates can count a console.
 */
import { Gauge, Registry } from "prom-client";
import type { Consequence } from "../cases/model/case.ts";

/** What the store knows now. Times are in milliseconds since the epoch. */
export interface Backlog {
  readonly topics: readonly string[];
  /** Only the counts above 0. */
  readonly open: readonly { topic: string; consequence: Consequence; count: number }[];
  /** Only the topics with an open case. */
  readonly oldest: readonly { topic: string; since: number }[];
  /** The waivers whose last day is within 14 days. */
  readonly waiversExpiring: number;
  /** When all topics were last read to their ends. */
  readonly readAt: number;
  /** The inputs have been read too. Until then, the counts would be too low. */
  readonly isComplete: boolean;
}

const CONSEQUENCES: readonly Consequence[] = ["missing", "stale", "forwarded", "unknown"];

/** A record's time comes from another machine's clock, which may be ahead. */
const secondsSince = (time: number) => Math.max(0, Date.now() - time) / 1000;

/** Asks `backlog` once for each scrape. While that gives nothing, no count is shown, since a 0 would be a claim. */
export function consoleMetrics(backlog: () => Backlog | undefined): Registry {
  const registry = new Registry();
  const named = (name: string, help: string) => ({ name: `makogate_${name}`, help, registers: [registry] });

  // A registry collects in the order of registration, so the first gauge fills the others.
  new Gauge({
    ...named(
      "console_behind_seconds",
      "Since the console last read the case topics and the decisions to their ends; absent until it first has.",
    ),
    collect() {
      const known = backlog();
      this.remove();
      if (known) this.set(secondsSince(known.readAt));
      for (const gauge of [open, oldest, expiring]) gauge.reset();
      // Without labels, a gauge that was reset would show 0.
      expiring.remove();
      if (known?.isComplete) show(known);
    },
  });
  const open = new Gauge({
    ...named("open_cases", "Open cases, by what readers of the output have."),
    labelNames: ["topic", "consequence"],
  });
  const oldest = new Gauge({
    ...named("oldest_open_case_seconds", "The age of a topic's oldest open case; absent while it has none."),
    labelNames: ["topic"],
  });
  const expiring = new Gauge(named("waivers_expiring", "Waivers whose last day is within 14 days."));

  function show(known: Backlog): void {
    for (const topic of known.topics) {
      for (const consequence of CONSEQUENCES) open.set({ topic, consequence }, 0);
    }
    for (const { topic, consequence, count } of known.open) open.set({ topic, consequence }, count);
    for (const { topic, since } of known.oldest) oldest.set({ topic }, secondsSince(since));
    expiring.set(known.waiversExpiring);
  }

  return registry;
}
