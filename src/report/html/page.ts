/** The report as one file that needs no network. Text from records is escaped here, or set as text by the script. */
import { createHash } from "node:crypto";
import type { Tasks } from "../../cases/model/task.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { MESSAGES } from "../../messages/messages.ts";
import { caseCountsOf } from "../case-counts.ts";
import { moreTasksText } from "../cases.ts";
import { type Edition, noteLines } from "../contents.ts";
import { timeText } from "../dates.ts";
import { causeTable, flowTables } from "../figures.ts";
import { commonestFirst, type Totals, typeName } from "../findings.ts";
import { periodText } from "../period.ts";
import { MOST_SENDERS } from "../senders.ts";
import { cellText, type Table } from "../table.ts";
import { taskMessage, tasksIn } from "../tasks.ts";
import { kindCells } from "../terms.ts";
import { SCRIPT, STYLE } from "./assets.ts";
import { caseList } from "./case-list.ts";
import { backlogChart, percent, rateChart } from "./chart.ts";
import { type Column, escaped, paragraph, section, table } from "./markup.ts";

const MOST_SHARES = 10;

const hashOf = (source: string) => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

function breakdown({ identifiers, findings }: Totals, language: Language): string {
  const { columns, ...words } = MESSAGES[language].report;
  const number = (count: number) => count.toLocaleString(language);
  const types = [...identifiers]
    .sort(([, a], [, b]) => b.invalid - a.invalid)
    .map(([type, { valid, warning, invalid }]) => [
      typeName(type, language),
      number(valid + warning + invalid),
      number(invalid),
      percent(invalid, valid + warning + invalid, language),
    ]);
  const codes = commonestFirst(findings).map(({ type, code, severity, count }) => [
    type === "none" ? words.none : typeName(type, language),
    kindCells({ code }, language).code ?? "",
    words.severities[severity],
    number(count),
  ]);
  return `<div class="pair">
${section(words.perType, table([[columns.type], [words.checked, "number"], [words.invalid, "number"], [words.share, "number"]], types))}
${section(words.perCode, table([[columns.type], [columns.code], [columns.severity], [words.findings, "number"]], codes))}</div>`;
}

/** The open cases by topic and by sender, each where that tells them apart. */
function shares({ cases, language }: Edition): { all: number; markup: string } {
  const m = MESSAGES[language];
  const { columns, ...words } = m.report;
  const [topics, senders] = [new Map<string, number>(), new Map<string, number>()];
  const count = (counts: Map<string, number>, name: string) =>
    counts.size <= MOST_SENDERS && counts.set(name, (counts.get(name) ?? 0) + 1);
  const { all } = caseCountsOf(cases, ({ status, topic, sender }) => {
    if (status !== "open") return;
    count(topics, topic);
    count(senders, sender ?? "");
  });

  function share(title: string, column: string, counts: ReadonlyMap<string, number>): string {
    if (counts.size < 2) return "";
    if (counts.size > MOST_SENDERS) return section(title, paragraph(words.tooMany(MOST_SENDERS)));
    const rows = [...counts]
      .sort(([, a], [, b]) => b - a)
      .slice(0, MOST_SHARES)
      .map(([name, open]) => [name || words.noSender, open.toLocaleString(language)]);
    const more = counts.size - rows.length;
    const rest = more > 0 ? m.cases.andMore(more) : "";
    return section(title, table([[column], [words.openCases, "number"]], rows) + paragraph(rest));
  }
  return {
    all,
    markup: `<div class="pair">${share(words.perTopic, words.topicOrFile, topics)}${share(words.perSender, columns.sender, senders)}</div>`,
  };
}

function taskTable(tasks: Tasks, language: Language): string {
  const { columns, ...words } = MESSAGES[language].report;
  const rows = tasks.largest.map(({ cases, finding }) => [
    cases.toLocaleString(language),
    finding?.type ? typeName(finding.type, language) : "",
    finding?.value ?? "",
    taskMessage({ cases, finding }, language),
  ]);
  if (rows.length === 0) return "";
  const list = table(
    [[words.cases, "number"], [columns.type, "name"], [columns.value, "value"], [columns.message]],
    rows,
  );
  return section(words.tasks, list + paragraph(moreTasksText(tasks, language)));
}

