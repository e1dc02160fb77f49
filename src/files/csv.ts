/** CSV, TSV and plain lists, row by row. */
import type { Peeked } from "./chunks.ts";
import { Cells, type Dialect, LINE_FEED } from "./csv-cells.ts";
import { dialectOf } from "./csv-dialect.ts";
import { rowFormat, surelyHoldsData } from "./csv-row.ts";
import { type RawRow, RowSplitter } from "./csv-splitter.ts";
import { type FileOptions, type FileRecord, faulty, type Records } from "./record.ts";
import { HEAD_ROWS, type TableRow, tableOf } from "./table.ts";

function tableRow({ line, bytes }: RawRow, dialect: Dialect): TableRow {
  const { cells } = new Cells(bytes, 0, dialect).row();
  // A stray quote makes one cell of the rows up to the next quote.
  const holdsRows = (cell: string) =>
    cell.includes("\n") &&
    cell
      .split("\n")
      .slice(1)
      .some((part) => part.split(String.fromCharCode(dialect.delimiter)).length >= cells.length);
  return { line, cells, hasSwallowed: cells.some(holdsRows) };
}

function rowReader(head: readonly RawRow[], dialect: Dialect, options: FileOptions) {
  const { header, read } = tableOf(
    head.slice(0, HEAD_ROWS).map((row) => tableRow(row, dialect)),
    options,
  );
  const format = header && options.inPlace && rowFormat(header.columns, dialect);
  return (row: RawRow): FileRecord | undefined => {
    const { line, bytes, lineEnds } = row;
    const isWhole = bytes[bytes.length - 1] === LINE_FEED;
    const isUsual = format && isWhole && lineEnds === 1 && line > header.line;
    if (isUsual && surelyHoldsData(bytes, header.columns, dialect)) return { line, value: bytes, format };
    return read(tableRow(row, dialect), !isWhole);
  };
}

export async function* csvRecords({ head, chunks }: Peeked, options: FileOptions): Records {
  const maximum = options.limits.recordBytes;
  const dialect = dialectOf(head, options.isKnown);
  const splitter = new RowSplitter(dialect);
  let read: ReturnType<typeof rowReader> | undefined;
  const records = (rows: readonly RawRow[]) => {
    read ??= rowReader(rows, dialect, options);
    return rows.map(read).filter((record) => record !== undefined);
  };

  let rows: RawRow[] = [];
  for await (const chunk of chunks) {
    rows = rows.concat(splitter.add(chunk, maximum));
    if (splitter.pendingBytes > maximum) {
      // A quote that is never closed takes the rest of the file with it.
      yield [...records(rows), faulty(splitter.line, { code: "too-large", limit: "recordBytes", maximum })];
      return;
    }
    if (read || rows.length >= HEAD_ROWS) yield records(rows.splice(0));
  }
  yield records(rows.concat(splitter.end()));
  if (splitter.pendingBytes > 0) yield [faulty(splitter.line, { code: "undecodable", reason: "open-quote" })];
}
