/** The report as one file that needs no network. Text from records is escaped here, or set as text by the script. */
import { createHash } from "node:crypto";
import type { Case } from "../../cases/case.ts";
import type { Timeline } from "../../cases/timeline.ts";
import { nameOf } from "../../identifiers/wording/catalogue.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { CAPTIONS } from "../captions.ts";
import { consequenceText, dayOf, dayText } from "../case-words.ts";
import { commonestFirst, type Totals } from "../findings.ts";
import { standingOf } from "../standing.ts";
import { tasksIn } from "../tasks.ts";
import { printable } from "../text.ts";
import { SCRIPT, STYLE } from "./assets.ts";
import { chart, percent } from "./chart.ts";

const MOST_TASKS = 10;

type Column = readonly [title: string, kind?: "number" | "value"];

const escaped = (text: string) =>
  printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const hashOf = (source: string) => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

function table(columns: readonly Column[], rows: readonly (readonly string[])[], id?: string): string {
  const head = columns.map(
    ([title, kind = ""]) =>
      `<th class="${kind === "number" ? kind : ""}" data-cell="${kind}">${escaped(title)}</th>`,
  );
  const body = rows.map(
    (row) =>
      `<tr>${row.map((cell, at) => `<td class="${columns[at]?.[1] ?? ""}"><span>${escaped(cell)}</span></td>`).join("")}</tr>`,
  );
  return `<table><thead><tr>${head.join("")}</tr></thead><tbody${id ? ` id="${id}"` : ""}>${body.join("")}</tbody></table>`;
}

function breakdown({ identifiers, findings }: Totals, language: Language): string {
  const { columns, ...captions } = CAPTIONS[language];
  const number = (count: number) => count.toLocaleString(language);
  const types = [...identifiers]
    .sort(([, a], [, b]) => b.invalid - a.invalid)
    .map(([type, { valid, warning, invalid }]) => [
      nameOf(type),
      number(valid + warning + invalid),
      number(invalid),
      percent(invalid, valid + warning + invalid, language),
    ]);
  const causes = commonestFirst(findings).map(({ type, code, severity, count }) => [
    type,
    code,
    severity,
    number(count),
  ]);
  return `<div class="pair">
<section><h2>${captions.perType}</h2>${table([[columns.type], [captions.checked, "number"], [captions.invalid, "number"], [captions.share, "number"]], types)}</section>
<section><h2>${captions.perCause}</h2>${table([[columns.type], [columns.code], [columns.severity], [captions.findings, "number"]], causes)}</section></div>`;
}

export function* htmlPage(
  report: { subject: string; cases: Iterable<Case>; totals?: Totals; timeline?: Timeline },
  language: Language,
): Generator<string> {
  const { subject, cases, totals, timeline } = report;
  const { columns, statuses, ...captions } = CAPTIONS[language];
  const number = (count: number) => count.toLocaleString(language);
  const tasks = tasksIn(cases);
  const all = totals ? totals.valid + totals.faulty : 0;
  const figures = [
    ...(totals
      ? [
          [number(all), captions.records],
          [percent(totals.faulty, all, language), captions.faulty],
        ]
      : []),
    [number(standingOf(cases).open), captions.openCases],
    [number(tasks.count), captions.tasks],
  ];
  const taskRows = tasks.largest
    .slice(0, MOST_TASKS)
    .map((task) => [
      number(task.cases),
      task.type ?? "",
      task.value ?? "",
      task.message ?? captions.noFinding,
    ]);
  const caseColumns: Column[] = [
    [columns.key, "value"],
    [columns.path],
    [columns.value, "value"],
    [columns.message],
    [columns.heldBack, "number"],
    [columns.lastSeen, "number"],
    [columns.consequence],
    [columns.topic],
  ];

  yield `<!doctype html><html lang="${language}"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}">
<title>${captions.title}: ${escaped(subject)}</title><style>${STYLE}</style>
<h1>${captions.title} <small>${escaped(subject)}</small></h1>
<div class="figures">${figures.map(([figure, name]) => `<div><b>${figure}</b>${name}</div>`).join("")}</div>
${timeline && timeline.days.size > 0 ? `<h2>${captions.overTime}</h2>${chart(timeline, language)}` : ""}
${totals ? breakdown(totals, language) : ""}
<h2>${captions.tasks}</h2>${table([[captions.cases, "number"], [columns.type], [columns.value, "value"], [columns.message]], taskRows)}
<h2>${captions.caseList}</h2><input id="search" type="search" placeholder="${captions.search}" aria-label="${captions.search}"><span id="count" data-text="${captions.showing}"></span>
${table(caseColumns, [], "list")}
<script type="application/json" id="data">[`;

  let separator = "";
  for (const found of cases) {
    const place = [found.topic, found.partition, found.offset].filter((part) => part !== null).join(":");
    const consequence = found.status === "open" ? consequenceText(found, language) : statuses[found.status];
    for (const { path, value, code, message } of found.findings) {
      const row = [
        found.key,
        path,
        value,
        `${code}: ${message}`,
        found.heldBack,
        dayText(dayOf(found.lastSeen), language),
        consequence,
        place,
      ];
      yield separator +
        JSON.stringify(row.map((cell) => printable(`${cell ?? ""}`))).replaceAll("<", "\\u003c");
      separator = ",";
    }
  }
  yield `]</script><script>${SCRIPT}</script></html>\n`;
}