/** Nothing where it has no row. */
function countTable({ name, head, rows }: Table, language: Language): string {
  const all = [...rows];
  if (all.length === 0) return "";
  const columns = head.map(
    (title, at): Column => (all.some((row) => typeof row[at] === "number") ? [title, "number"] : [title]),
  );
  const texts = all.map((row) =>
    row.map((cell) => (typeof cell === "number" ? cell.toLocaleString(language) : cellText(cell, language))),
  );
  return section(name, table(columns, texts));
}

function figures(
  { totals, caseCounts, language, period, backlog }: Edition,
  tasks: Tasks | undefined,
): string {
  const words = MESSAGES[language].report;
  const number = (count = 0) => count.toLocaleString(language);
  const records = totals ? totals.valid + totals.faulty : 0;
  const atEnd = (period?.from ?? period?.to) && backlog?.at(-1)?.open;
  const all = [
    totals && [number(records), words.counted.records(records)],
    totals && records > 0 && [percent(totals.faulty, records, language), words.faulty],
    atEnd !== undefined && [number(atEnd), words.openAtEnd],
    [
      number(caseCounts.open),
      atEnd === undefined
        ? words.counted.openCases(caseCounts.open ?? 0)
        : MESSAGES[language].period.stillOpen,
    ],
    tasks && [`${tasks.unsure ? "&gt; " : ""}${number(tasks.count)}`, words.counted.tasks(tasks.count)],
  ];
  return `<div class="figures">${all.map((figure) => (figure ? `<div><b>${figure[0]}</b>${figure[1]}</div>` : "")).join("")}</div>`;
}

/** All of the page that holds keys and values. */
function* details(edition: Edition, tasks: Tasks): Generator<string> {
  const { cases, language } = edition;
  const words = MESSAGES[language].report;
  const { all, markup } = shares(edition);
  yield taskTable(tasks, language) + markup;
  if (all === 0) yield section(words.caseList, paragraph(words.noneListed));
  else {
    yield* caseList(cases, all, language);
    yield `<script>${SCRIPT}</script>`;
  }
}

export function* htmlPage(edition: Edition): Generator<string> {
  const {
    subjects,
    cases,
    totals,
    timeline,
    backlog = [],
    unchecked = [],
    sender,
    madeAt,
    language,
  } = edition;
  const { report: words, period } = MESSAGES[language];
  const covered = periodText(edition.period, language);
  const subject = escaped(subjects.join(", "));
  const facts = [
    ...(covered ? [`${period.name}: ${covered}`] : []),
    `${words.madeAt} ${timeText(madeAt, language)} ${words.germanTime}`,
    ...(sender === undefined
      ? []
      : [sender === null ? words.noSender : `${words.columns.sender}: ${sender}`]),
  ];
  const tasks = edition.isSummary ? undefined : tasksIn(cases);

  yield `<!doctype html><html lang="${language}"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}">
<title>${words.title}: ${subject}</title><style>${STYLE}</style>
<h1>${words.title} <small>${subject}</small></h1>${paragraph(facts.join(" · "), "made")}
${figures(edition, tasks)}${paragraph(noteLines(edition).join(" "), "note")}
${unchecked.length > 0 ? section(period.notChecked, unchecked.map((line) => paragraph(line[language])).join("")) : ""}
${backlog.length > 0 ? section(words.backlogOverTime, backlogChart(backlog, language)) : ""}
${flowTables(edition)
  .map((counts) => countTable(counts, language))
  .join("")}
${timeline && timeline.days.size > 0 ? section(words.overTime, rateChart(timeline, language)) : ""}
${totals ? breakdown(totals, language) : ""}
${countTable(causeTable(edition), language)}`;
  if (tasks) yield* details(edition, tasks);
  yield "</html>\n";
}
