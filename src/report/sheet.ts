/** Cases as rows: one for each finding, with an empty column for the corrected value. */

import type { Case } from "../cases/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { CAPTIONS } from "./captions.ts";
import { consequenceText, dayOf, dayText } from "./case-words.ts";
import { printable } from "./text.ts";

type Cell = string | number;

export function* sheetRows(cases: Iterable<Case>, language: Language): Generator<Cell[]> {
  const { columns, statuses } = CAPTIONS[language];
  yield Object.values(columns);
  for (const found of cases) {
    const own = {
      ...found,
      status: statuses[found.status],
      firstSeen: dayText(dayOf(found.firstSeen), language),
      lastSeen: dayText(dayOf(found.lastSeen), language),
      consequence: consequenceText(found, language),
    };
    for (const finding of found.findings) {
      const row: Partial<Record<string, unknown>> = { ...finding, ...own };
      yield Object.keys(columns).map((name) =>
        typeof row[name] === "number" ? row[name] : printable(`${row[name] ?? ""}`),
      );
    }
  }
}

export function csvLine(cells: readonly Cell[], delimiter: string): string {
  return `${cells.map((cell) => (/[",;\s]/.test(`${cell}`) ? `"${`${cell}`.replaceAll('"', '""')}"` : cell)).join(delimiter)}\r\n`;
}

/** An apostrophe keeps a spreadsheet from running a cell as a formula. */
export const asPlainText = (text: string): string => (/^\s*[=+\-@]/.test(text) ? `'${text}` : text);

/** With the byte order mark and the delimiter that Excel expects in that language. */
export function* csvLines(rows: Iterable<Cell[]>, language: Language): Generator<string> {
  yield "\ufeff";
  for (const row of rows)
    yield csvLine(
      row.map((cell) => (typeof cell === "string" ? asPlainText(cell) : cell)),
      language === "de" ? ";" : ",",
    );
}
