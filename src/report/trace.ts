/** What `trace` prints. */
import type { Case, Traced } from "../cases/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { de, en, plural, type Sentence } from "../identifiers/wording/sentence.ts";
import { CAPTIONS } from "./captions.ts";
import { consequenceText, placeText, referrersText, statusWords } from "./case-words.ts";
import { factsLine } from "./cases.ts";
import { dayOf, timeText } from "./dates.ts";
import { findingLine } from "./findings.ts";
import { caveatLines } from "./standing.ts";
import { printable } from "./text.ts";

export const OUTCOMES: Record<Traced["outcome"], Sentence> = {
  forwarded: { en: "forwarded", de: "weitergeleitet" },
  "dead-lettered": { en: "dead-lettered", de: "zurückgehalten" },
  redriven: { en: "redriven", de: "nachgesendet" },
  "not-passed": {
    en: "no gate is known to have passed it",
    de: "kein Gate hat ihn nachweislich verarbeitet",
  },
  unknown: { en: "what became of it is not known", de: "Verbleib nicht bekannt" },
};

export const TRACE_WORDS = {
  deleted: { en: "deleted", de: "gelöscht" },
  latest: { en: "its latest record", de: "sein letzter Datensatz" },
  unchecked: { en: "outside the checked fields", de: "außerhalb der geprüften Felder" },
  itsCase: { en: "its case today", de: "sein Fall heute" },
};

function heading({ topic, key, isDeleted, case: found }: Traced, language: Language): string[] {
  const { columns, noKey } = CAPTIONS[language];
  const name = `${topic}  ${key === null ? noKey : `${columns.key} "${key}"`}`;
  if (!found || found.status === "closed")
    return [isDeleted ? `${name}  ${TRACE_WORDS.deleted[language]}` : name];
  const standing = [
    ...statusWords(found, language),
    consequenceText(found, language),
    referrersText(found, language),
  ].filter(Boolean);
  const facts = factsLine(found, language);
  return [
    `${name}  ${TRACE_WORDS.itsCase[language]}: ${standing.join(", ")}`,
    ...(facts ? [`    ${facts}`] : []),
  ];
}

export function tracedText(record: Traced, id: string, language: Language): string {
  const { timestamp, mentions, outcome, repairs, findings, isLatest, case: found } = record;
  const where = mentions.map(
    ({ path, value }) => (path ?? TRACE_WORDS.unchecked[language]) + (value === id ? "" : ` "${value}"`),
  );
  const became = [
    OUTCOMES[outcome][language],
    isLatest && TRACE_WORDS.latest[language],
    found?.status === "closed" && CAPTIONS[language].statuses.closed,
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
  const { status, consequence, until, predicted, ready, referrers, sender, context } = (found ??
    {}) as Partial<Case>;
  return {
    ...rest,
    timestamp: new Date(timestamp).toJSON(),
    latest: isLatest,
    deleted: isDeleted,
    case: found ? { status, consequence, until, predicted, ready, referrers, sender, context } : null,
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
  { topics, unread }: { topics: readonly string[]; unread: number },
  language: Language,
): string {
  const found =
    records === 0
      ? { en: en`"${id}" was not found.`, de: de`"${id}" wurde nicht gefunden.` }
      : {
          en: en`"${id}" stands in ${plural(records, "record", "records")} of ${plural(objects, "object", "objects")}, ${open} with an open case.`,
          de: de`"${id}" steht in ${plural(records, "Datensatz", "Datensätzen")} von ${plural(objects, "Objekt", "Objekten")}, davon ${open} mit offenem Fall.`,
        };
  const searched = { en: "Searched", de: "Durchsucht" }[language];
  const lines = [
    `${found[language]} ${searched}: ${topics.join(", ")}.`,
    ...caveatLines({ unread }, language),
  ];
  return `${records > 0 ? "\n" : ""}${lines.map(printable).join("\n")}\n`;
}
