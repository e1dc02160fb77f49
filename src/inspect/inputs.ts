/** The files, folders and standard input that a command is given, as records with their verdicts. */
import { createReadStream } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { readRecords } from "../files/open.ts";
import type { FileOptions, FileRecord, Records } from "../files/record.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Ahead } from "../rules/ahead.ts";
import { columnTests } from "../rules/columns.ts";
import { buildJudge, type Surroundings } from "../rules/judge.ts";
import type { RuleOptions } from "../rules/options.ts";
import { pieceVerdicts } from "./pieces.ts";

export const STANDARD_INPUT = "-";

const CHUNK = 1 << 17;
const DATA_FILE = /\.(jsonl?|ndjson|csv|tsv|txt|xls[xm]?|ods|edi|edifact|xml|avro)(\.gz)?$/i;

/** A folder stands for the data files in it, at any depth. `skipped` are the others, hidden ones aside. */
export async function expand(path: string): Promise<{ files: string[]; skipped: string[] }> {
  const isFolder = path !== STANDARD_INPUT && (await stat(path).catch(() => undefined))?.isDirectory();
  const entries = isFolder ? await readdir(path, { withFileTypes: true }).catch(() => undefined) : undefined;
  if (!entries) return { files: [path], skipped: [] };

  const found = { files: [] as string[], skipped: [] as string[] };
  // Excel keeps a lock file named ~$… beside an open workbook.
  for (const entry of entries
    .filter(({ name }) => !/^(\.|~\$)/.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const inner = join(path, entry.name);
    if (!entry.isDirectory()) {
      found[DATA_FILE.test(entry.name) ? "files" : "skipped"].push(inner);
      continue;
    }
    const { files, skipped } = await expand(inner);
    found.files = found.files.concat(files);
    found.skipped = found.skipped.concat(skipped);
  }
  return found;
}

export interface Input {
  readonly path: string;
  readonly files: readonly string[];
  readonly skipped: readonly string[];
}

export async function* inputsAt(paths: readonly string[]): AsyncIterable<Input> {
  for (const path of paths) yield { path, ...(await expand(path)) };
}

const optionsFor = ({ limits, fields }: RuleOptions) => ({ limits, inPlace: true, ...columnTests(fields) });

/** `onRead` is told how many of the file's own bytes have been read. */
export async function* recordsIn(
  file: string,
  rules: RuleOptions,
  onRead?: (bytes: number, size: number | undefined) => void,
  onSkipped?: FileOptions["onSkipped"],
): Records {
  const path = file === STANDARD_INPUT ? undefined : file;
  const stats = path === undefined ? undefined : await stat(path).catch(() => undefined);
  const isLive = path === undefined || stats?.isFIFO();
  const opened = path === undefined ? undefined : createReadStream(path, { highWaterMark: CHUNK });
  async function* chunks(): AsyncIterable<Buffer> {
    let read = 0;
    for await (const chunk of opened ?? process.stdin) {
      read += chunk.length;
      onRead?.(read, stats?.size);
      yield chunk;
    }
  }
  try {
    yield* readRecords(file, chunks(), { ...optionsFor(rules), path, isLive, onSkipped });
  } finally {
    // A format's reader that stops early leaves its input as it is.
    opened?.destroy();
  }
}

/** Takes the place of `recordsIn` for a file that is in memory. Its name is then only a hint at its kind. */
export function recordsOf(bytes: Buffer): typeof recordsIn {
  async function* chunks(): AsyncIterable<Buffer> {
    for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
  }
  return (name, rules, _, onSkipped) => readRecords(name, chunks(), { ...optionsFor(rules), onSkipped });
}

/**
 * Gives a judge for each file, since a file may break off in the middle of a large document. The lines of a plain list
 * have no field's name to go by, so they are judged as `listType`.
 */
export function fileJudges(
  rules: RuleOptions,
  listType: FieldType,
  surroundings: Partial<Surroundings>,
): () => Ahead<FileRecord> {
  const all = { schemas: () => "no-registry" as const, inFile: true, ...surroundings };
  const judge = buildJudge(rules, all);
  const judgeListed = buildJudge({ ...rules, fields: { value: { type: listType } } }, all);
  return () => {
    const ofPiece = pieceVerdicts();
    const judgeFor = (record: FileRecord | undefined) => (record?.listed ? judgeListed : judge);
    return Object.assign((record: FileRecord) => ofPiece(record, judgeFor(record)(record)), {
      expect: (records: readonly FileRecord[]) => judgeFor(records[0]).expect(records),
    });
  };
}
