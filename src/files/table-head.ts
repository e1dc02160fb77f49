/** What the first rows of a table are: titles, fields such as `Zählpunkt;DE00…`, and the header. */
import type { FileOptions } from "./record.ts";
import { type Cell, couldBeId, filledIn, isData, isFilled, type TableRow } from "./table-row.ts";

type IsKnown = FileOptions["isKnown"];

export interface Head {
  /** A plain list has none. */
  readonly header: TableRow | undefined;
  /** The rows down to the header, where one of them holds a field. Otherwise none. */
  readonly preamble: readonly TableRow[];
}

const isWord = (cell: Cell | undefined): cell is string =>
  typeof cell === "string" && /\p{L}/u.test(cell) && !couldBeId(cell);
const hasColon = (cell: Cell | undefined) => /:\s*$/.test(`${cell}`);
const widthOf = (rows: readonly TableRow[]) => Math.max(0, ...rows.map((row) => filledIn(row).length));

/** The filled cells. `Zählpunkt: DE00…` in one cell counts as two. */
function partsOf(row: TableRow): Cell[] {
  return filledIn(row).flatMap((cell) => {
    const [, label, value] = /^([^:]{1,100}:)\s*(\S.*)$/.exec(`${cell}`.trim()) ?? [];
    return value !== undefined && isWord(label) ? [label, value.replace(/\s\([^()]*\)$/, "")] : [cell];
  });
}

const bare = (label: Cell) => `${label}`.trim().replace(/:$/, "").trim();

/** The word that a row begins with. */
export function labelOf(row: TableRow): string | undefined {
  const [first] = partsOf(row);
  return isWord(first) ? bare(first) : undefined;
}

/** A date, a unit or a count may follow the first value too. */
const isFurtherValue = (cell: Cell) =>
  isData(cell) || (couldBeId(cell) && /^(\D*\d){9}[^:]*$|\dE\+\d/.test(`${cell}`.slice(0, 200)));

/** A report says what it was asked for and how much it found: a range, a pattern or a count. */
const isSelection = (label: string, cell: Cell) =>
  /\d ([-–]|bis|to) \w|[*%]$/.test(`${cell}`) ||
  (/(s|en)$/.test(label) && /^\d{1,7}$/.test(`${cell}`.trim()));

/** Each known label with the values that follow it: a load profile may name a Zählpunkt over each of its columns. */
export function fieldsIn(row: TableRow, isKnown: IsKnown): Map<string, Cell[]> {
  const fields = new Map<string, Cell[]>();
  const parts = partsOf(row);
  for (let at = 0; isWord(parts[at]); ) {
    const label = bare(parts[at++] as string);
    const first = at++;
    while (at < parts.length && !isWord(parts[at])) at++;
    const values = parts
      .slice(first, at)
      .filter(
        (cell, index) => (index === 0 ? couldBeId(cell) : isFurtherValue(cell)) && !isSelection(label, cell),
      );
    if (values.length === 0 || !isKnown(label)) continue;
    const all = fields.get(label) ?? [];
    for (const value of values) all.push(value);
    fields.set(label, all);
  }
  return fields;
}

/** `Kunde;Meier` or `Zeitraum:;01.01.2026;31.01.2026`. A header with two columns looks the same. */
export function isLabelled(row: TableRow): boolean {
  const parts = partsOf(row);
  return isWord(parts[0]) && (parts.length <= 2 || hasColon(parts[0]));
}

/** In a header, either no name ends in a colon, or all do. */
function isNamed(row: TableRow, isKnown: IsKnown): boolean {
  const cells = filledIn(row);
  return (
    (!hasColon(cells[0]) || cells.every(hasColon)) && cells.some((cell) => isWord(cell) && isKnown(cell))
  );
}

/** `MaLo-ID;2025` is a header if identifiers stand beneath it, and a faulty field if another heading does. */
function holdsField(row: TableRow, below: readonly TableRow[], isKnown: IsKnown): boolean {
  const values = [...fieldsIn(row, isKnown).values()].flat();
  const label = labelOf(row) ?? "";
  if (values.length === 0)
    return isLabelled(row) && isKnown(label) && isSelection(label, partsOf(row)[1] ?? "");
  if (values.some(isData) || !isNamed(row, isKnown)) return true;
  if (!isLabelled(row)) return false;
  const column = row.cells.findIndex((cell) => isWord(cell) && isKnown(cell));
  const nextNamed = below.findIndex((other) => isNamed(other, isKnown));
  const own = nextNamed < 0 ? below : below.slice(0, nextNamed);
  return isWord(below[0]?.cells.find(isFilled)) && !own.some(({ cells }) => isData(cells[column] ?? ""));
}

const isHeading = (row: TableRow | undefined) =>
  row !== undefined && !isLabelled(row) && filledIn(row).every(isWord);

