/** Works out a CSV file's delimiter from its first rows. */
import { Cells, type Dialect, QUOTE } from "./csv-cells.ts";
import type { FileOptions } from "./record.ts";
import { HEAD_ROWS } from "./table-row.ts";

const DELIMITERS = [";", "\t", ",", "|"];
/** For a file of one column, in which a comma is part of the value. */
const NO_DELIMITER = "\x1f";
/** A known name alone in the line above such a one is a title. */
const COLUMN_NAMES = /^(?!.*\d{4})"?\p{L}[^;\t,|]*[;\t,|] ?"?\p{L}/u;

function firstRows(head: Buffer, delimiter: string): string[][] {
  const reader = new Cells(head, 0, { delimiter: delimiter.charCodeAt(0), padded: false });
  const rows: string[][] = [];
  while (rows.length < HEAD_ROWS && reader.at < head.length) {
    const isQuoted = head[reader.at] === QUOTE;
    const { cells, ending } = reader.row();
    if (ending !== "open-quote" && (isQuoted || cells.length > 1 || cells[0] !== "")) rows.push(cells);
  }
  return rows;
}

/** The delimiter that brings out a known name; else the one that splits the most rows alike. */
function delimiterOf(head: Buffer, isKnown: FileOptions["isKnown"]): string {
  const declared = /^"?sep=(.)"?\r?\n/i.exec(head.toString("latin1", 0, 12))?.[1];
  if (declared) return declared;

  const scores = [NO_DELIMITER, ...DELIMITERS].map((delimiter) => {
    const rows = firstRows(head, delimiter);
    const widths = rows.map(({ length }) => length).filter((width) => width > 1);
    const alike = Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length));
    const isName = (cell: string) =>
      !DELIMITERS.some((other) => other !== delimiter && cell.trim().includes(other)) &&
      !/\d{5}/.test(cell) &&
      isKnown(cell);
    const isHeader = (row: string[], index: number) =>
      delimiter === NO_DELIMITER ? !COLUMN_NAMES.test(rows[index + 1]?.[0] ?? "") : row.length > 1;
    const hasName = rows.some((row, index) => isHeader(row, index) && row.some(isName));
    // In a list, a comma between digits comes from a spreadsheet's `9,90036E+12`.
    const isDecimal = rows.every((row) => row.length < 2 || /^\d+,\d+(E\+\d+)?$/i.test(row.join(delimiter)));
    const share =
      delimiter === NO_DELIMITER ? 0.4 : isDecimal ? 0 : alike / rows.length + Math.max(...widths) / 1e4;
    return { delimiter, score: share + Number(hasName) };
  });
  return scores.reduce((best, next) => (next.score > best.score ? next : best)).delimiter;
}

/** Where even the first line has a blank after every delimiter, that is the file's style and no fault of its values. */
function isPadded(head: Buffer, delimiter: string): boolean {
  const [firstLine = ""] = head
    .toString("latin1", 0, 1 << 14)
    .trimStart()
    .split("\n", 1);
  const [, ...cells] = firstLine.split(delimiter);
  return cells.length > 0 && cells.every((cell) => cell.startsWith(" "));
}

export function dialectOf(head: Buffer, isKnown: FileOptions["isKnown"]): Dialect {
  const delimiter = delimiterOf(head, isKnown);
  return { delimiter: delimiter.charCodeAt(0), padded: isPadded(head, delimiter) };
}
