/** Rows of cells, from CSV or a sheet, as records: it finds the header, and gives each row as a JSON object. */
import { json } from "../formats/json.ts";
import { type FileOptions, type FileRecord, faulty } from "./record.ts";

export type Cell = string | number | boolean;

export interface TableRow {
  readonly line: number;
  readonly cells: readonly Cell[];
  /** Further rows have run into one of its cells. */
  readonly hasSwallowed?: boolean;
}

/** How many rows show a table's structure. */
export const HEAD_ROWS = 100;

export const isFilled = (cell: Cell) => typeof cell !== "string" || cell.trim() !== "";
const filledIn = ({ cells }: TableRow) => cells.filter(isFilled);

/** Loose on purpose: the lines of a list that need checking are the faulty ones. */
function couldBeId(cell: Cell): boolean {
  const text = `${cell}`.trim();
  if (/^(n\/?a|null|none|unbekannt|unknown|keine|tbd|-|\S*\d{5}\S*)$/i.test(text)) return true;
  return /^\W*[\w-]{0,3}\d|\d{4}/.test(text) && !/\p{L}{3} |\p{Ll}{5}|^\d\d?\.\d\d?\.\d+$/u.test(text);
}

/** No header has such a cell, though a row of data may well have a word such as `MALO`. */
const isData = (cell: Cell) =>
  /^\s*(\w{0,3}\d{10}|\d\d[A-Z][A-Z\d-]{13}\s*$|[A-GP](?=(?:\D*\d){3})[A-Z\d]{9}\d\s*$)/.test(`${cell}`);

/** The widest row with a known name, else the first that is about as wide as the table. A title may have such a name too. */
function headerIn(head: readonly TableRow[], isKnown: FileOptions["isKnown"]): TableRow | undefined {
  const width = Math.max(...head.map((row) => filledIn(row).length));
  const firstData = head.findIndex(({ cells }) => cells.some(isData));
  const above = firstData < 0 ? head : head.slice(0, firstData);
  const named = (above.length > 0 ? above : head.filter(({ cells }) => !cells.some(isData)))
    .filter((row) => filledIn(row).some((cell) => typeof cell === "string" && isKnown(cell)))
    .sort((a, b) => filledIn(b).length - filledIn(a).length)[0];
  const isWide = (row: TableRow) => 2 * filledIn(row).length > width;
  const wide = width > 1 ? (above.find(isWide) ?? named ?? head.find(isWide)) : undefined;
  return named && (isWide(named) || !wide || wide.line < named.line) ? named : wide;
}

/** With one column and no known name over it, a table is a plain list. What stands above its first value is a title. */
function listReader(head: readonly TableRow[], sheet: string | undefined) {
  const first = head.find((row) => filledIn(row).some(couldBeId));
  return (row: TableRow): FileRecord | undefined => {
    const [value] = filledIn(row);
    if (!first || row.line < first.line || value === undefined || `${value}`.startsWith("#"))
      return undefined;
    return {
      line: row.line,
      value: Buffer.from(JSON.stringify({ value })),
      format: json,
      listed: true,
      sheet,
    };
  };
}

export const columnName = (name: string, column: number): string => name || `column ${column + 1}`;

export interface Table {
  /** A plain list has none. */
  readonly header?: { readonly line: number; readonly columns: readonly string[] };
  /** Turns any row into its record. `isCutOff` is for a last row with no line end. */
  readonly read: (row: TableRow, isCutOff?: boolean) => FileRecord | undefined;
}

/** What the first rows show. */
export function tableOf(head: readonly TableRow[], options: FileOptions, sheet?: string): Table {
  const header = headerIn(head, options.isKnown);
  if (!header) return { read: listReader(head, sheet) };
  const columns = header.cells.map((cell) => `${cell}`.trim());
  const names = columns.map((name, column) => JSON.stringify(columnName(name, column)));

  const read: Table["read"] = ({ line, cells, hasSwallowed }, isCutOff = false) => {
    if (line <= header.line || !cells.some(isFilled)) return undefined;
    if (hasSwallowed) return faulty(line, { code: "undecodable", reason: "open-quote" });
    // Exports that were joined, or printed page by page, repeat their header.
    if (columns.every((name, column) => name === `${cells[column] ?? ""}`.trim())) return undefined;
    // More cells than columns means that a delimiter in a value has shifted the rest.
    const isShifted = sheet === undefined && cells.findLastIndex(isFilled) >= columns.length;
    if (isShifted || (isCutOff && cells.length <= columns.findLastIndex(isFilled))) {
      return faulty(line, {
        code: "undecodable",
        reason: "columns",
        cells: cells.length,
        columns: columns.length,
      });
    }

    let members = "";
    for (let column = 0; column < cells.length && column < names.length; column++) {
      if (cells[column] !== "") members += `,${names[column]}:${JSON.stringify(cells[column])}`;
    }
    return { line, value: Buffer.from(`{${members.slice(1)}}`), format: json, sheet };
  };
  return { header: { line: header.line, columns }, read };
}