/** `Zählpunkt;nicht vorhanden` looks like a header of two columns, but further fields or a wider header follow. */
function isNote(row: TableRow, below: readonly TableRow[], isKnown: IsKnown): boolean {
  const [, text, more] = partsOf(row);
  if (!isLabelled(row) || more !== undefined || !isWord(text) || isKnown(text)) return false;
  const end = below.findIndex((other) => !isLabelled(other));
  const holdsId = (other: TableRow) => [...fieldsIn(other, isKnown).values()].flat().some(isData);
  return isHeading(below[end]) || (end < 0 ? below : below.slice(0, end)).some(holdsId);
}

/** Where the data begins. `Kundennummer;1234567890` above a known header is not yet data. */
function firstDataIn(head: readonly TableRow[], isKnown: IsKnown): number {
  const body = head.findIndex((row) => !isLabelled(row) && row.cells.some(isData));
  const isAboveData = (cell: Cell, column: number) =>
    isWord(cell) && isKnown(cell) && isData(head[body]?.cells[column] ?? "");
  return head[body - 1]?.cells.some(isAboveData) ? body : head.findIndex(({ cells }) => cells.some(isData));
}

/** The widest row with a known name, else the first that is about as wide as the table. A title may have such a name too. */
function headerIn(head: readonly TableRow[], isKnown: IsKnown): TableRow | undefined {
  const width = widthOf(head);
  const firstData = firstDataIn(head, isKnown);
  const above = firstData < 0 ? head : head.slice(0, firstData);
  const named = (above.length > 0 ? above : head)
    .filter(({ cells }) => !cells.some(isData))
    .filter((row) => filledIn(row).some((cell) => typeof cell === "string" && isKnown(cell)))
    .sort((a, b) => filledIn(b).length - filledIn(a).length)[0];
  const isWide = (row: TableRow) => 2 * filledIn(row).length > width;
  const wide = width > 1 ? (above.find(isWide) ?? named ?? head.find(isWide)) : undefined;
  return named && (isWide(named) || !wide || wide.line < named.line) ? named : wide;
}

/** How many rows reach down to the last field above the table. */
function rowsWithFields(rows: readonly TableRow[], isKnown: IsKnown): number {
  let count = 0;
  for (const [index, row] of rows.entries()) {
    const hasColumns = filledIn(row).length > 1;
    const below = rows.slice(index + 1);
    if (holdsField(row, below, isKnown)) count = index + 1;
    else if (hasColumns && isNamed(row, isKnown) && !isNote(row, below, isKnown)) break;
    else if (hasColumns && count > 0 && labelOf(row) === undefined) break;
    else if (count > 0 && isHeading(row) && filledIn(below[0] ?? row).length >= filledIn(row).length) break;
    else if (!isLabelled(row) && row.cells.some(isData)) break;
  }
  return count;
}

/** In a form, such as `Kunde;Meier` over `MaLo-ID;…`, each label comes once, and is more than a code such as `MALO`. */
function isOverKinds(header: TableRow, rows: readonly TableRow[], isKnown: IsKnown): boolean {
  const { length } = filledIn(header);
  const labels = rows.map(labelOf);
  const isKind = (label = "") => label.length <= 4 || label === label.toUpperCase() || !isKnown(label);
  const isForm = length === 2 && new Set(labels).size === rows.length && !labels.every(isKind);
  return length > 1 && (!isForm || filledIn(header).some((cell) => isKnown(`${cell}`)));
}

export function headOf(head: readonly TableRow[], isKnown: IsKnown): Head {
  const rows = head.filter(({ cells, isCaption }) => !isCaption && cells.some(isFilled));
  const count = rowsWithFields(rows, isKnown);
  const last = rows[count - 1];
  const usual = headerIn(rows, isKnown);
  // Under `Typ;Nummer`, rows such as `MALO;41373559241` are the table itself.
  const isTable =
    count === rows.length && usual && !usual.cells.some(isData) && isOverKinds(usual, rows, isKnown);
  if (!last || isTable) return { header: usual, preamble: [] };

  const rest = rows.slice(count);
  const width = widthOf(rest);
  const isRemark = (row: TableRow, index: number) =>
    isLabelled(row) &&
    (!isNamed(row, isKnown) || isNote(row, rest.slice(index + 1), isKnown)) &&
    (filledIn(row).length < width || !filledIn(row).every(isWord));
  const start = rest.findIndex((row, index) => !isRemark(row, index));
  const found = headerIn(start < 0 ? [] : rest.slice(start), isKnown);
  const isHeader = found && (isNamed(found, isKnown) || labelOf(found)) && !found.cells.some(isData);
  // Values that follow the fields at once stand in columns with no name.
  const unnamed = {
    line: last.line,
    cells: Array(Math.max(...rows.map(({ cells }) => cells.length))).fill(""),
  };
  const header = isHeader ? found : width === 1 && start >= 0 ? undefined : unnamed;
  return { header, preamble: rows.filter(({ line }) => line <= last.line || line < (header?.line ?? 0)) };
}
