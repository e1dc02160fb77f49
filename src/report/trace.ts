/** What `trace` prints. */
import { type Case, placeText, type Traced } from "../cases/model/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { printable } from "../messages/printable.ts";
import { caveatLines } from "./case-counts.ts";
import { standingText } from "./case-words.ts";
import { factsLine } from "./cases.ts";
import { dayOf, timeText } from "./dates.ts";
import { findingLine } from "./findings.ts";

function heading({ topic, key, isDeleted, case: found }: Traced, language: Language): string[] {
  const m = MESSAGES[language];
  const { columns, noKey } = m.report;
  const name = `${topic}  ${key === null ? noKey : `${columns.key} "${key}"`}`;
  if (!found || found.status === "closed") return [isDeleted ? `${name}  ${m.trace.deleted}` : name];
  const facts = factsLine(found, language);
  return [
    `${name}  ${m.trace.itsCase}: ${standingText(found, language)}`,
    ...(facts ? [`    ${facts}`] : []),
  ];
}

export function tracedText(record: Traced, id: string, language: Language): string {
  const m = MESSAGES[language];
  const { timestamp, mentions, outcome, repairs, findings, isLatest, case: found } = record;
  const where = mentions.map(
    ({ path, value }) => (path ?? m.trace.unchecked) + (value === id ? "" : ` "${value}"`),
  );
  const became = [
    m.trace.outcomes[outcome],
    isLatest && m.trace.latest,
    found?.status === "closed" && m.report.statuses.closed,
  ];
  const time = dayOf(timestamp) ? `${timeText(timestamp, language)}  ` : "";
  return [
    ...(record.isFirst ? heading(record, language) : []),
    `    ${time}${placeText(record)}  ${where.join(", ")}  ${became.filter(Boolean).join(", ")}`,
    ...findings.map((finding) => `        ${findingLine("", finding, language).trimEnd()}`),
    ...repairs.map(({ path, from, to }) => `        ${path} "${from}" → "${to}"`),
  ]
    .map((line) => `${printable(line)}\n`)
    .join("");
}

export function tracedJson({
  isFirst,
  isLatest,
  isDeleted,
  timestamp,
  case: found,
  ...rest
}: Traced): object {
  const { id, status, consequence, until, predicted, ready, referrers, sender, context } = (found ??
    {}) as Partial<Case>;
  return {
    ...rest,
    timestamp: new Date(timestamp).toJSON(),
    latest: isLatest,
    deleted: isDeleted,
    case: found ? { status, consequence, until, predicted, ready, referrers, sender, context, id } : null,
  };
}

export interface TraceCounts {
  records: number;
  objects: number;
  open: number;
}

export function traceSummary(
  id: string,
  { records, objects, open }: TraceCounts,
  { topics, unread, hasErased }: { topics: readonly string[]; unread: number; hasErased?: boolean },
  language: Language,
): string {
  const m = MESSAGES[language];
  const found = records === 0 ? m.trace.notFound(id) : m.trace.found(id, records, objects, open);
  const lines = [
    `${found} ${m.trace.searched}: ${topics.join(", ")}.`,
    ...caveatLines({ unread }, language),
    ...(hasErased ? [m.erasure.leftOut] : []),
  ];
  return `${records > 0 ? "\n" : ""}${lines.map(printable).join("\n")}\n`;
}
