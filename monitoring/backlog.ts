/** The panels that come from a console. Without one they stay empty, since 0 would say that nothing is open. */
import { figure, graph, type Panel, rows } from "./panels.ts";
import { installation, sum, topics } from "./promql.ts";

/** Where the alerts MakogateOldCases and MakogateConsoleBehind fire. */
const OLD_SECONDS = 7 * 86_400;
const BEHIND_SECONDS = 900;
const NO_CONSOLE = "no console, or it is in its first build";

/** Each console of an installation knows all of its cases, so two must not be added up. */
const open = `max by (namespace, job, topic, consequence) (${topics("open_cases")})`;
const oldest = topics("oldest_open_case_seconds");

export const backlog: readonly Panel[] = [
  figure({
    title: "Open cases",
    description:
      "Objects whose latest record is held back, or went out with an error, at the end of the time range. This panel and those after it need `makogate console`.",
    width: 6,
    unit: "locale",
    empty: NO_CONSOLE,
    query: sum(open),
  }),
  figure({
    title: "Oldest open case",
    description: "How long it has been open, at the end of the time range.",
    width: 6,
    unit: "s",
    redFrom: OLD_SECONDS,
    empty: "none reported",
    query: `max(${oldest})`,
  }),
  figure({
    title: "Waivers that end soon",
    description: "Waivers whose last day is within 14 days, whatever the topic.",
    width: 6,
    unit: "locale",
    empty: NO_CONSOLE,
    query: sum(`max by (namespace, job) (${installation("makogate_waivers_expiring")})`),
  }),
  figure({
    title: "Console behind by",
    description: "Since the console last read all topics to their ends. The figures on cases are that old.",
    width: 6,
    unit: "s",
    redFrom: BEHIND_SECONDS,
    empty: "no console",
    query: `max(${installation("makogate_console_behind_seconds")})`,
  }),

  graph({
    title: "Backlog",
    description:
      "Open cases, by what readers of the output have of the object: nothing (`missing`), an older version (`stale`), the faulty record (`forwarded`), or it cannot be told (`unknown`).",
    width: 12,
    unit: "locale",
    empty: NO_CONSOLE,
    lines: { "{{consequence}}": sum(open, "consequence") },
  }),
  rows({
    title: "Backlog by topic",
    description: "Open cases, and how long the oldest has been open, at the end of the time range.",
    width: 12,
    empty: NO_CONSOLE,
    labels: { topic: "Topic" },
    columns: [
      { heading: "Open", unit: "locale", query: sum(open, "topic") },
      { heading: "Oldest", unit: "s", query: `max by (topic) (${oldest})` },
    ],
  }),
];
