/**
 * A list as SAP prints it, and database consoles too: cells between pipes and padded with blanks, rules of dashes,
 * and a heading on each page. The padding is layout, and a quotation mark means nothing.
 */
import { decodeText } from "../formats/text.ts";
import type { Chunks } from "./chunks.ts";
import { lines } from "./lines.ts";
import type { FileOptions, FileRecord, Records } from "./record.ts";
import { tableOf, withHead } from "./table.ts";
import { HEAD_ROWS, isData, type TableRow } from "./table-row.ts";

const isRule = (text = "") => /^[-=+|:\s]+$/.test(text) && /---|===/.test(text);
const isRow = (text: string) => text.includes("|") && !isRule(text);
const isFramed = (text = "") => /^\s*\|.*\|\s*$/.test(text);
const pipesIn = (text: string) => [...text.matchAll(/\|/g)].map(({ index }) => index);
const textOf = ({ value }: FileRecord) => decodeText(value, 0, value.length).replace("\f", "").trimEnd();

export function isPaddedList(head: Buffer): boolean {
  const texts = decodeText(head, 0, Math.min(head.length, 1 << 16)).split("\n", HEAD_ROWS);
  const first = texts.findIndex(isRow);
  // Below an open quotation mark, the drawing is a cell of CSV.
  if (first < 0 || texts.slice(0, first).join().split('"').length % 2 === 0) return false;
  const [before, row = "", next = ""] = [texts[first - 1], texts[first], texts[first + 1]];
  if (!isFramed(row)) return isRule(next) && /-[+|]-/.test(next);
  return isRule(before) || isRule(next) || (row.includes(" |") && `${pipesIn(row)}` === `${pipesIn(next)}`);
}

/** Where a row has pipes beneath all those of the header, any others belong to its values. */
function split(text: string, headerPipes: readonly number[]): string[] {
  const parts = text.split("|");
  const hasMore = headerPipes.length > 0 && parts.length > headerPipes.length + 1;
  return hasMore && headerPipes.every((at) => text[at] === "|")
    ? [-1, ...headerPipes].map((pipe, index) => text.slice(pipe + 1, headerPipes[index]))
    : parts;
}

function rowOf(record: FileRecord, hasFrame: boolean, headerPipes: readonly number[]): TableRow {
  const { line } = record;
  const text = textOf(record);
  if (isRule(text)) return { line, cells: [] };
  const cells = split(text, headerPipes).map((cell) => cell.trim());
  if (hasFrame && cells.length > 1 && cells[0] === "") cells.shift();
  if (hasFrame && text.endsWith("|")) cells.pop();

  const [first = ""] = cells;
  const isBoxed = cells.length === 1 && headerPipes.length > 2;
  if ((isBoxed || !isRow(text)) && !isData(first)) {
    // The number at the end of a heading is that of the page.
    return { line, cells: first.replace(/\s\s\d{1,5}$/, "").split(/\s{2,}/), isCaption: true };
  }
  // SAP marks a line of sums with asterisks.
  return { line, cells: cells.with(0, first.replace(/^\*+$/, "")) };
}

function lineReader(head: readonly FileRecord[], options: FileOptions) {
  const hasFrame = isFramed(head.map(textOf).find(isRow));
  const { header, read } = tableOf(
    head.map((record) => rowOf(record, hasFrame, [])),
    options,
  );
  const headerLine = head.find(({ line }) => line === header?.line);
  const pipes = headerLine ? pipesIn(textOf(headerLine)) : [];
  return (record: FileRecord) =>
    record.verbatim
      ? read(rowOf(record, hasFrame, pipes), hasFrame && !textOf(record).endsWith("|"))
      : record;
}

export const paddedRecords = (chunks: Chunks, options: FileOptions): Records =>
  withHead(lines(chunks, options), (head) => lineReader(head, options));
