/** The page's searchable list, with a row for each finding. */
import { type Case, placeText } from "../../cases/model/case.ts";
import { suggestionOf } from "../../cases/model/findings.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { MESSAGES } from "../../messages/messages.ts";
import { printable } from "../../messages/printable.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { consequenceText, referrersText, remarksOn, statusWords } from "../case-words.ts";
import { dayOf, dayText } from "../dates.ts";
import { rowCount } from "../sheet.ts";
import { type Column, paragraph, table } from "./markup.ts";

/** A browser opens and searches that much in a few seconds. */
const MOST_ROWS = 100_000;
const MOST_CHARACTERS = 50_000_000;

function columnsOf(language: Language): Column[] {
  const { report, period } = MESSAGES[language];
  const { columns } = report;
  return [
    [columns.key, "value"],
    [period.field],
    [columns.value, "value"],
    [columns.message],
    [columns.sender],
    [columns.status],
    [columns.heldBack, "number"],
    [columns.lastSeen, "number"],
    [report.topicOrFile],
  ];
}

/** A cell's further lines are drawn small, below its first. */
function rowOf(found: Case, finding: ReportedFinding | undefined, language: Language): string[] {
  const { columns, severities, waived } = MESSAGES[language].report;
  const suggestion = suggestionOf(finding);
  const cells = [
    [found.key, ...Object.entries(found.context ?? {}).map(([name, value]) => `${name}: ${value}`)],
    [finding?.path],
    [finding?.value, suggestion && `${columns.suggestion}: ${suggestion}`],
    finding
      ? [
          finding.message,
          `${severities[finding.severity]} ${finding.code}`,
          finding.waiver && `${waived}: ${finding.waiver}`,
          ...remarksOn(found, language),
        ]
      : remarksOn(found, language),
    [found.sender],
    [
      statusWords(found, language).join(", "),
      consequenceText(found, language),
      referrersText(found, language),
    ],
    [found.heldBack?.toLocaleString(language)],
    [dayText(dayOf(found.lastSeen), language)],
    [placeText(found)],
  ];
  return cells.map((lines) =>
    lines.flatMap((line, at) => (line || at === 0 ? printable(line ?? "") : [])).join("\n"),
  );
}

/** `all` is the number of `cases`. */
export function* caseList(cases: Iterable<Case>, all: number, language: Language): Generator<string> {
  const words = MESSAGES[language].report;
  yield `<script type="application/json" id="data">[`;
  let [listed, rows, characters] = [0, 0, 0];
  for (const found of cases) {
    if (rows >= MOST_ROWS || characters >= MOST_CHARACTERS) break;
    listed++;
    for (let at = 0; at < rowCount(found); at++) {
      const row = JSON.stringify(rowOf(found, found.findings[at], language)).replaceAll("<", "\\u003c");
      characters += row.length;
      yield rows++ > 0 ? `,${row}` : row;
    }
  }
  const leftOut = listed < all ? words.listIsCut(listed, all) : "";
  yield `]</script><h2>${words.caseList}</h2>${paragraph(leftOut, "note")}
<input id="search" type="search" placeholder="${words.search}" aria-label="${words.search}"><span id="count" role="status" data-text="${words.showing}"></span>
${table(columnsOf(language), [], "list")}`;
}
