/** `--report FILE` and `--write-waivers FILE`. */
import { createWriteStream } from "node:fs";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import type { BacklogDay, Case } from "../cases/case.ts";
import type { Timeline } from "../cases/timeline.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { germanDay } from "../rules/german-time.ts";
import type { Totals } from "./findings.ts";
import { htmlPage } from "./html/page.ts";
import { csvLine, csvLines, sheetRows } from "./sheet.ts";
import { type Standing, standingOf } from "./standing.ts";
import { jsonLine } from "./text.ts";

/** A fault with its exact value, and the object that has it. */
export type Waivable = readonly [
  type: string,
  value: string,
  code: string,
  topic?: string,
  key?: string | null,
];

export interface Report {
  /** The topics or the files. */
  readonly subjects?: readonly string[];
  readonly subject?: string;
  /** May be millions, so they are walked, several times if need be, and never collected. */
  readonly cases: Iterable<Case>;
  /** The names in the cases' `context`, in the order of their columns. */
  readonly contextNames?: readonly string[];
  readonly backlog?: readonly BacklogDay[];
  /** Also counts the cases that are not listed, and says what was not read. */
  readonly standing?: Standing;
  readonly totals?: Totals;
  readonly timeline?: Timeline;
  readonly waivable?: Iterable<Waivable | readonly string[]>;
}

export interface ReportOptions {
  readonly report?: string;
  readonly writeWaivers?: string;
  readonly lang: Language;
}

export class ReportError extends Error {
  override readonly name = "ReportError";
}

const SHEET_ROWS = 1_048_576;
const WAIVED_FOR_MS = 90 * 86_400_000;

export function caseJson({ firstSeen, lastSeen, ...rest }: Case): object {
  const iso = (time: number | undefined) => (time === undefined ? undefined : new Date(time).toJSON());
  return { ...rest, firstSeen: iso(firstSeen), lastSeen: iso(lastSeen) };
}

function* jsonLines(cases: Iterable<Case>): Generator<string> {
  for (const found of cases) yield jsonLine(caseJson(found));
}

async function contentOf(
  file: string,
  report: Report,
  language: Language,
): Promise<Iterable<string | Buffer>> {
  const kind = extname(file).toLowerCase();
  if (kind === ".html")
    return htmlPage({ ...report, subject: report.subject ?? report.subjects?.join(", ") ?? "" }, language);
  if (kind === ".csv") return csvLines(sheetRows(report.cases, language), language);
  if (kind === ".jsonl") return jsonLines(report.cases);

  const rows = [...sheetRows(report.cases, language)];
  if (rows.length > SHEET_ROWS)
    throw new ReportError(`a sheet cannot hold ${rows.length} rows. Write the report as .csv.`);
  const { default: writeWorkbook } = await import("write-excel-file/node");
  // Text cells, the empty ones too: what is typed into them stays text, and nothing becomes a formula.
  const cells = rows.map((row, at) =>
    row.map((value) =>
      typeof value === "number"
        ? { value }
        : { value, type: String, format: "@", ...(at === 0 && { fontWeight: "bold" as const }) },
    ),
  );
  const columns = (rows[0] ?? []).map((_, at) => ({
    width: Math.min(60, 2 + Math.max(14, ...rows.slice(0, 100).map((row) => `${row[at]}`.length))),
  }));
  return [await writeWorkbook(cells, { stickyRowsCount: 1, columns }).toBuffer()];
}

/** A value that a spreadsheet would take for a formula is left out: it cannot be both exact and harmless. */
function waiverLines({ waivable = [] }: Report, now: number): string[] {
  const rows = new Map(
    [...waivable]
      .filter(([, value = ""]) => !/^([=+@\t\r]|-.)/.test(value))
      .map(([type = "", value = "", code = ""]) => [[type, value, code].join("\n"), [type, value, code]]),
  );
  const rest = [`known on ${germanDay(now)}`, germanDay(now + WAIVED_FOR_MS)];
  return [
    ["type", "value", "code", "reason", "until"],
    ...[...rows.values()].map((row) => [...row, ...rest]),
  ].map((row) => csvLine(row, ";"));
}

/** Returns a line for each file that was written. */
export async function writeReports(report: Report, flags: ReportOptions): Promise<string[]> {
  const write = (file: string, content: Iterable<string | Buffer>) =>
    pipeline(content, createWriteStream(file)).catch(({ code }: NodeJS.ErrnoException) => {
      throw new ReportError(`cannot write "${file}": ${code}.`);
    });
  const written: string[] = [];
  if (flags.report) {
    await write(flags.report, await contentOf(flags.report, report, flags.lang));
    written.push(`wrote ${standingOf(report.cases).all.toLocaleString("en")} case(s) to ${flags.report}`);
  }
  if (flags.writeWaivers) {
    const lines = waiverLines(report, Date.now());
    await write(flags.writeWaivers, lines);
    written.push(
      `wrote ${(lines.length - 1).toLocaleString("en")} waiver(s), good for 90 days, to ${flags.writeWaivers}`,
    );
  }
  return written;
}
