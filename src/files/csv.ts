/** CSV, TSV and plain lists, through csv-parse, with the delimiter worked out from the first rows. */
import { finished } from "node:stream/promises";
import { type CsvError, type Options, parse } from "csv-parse";
import { parse as parseAll } from "csv-parse/sync";
import { decodeText } from "../formats/text.ts";
import type { Peeked } from "./chunks.ts";
import { type FileOptions, faulty, type Records } from "./record.ts";
import { HEAD_ROWS, rowReader, type TableRow } from "./table.ts";

const DELIMITERS = [";", "\t", ",", "|"];
/** For a file of one column, in which a comma is part of the value. */
const NO_DELIMITER = "\x1f";

/** Latin-1 keeps every byte, so each cell can be decoded for what it is. */
const LENIENT: Options = {
  encoding: "latin1",
  relax_quotes: true,
  relax_column_count: true,
  record_delimiter: ["\r\n", "\n"],
};

const decode = (cell: string) =>
  /[\x80-\xff]/.test(cell) ? decodeText(Buffer.from(cell, "latin1"), 0, cell.length) : cell;

/** The delimiter that brings out a known name; else the one that splits the most rows alike. */
function delimiterOf(head: Buffer, isKnown: FileOptions["isKnown"]): string {
  const declared = /^"?sep=(.)"?\r?\n/i.exec(head.toString("latin1", 0, 12))?.[1];
  if (declared) return declared;

  const scores = [NO_DELIMITER, ...DELIMITERS].map((delimiter) => {
    const rows: string[][] = parseAll(head, {
      ...LENIENT,
      delimiter,
      to: HEAD_ROWS,
      skip_empty_lines: true,
      skip_records_with_error: true,
    });
    const widths = rows.map(({ length }) => length).filter((width) => width > 1);
    const alike = Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length));
    const isName = (cell: string) =>
      !DELIMITERS.some((other) => other !== delimiter && cell.trim().includes(other)) &&
      isKnown(decode(cell));
    const hasName = rows.some((row) => (row.length > 1 || delimiter === NO_DELIMITER) && row.some(isName));
    // In a list, a comma between digits comes from a spreadsheet's `9,90036E+12`.
    const isDecimal = rows.every((row) => row.length < 2 || /^\d+,\d+(E\+\d+)?$/i.test(row.join(delimiter)));
    const share =
      delimiter === NO_DELIMITER ? 0.4 : isDecimal ? 0 : alike / rows.length + Math.max(...widths) / 1e4;
    return { delimiter, score: share + Number(hasName) };
  });
  return scores.reduce((best, next) => (next.score > best.score ? next : best)).delimiter;
}

/** Where even the first line has a blank after every delimiter, that is the file's style and no fault of its values. */
function withPadding(delimiter: string, head: Buffer): string[] {
  const [, ...cells] = (
    head
      .toString("latin1", 0, 1 << 14)
      .trimStart()
      .split("\n", 1)[0] ?? ""
  ).split(delimiter);
  return cells.length > 0 && cells.every((cell) => cell.startsWith(" "))
    ? [`${delimiter} `, delimiter]
    : [delimiter];
}

export async function* csvRecords({ head, chunks }: Peeked, options: FileOptions): Records {
  const maximum = options.limits.recordBytes;
  const delimiter = withPadding(delimiterOf(head, options.isKnown), head);
  const parser = parse({ ...LENIENT, delimiter, max_record_size: maximum });
  let rows: TableRow[] = [];
  let line = 1;
  parser.on("data", (raw: string[]) => {
    // A stray quote makes one cell of the rows up to the next quote.
    const holdsRows = (cell: string) =>
      cell.includes("\n") &&
      cell
        .split("\n")
        .slice(1)
        .some((part) => part.split(delimiter.at(-1) ?? "").length >= raw.length);
    rows.push({ line: line++, cells: raw.map(decode), hasSwallowed: raw.some(holdsRows) });
    for (const cell of raw) if (cell.includes("\n")) line += cell.split("\n").length - 1;
  });
  const ended = finished(parser).then(
    () => undefined,
    (error: CsvError) => error,
  );

  let read: ReturnType<typeof rowReader> | undefined;
  let lastByte: number | undefined;
  for await (const chunk of chunks) {
    if (await new Promise((resolve) => parser.write(chunk, resolve))) break;
    lastByte = chunk.at(-1) ?? lastByte;
    if (!read && rows.length <= HEAD_ROWS) continue;
    read ??= rowReader(rows.slice(0, HEAD_ROWS), options);
    // The last row stays, since it may be the file's last.
    const complete = rows;
    rows = complete.splice(-1);
    yield complete.flatMap((row) => read?.(row) ?? []);
  }
  parser.end();
  const error = await ended;
  read ??= rowReader(rows.slice(0, HEAD_ROWS), options);
  yield rows.flatMap((row) => read(row, !error && row === rows.at(-1) && lastByte !== 0x0a) ?? []);

  // A quote that is never closed takes the rest of the file with it.
  if (error?.code === "CSV_MAX_RECORD_SIZE")
    yield [faulty(line, { code: "too-large", limit: "recordBytes", maximum })];
  else if (error) yield [faulty(line, { code: "undecodable", reason: "open-quote" })];
}
