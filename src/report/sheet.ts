/** A report as tables. The cases have a row for each finding, with an empty column for the corrected value. */
import type { Case } from "../cases/model/case.ts";
import { suggestionOf } from "../cases/model/findings.ts";
import { MESSAGES, type Messages } from "../messages/messages.ts";
import { printable } from "../messages/printable.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import { consequenceText, contextOf, remarksOn } from "./case-words.ts";
import { type Edition, noteLines } from "./contents.ts";
import { dayOf, timeText } from "./dates.ts";
import { causeTable, flowTables } from "./figures.ts";
import { periodText } from "./period.ts";
import type { Cell, Table } from "./table.ts";
import { kindCells } from "./terms.ts";

type Row = Record<keyof Messages["report"]["columns"], Cell>;

const dayCell = (day: string | undefined): Cell => (day === undefined ? undefined : { day });

/** A case with no finding has a row too. */
export const rowCount = ({ findings }: Case): number => Math.max(1, findings.length);

function rowOf(found: Case, finding: ReportedFinding | undefined, { language, madeAt }: Edition): Row {
  const { statuses, severities, changes, yes, waived } = MESSAGES[language].report;
  return {
    status: statuses[found.status],
    topic: found.topic,
    partition: found.partition ?? undefined,
    offset: found.offset,
    key: found.key ?? undefined,
    path: finding?.path ?? undefined,
    ...kindCells(finding ?? {}, language),
    value: finding?.value ?? undefined,
    corrected: undefined,
    suggestion: suggestionOf(finding),
    severity: finding && severities[finding.severity],
    message: {
      lines: [
        finding && printable(finding.message),
        finding?.waiver && `${waived}: ${finding.waiver}`,
        ...remarksOn(found, language),
      ]
        .filter(Boolean)
        .join(" "),
    },
    firstSeen: dayCell(dayOf(found.firstSeen)),
    lastSeen: dayCell(dayOf(found.lastSeen)),
    heldBack: found.heldBack,
    consequence: consequenceText(found, language),
    sender: found.sender,
    until: dayCell(found.until),
    ready: found.ready && yes,
    predicted: found.predicted && yes,
    change: found.change && changes[found.change],
    reportedAt: { time: madeAt },
  };
}

function caseTable(edition: Edition): Table {
  const { cases, contextNames = [], hasReferences, language } = edition;
  const { columns, referrers, context, caseList } = MESSAGES[language].report;
  const names = Object.keys(columns) as (keyof Row)[];
  function* rows(): Generator<Cell[]> {
    for (const found of cases) {
      for (let at = 0; at < rowCount(found); at++) {
        const row = rowOf(found, found.findings[at], edition);
        yield [
          ...names.map((name) => row[name]),
          ...(hasReferences ? [found.referrers] : []),
          ...contextNames.map((name) => ({ lines: contextOf(found, name) ?? "" })),
        ];
      }
    }
  }
  // With its prefix, a context field named `corrected` or `value` cannot be taken for that column.
  const head = [
    ...Object.values(columns),
    ...(hasReferences ? [referrers] : []),
    ...contextNames.map((name) => `${context}: ${name}`),
  ];
  return { name: caseList, head, rows: rows() };
}

/** The cases, or in a summary their causes. */
export const mainTable = (edition: Edition): Table => (edition.isSummary ? causeTable : caseTable)(edition);

/** The sheets of a workbook: the main table, the backlog where there is one, and what the report covers. */
export function workbookTables(edition: Edition): Table[] {
  const { backlog = [], unchecked = [], subjects, sender, madeAt, language } = edition;
  const { report: words, period } = MESSAGES[language];
  const covered = periodText(edition.period, language);
  const overTime = {
    name: words.backlog,
    head: [words.day, words.opened, words.closed, words.openAtEnd],
    rows: backlog.map(({ day, opened, closed, open }) => [{ day }, opened, closed, open]),
  };
  const about = {
    name: words.about,
    head: [words.item, words.entry],
    rows: [
      [words.columns.reportedAt, `${timeText(madeAt, language)} ${words.germanTime}`],
      ...(covered ? [[period.name, covered]] : []),
      ...subjects.map((subject) => [words.columns.topic, subject]),
      ...(sender === undefined ? [] : [[words.columns.sender, sender ?? words.noSender]]),
      ...noteLines(edition).map((line) => [words.note, line]),
      ...unchecked.map((line) => [period.notChecked, line[language]]),
    ],
  };
  return [mainTable(edition), ...(backlog.length > 0 ? [overTime] : []), ...flowTables(edition), about];
}
