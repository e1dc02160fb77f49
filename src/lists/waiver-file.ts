/** Reads a file of waivers: a table, or a list in YAML. */
import type { Hash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { isMap, isSeq, LineCounter, parseDocument } from "yaml";
import { CannotRun } from "../config/cannot-run.ts";
import { readRecords } from "../files/open.ts";
import { hashed, type Limits, type Loaded, load } from "./load.ts";
import { type Cells, isHeaderOf, type Waiver, waiverOf } from "./waiver.ts";

type Entry = { line: number; sheet?: string | undefined; cells: Cells };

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
function cellsIn(row: Buffer): Cells {
  try {
    return { ...JSON.parse(`${row}`) };
  } catch {
    return {};
  }
}

async function* tableEntries(file: string, hash: Hash, limits: Limits): AsyncIterable<Entry> {
  let hasHeader = false;
  const isKnown = (name: string) => {
    hasHeader ||= isHeaderOf("until", name);
    return isHeaderOf("until", name);
  };
  let entries = 0;
  for await (const records of readRecords(file, hashed(file, hash), { limits, isKnown })) {
    for (const { line, sheet, value } of records) {
      entries++;
      yield { line, sheet, cells: cellsIn(value) };
    }
  }
  if (entries === 0 && !hasHeader)
    throw new CannotRun(
      `${file}: a waiver file needs the header type;value;code;reason;until, or Typ;Wert;Code;Grund;Gültig bis.`,
    );
}

export function loadWaivers(file: string, limits: Limits): Promise<Loaded<Waiver[]>> {
  return load(file, async (hash) => {
    const waivers: Waiver[] = [];
    let firstSheet: string | undefined;
    for await (const entry of /\.ya?ml$/i.test(file)
      ? yamlEntries(file, hash)
      : tableEntries(file, hash, limits)) {
      firstSheet ??= entry.sheet;
      const sheet = entry.sheet === firstSheet ? "" : ` (sheet "${entry.sheet}")`;
      waivers.push(waiverOf(`${file}:${entry.line}${sheet}`, entry.cells));
    }
    return waivers;
  });
}
