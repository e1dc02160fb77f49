/** Lines for a terminal. */
import type { Language } from "../identifiers/wording/index.ts";
import { UNSAFE } from "../messages/printable.ts";

/** One line of JSON, with the characters escaped that `JSON.stringify` lets through to a terminal. */
export function jsonLine(value: unknown): string {
  const escaped = (character: string) =>
    character
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join("");
  return `${JSON.stringify(value).replace(UNSAFE, escaped)}\n`;
}

/** Columns of numbers are set flush right, with separators. */
export function table(
  head: readonly string[],
  rows: readonly (readonly (string | number)[])[],
  language: Language = "en",
): string[] {
  const cells = [head, ...rows].map((row) =>
    row.map((cell) => (typeof cell === "number" ? cell.toLocaleString(language) : cell)),
  );
  const widths = head.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  const isNumeric = (column: number) => typeof rows[0]?.[column] === "number";
  return cells.map((row) =>
    row
      .map((cell, column) =>
        isNumeric(column) ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0),
      )
      .join("  ")
      .trimEnd(),
  );
}

/** So that it can be pasted into a shell. */
export const shellWord = (text: string): string =>
  /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
