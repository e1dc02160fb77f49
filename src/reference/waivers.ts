/** Reads a file of waivers: a table, or a list in YAML. */
import type { Hash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { isMap, isSeq, LineCounter, parseDocument } from "yaml";
import { CannotRun } from "../config/cannot-run.ts";
import { readRecords } from "../files/open.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { isFieldType } from "../identifiers/types.ts";
import { germanDay, parseInstant } from "../rules/german-time.ts";
import { waiverKey } from "../rules/reference.ts";
import { fold } from "../rules/spelling.ts";
import { hashed, type Limits, type Loaded, load } from "./load.ts";

export interface Waiver {
  readonly key: string;
  readonly reason: string;
  /** `2026-03-31` */
  readonly lastDay: string;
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
