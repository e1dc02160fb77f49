/** Asks Prometheus what Grafana would ask for the committed dashboards, and names the answers as the panels do. */
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { DASHBOARDS } from "../../monitoring/dashboards.ts";
import { tablesOf } from "../support/grafana.ts";

const dashboards = [...DASHBOARDS.keys()].map((path) => JSON.parse(readFileSync(path, "utf8")));

const anyOf = (values) => `(${values.map((value) => value.replace(/[^\w /-]/g, "\\\\$&")).join("|")})`;

function fill(text, variables) {
  return text.replace(/\$(\w+)/g, (_, name) => {
    if (!(name in variables)) throw new Error(`$${name} is not a variable of the dashboard`);
    return variables[name];
  });
}

/** What each variable offers, and what it stands for. One that is not `chosen` is at "All". */
async function variablesOf(dashboard, prometheus, chosen) {
  const offers = {};
  const values = {};
  for (const { type, name, query, allValue } of dashboard.templating.list) {
    if (type !== "query") continue;
    const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(fill(query, values));
    offers[name] = await prometheus.api(`label/${label}/values`, { "match[]": series });
    values[name] = chosen[name] ? anyOf(chosen[name]) : (allValue ?? anyOf(offers[name]));
  }
  return { offers, values };
}

/** Each cell by its row, and by its column where there are several, as Grafana's transformations leave them. */
async function cellsOf(panel, prometheus, variables, to) {
  const answers = [];
  for (const { refId, expr } of panel.targets)
    answers.push({
      refId,
      ...(await prometheus.api("query", { query: fill(expr, variables), time: to / 1000 })),
    });
  const [table, ...others] = await tablesOf(panel, answers);
  expect(others, `the queries of "${panel.title}" make one table`).toEqual([]);
  if (!table) return {};

  // Each column has its unit by its heading. One whose query has no answer may be left out.
  const headings = panel.fieldConfig.overrides.map(({ matcher }) => matcher.options);
  const labels = headings.length - panel.targets.length;
  const isShown = (heading, at) =>
    at < labels || answers[at - labels].result.length > 0 || table.head.includes(heading);
  expect(table.head, `the columns of "${panel.title}"`).toEqual(headings.filter(isShown));
  expect(table.head).toContain(panel.options.sortBy[0].displayName);

  const names = table.rows.map((row) => row.slice(0, labels).join(" "));
  expect(names, `the rows of "${panel.title}"`).toEqual([...new Set(names)]);
  const cells = table.rows.flatMap((row, at) =>
    row.flatMap((cell, column) => {
      const name = panel.targets.length === 1 ? names[at] : `${names[at]}: ${table.head[column]}`;
      return column < labels || cell === undefined || cell === null ? [] : [[name, cell]];
    }),
  );
  expect(
    cells.filter(([, cell]) => !Number.isFinite(cell)),
    panel.title,
  ).toEqual([]);
  return Object.fromEntries(cells);
}

/** A graph's figures are its last points. No point of any panel may be NaN or infinite. */
async function figuresOf(panel, prometheus, variables, to) {
  if (panel.type === "table") return cellsOf(panel, prometheus, variables, to);
  const figures = {};
  for (const target of panel.targets) {
    const query = fill(target.expr, variables);
    const { result } = target.instant
      ? await prometheus.api("query", { query, time: to / 1000 })
      : await prometheus.api("query_range", { query, start: (to - 60_000) / 1000, end: to / 1000, step: 1 });
    for (const { metric, value, values = [value] } of result) {
      const name = target.legendFormat.replace(/{{(\w+)}}/g, (_, label) => metric[label] ?? "?");
      const where = `"${name}" in "${panel.title}"`;
      expect(figures, `${where} comes twice`).not.toHaveProperty([name]);
      expect(
        values.filter(([, point]) => !Number.isFinite(Number(point))),
        where,
      ).toEqual([]);
      const [time, last] = values.at(-1);
      if (Math.round(time * 1000) === to) figures[name] = Number(last);
    }
  }
  return panel.type === "stat" ? figures[panel.title] : figures;
}

/** Every panel's figures by its title. Rates are taken over `rateMs`, by default the whole range. */
export async function view(prometheus, { from, to, rateMs = to - from }, chosen = {}) {
  const times = {
    __range: `${to - from}ms`,
    __range_s: (to - from) / 1000,
    __rate_interval: `${rateMs}ms`,
    __rate_interval_ms: rateMs,
  };
  const panels = {};
  for (const dashboard of dashboards) {
    const { values } = await variablesOf(dashboard, prometheus, chosen);
    for (const panel of dashboard.panels)
      panels[panel.title] = await figuresOf(panel, prometheus, { ...values, ...times }, to);
  }
  return panels;
}

export const offers = async (prometheus, chosen = {}) =>
  (await variablesOf(dashboards[0], prometheus, chosen)).offers;
