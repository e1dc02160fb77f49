/** Reads reference lists and waivers. An error names the file and the line, and never a value: it may be logged. */
import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { readFile } from "node:fs/promises";
import { isMap, isSeq, LineCounter, parseDocument } from "yaml";
import { asFileError, readRecords } from "../files/open.ts";
import { FileError } from "../files/record.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { type IdType, isFieldType } from "../identifiers/types.ts";
import { builtIn } from "../rules/built-in-names.ts";
import { germanDay, parseInstant } from "../rules/german-time.ts";
import { IdSet } from "../rules/id-set.ts";
import { buildJudge } from "../rules/judge.ts";
import type { RuleOptions } from "../rules/options.ts";
import { listKey, waiverKey } from "../rules/reference.ts";
import { fold } from "../rules/spelling.ts";
import { isSound, valueIn } from "../rules/verdict.ts";
import { CannotRun } from "./cannot-run.ts";

type Limits = RuleOptions["limits"];

export interface Loaded<T> {
  readonly content: T;
  readonly hash: string;
}

export interface Waiver {
  readonly key: string;
  readonly reason: string;
  /** `2026-03-31` */
  readonly lastDay: string;
}

async function* hashed(file: string, hash: Hash): AsyncIterable<Buffer> {
  for await (const chunk of createReadStream(file)) {
    hash.update(chunk);
    yield chunk;
  }
}

async function load<T>(file: string, read: (hash: Hash) => Promise<T>): Promise<Loaded<T>> {
  const hash = createHash("sha256");
  try {
    return { content: await read(hash), hash: hash.digest("hex") };
  } catch (thrown) {
    const error = asFileError(thrown);
    throw error instanceof FileError ? new CannotRun(`cannot read "${file}": ${error.message}.`) : error;
  }
}

/** One identifier a line, or any file that `check` reads and finds that type in. */
export function loadList(file: string, type: IdType, limits: Limits): Promise<Loaded<IdSet>> {
  const judge = buildJudge(
    { format: "auto", fields: { value: { type } }, severity: {}, limits },
    { schemas: () => "no-registry", inFile: true },
  );
  return load(file, async (hash) => {
    const list = new IdSet();
    for await (const records of readRecords(file, hashed(file, hash), {
      limits,
      inPlace: true,
      isKnown: (name) => builtIn(fold(name)) !== undefined,
    })) {
      for (const record of records) {
        const { ids, row } = judge(record);
        if (!row)
          throw new CannotRun(`${file}:${record.line}: this cannot be read. makogate check shows why.`);
        for (const id of ids) {
          if (id.type !== type) continue;
          const value = isSound(id)
            ? valueIn(id)
            : id.examination?.problem?.code === "check-digit"
              ? undefined
              : id.examination?.readable;
          if (value === undefined)
            throw new CannotRun(
              `${file}:${record.line}: this is no valid ${type}. makogate check shows why.`,
            );
          list.add(listKey(type, value));
        }
      }
    }
    // It would fail every record.
    if (list.size === 0) throw new CannotRun(`the list "${file}" holds no ${type}.`);
    return list;
  });
}

type Entry = { line: number; cells: Record<string, unknown> };

async function* yamlEntries(file: string, hash: Hash): AsyncIterable<Entry> {
  const text = await readFile(file, "utf8");
  hash.update(text);
  const lineCounter = new LineCounter();
  // Every value is text: an identifier must not turn into a number.
  const { contents, errors } = parseDocument(text, { lineCounter, schema: "failsafe" });
  const lineAt = (offset = 0) => lineCounter.linePos(offset).line;
  if (errors[0]) throw new CannotRun(`${file}:${lineAt(errors[0].pos[0])}: this is not valid YAML.`);
  if (!isSeq(contents)) throw new CannotRun(`${file}: the waivers must be a list. Write [] for none.`);
  for (const item of contents.items)
    yield { line: lineAt(item.range[0]), cells: isMap(item) ? item.toJSON() : {} };
}

/** A row that cannot be read has no cells, and is refused for that. */
function cellsIn(row: Buffer): Entry["cells"] {
  try {
    return { ...JSON.parse(`${row}`) };
  } catch {
    return {};
  }
}

async function* tableEntries(file: string, hash: Hash, limits: Limits): AsyncIterable<Entry> {
  let hasHeader = false;
  const isKnown = (name: string) => {
    hasHeader ||= fold(name) === "until";
    return fold(name) === "until";
  };
  let entries = 0;
  for await (const records of readRecords(file, hashed(file, hash), { limits, isKnown })) {
    for (const { line, value } of records) {
      entries++;
      yield { line, cells: cellsIn(value) };
    }
  }
  if (entries === 0 && !hasHeader)
    throw new CannotRun(`${file}: a waiver file needs the header type;value;code;reason;until.`);
}

function waiverOf(file: string, { line, cells }: Entry): Waiver {
  const wrong = (what: string) => new CannotRun(`${file}:${line}: ${what}.`);
  const [type = "", value = "", code = "", reason = "", until = ""] = [
    "type",
    "value",
    "code",
    "reason",
    "until",
  ].map((name) => {
    const text = `${Object.entries(cells).find(([column]) => fold(column) === fold(name))?.[1] ?? ""}`;
    if (text.trim() === "")
      throw wrong(`a waiver needs type, value, code, reason and until, and this one has no ${name}`);
    // A blank may be the very fault that is waived.
    return name === "value" ? text : text.trim();
  });
  const instant = parseInstant(until);
  if (!isFieldType(type)) throw wrong("type must be a type such as malo");
  if (!Object.hasOwn(SEVERITIES, code)) throw wrong("code must be a finding's code such as check-digit");
  if (instant === undefined) throw wrong("until must be a day such as 2027-03-31 or 31.03.2027");
  return { key: waiverKey(type, value, code), reason, lastDay: germanDay(instant) };
}

export function loadWaivers(file: string, limits: Limits): Promise<Loaded<Waiver[]>> {
  return load(file, async (hash) => {
    const waivers: Waiver[] = [];
    for await (const entry of /\.ya?ml$/i.test(file)
      ? yamlEntries(file, hash)
      : tableEntries(file, hash, limits))
      waivers.push(waiverOf(file, entry));
    return waivers;
  });
}
