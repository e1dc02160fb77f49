/** The tables that hold only counts, for a page and a sheet alike. No key, value or context is in them. */
import type { Flow } from "../cases/model/flow.ts";
import { MESSAGES } from "../messages/messages.ts";
import type { Edition } from "./contents.ts";
import { dayOf } from "./dates.ts";
import { flowName, HOUR_MS } from "./period.ts";
import type { Cell, Table } from "./table.ts";
import { kindCells } from "./terms.ts";

const timeCell = (time: number): Cell => (dayOf(time) ? { time } : undefined);

export function causeTable({ causes = [], language }: Edition): Table {
  const { labels, report, period } = MESSAGES[language];
  const { type, code, sender, firstSeen, lastSeen } = report.columns;
  return {
    name: period.causes,
    head: [
      labels.topic,
      period.field,
      type,
      code,
      sender,
      report.cases,
      period.repairable,
      firstSeen,
      lastSeen,
    ],
    rows: causes.map((cause) => [
      cause.topic,
      cause.path ?? undefined,
      ...Object.values(kindCells(cause, language)),
      cause.sender ?? undefined,
      cause.cases,
      cause.repairable,
      timeCell(cause.firstSeen),
      timeCell(cause.lastSeen),
    ]),
  };
}

export function flowTables({ flows, language }: Edition): Table[] {
  const { report, period } = MESSAGES[language];
  const counts = ({ carriedIn, opened, closed, openAtEnd, msToClose }: Flow) => [
    ...[carriedIn, opened, closed, openAtEnd],
    msToClose === null ? undefined : Math.round((10 * msToClose) / HOUR_MS) / 10,
  ];
  return (["field", "sender"] as const)
    .filter((by) => flows?.[by].length)
    .map((by) => ({
      name: period.by[by],
      head: [
        by === "field" ? period.field : report.columns.sender,
        ...[period.carriedIn, report.opened, report.closed, report.openAtEnd, period.hoursToClose],
      ],
      rows: flows?.[by].map((flow) => [flowName(flow.name, by, language), ...counts(flow)]) ?? [],
    }));
}
