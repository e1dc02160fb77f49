/** Splits JSON into records: line by line, or the items of an array, or documents one after the other. */
import { json } from "../formats/json.ts";
import { afterBlanks } from "../formats/text.ts";
import type { Chunks } from "./chunks.ts";
import { type FileOptions, type FileRecord, faulty, Gatherer, type Records } from "./record.ts";

const NEWLINE = 0x0a;

/** Whether whole objects stand on lines of their own. One of the first may be broken. */
export function isJsonLines(head: Buffer): boolean {
  const lines = head.toString("latin1").trimStart().split("\n", 3);
  return (
    !lines[0]?.startsWith("[") &&
    !/[[{,:]\s*$/.test(lines[0] ?? "") &&
    lines.some((line) => /^\{.*\}\s*$/s.test(line))
  );
}

/** A broken line costs only itself. */
export async function* jsonLines(chunks: Chunks, options: FileOptions): Records {
  const gatherer = new Gatherer(options);
  let line = 1;
  const isFilled = ({ verbatim, value }: FileRecord) => !verbatim || afterBlanks(value, 0) < value.length;

  for await (const chunk of chunks) {
    const records: FileRecord[] = [];
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      const record = gatherer.takeWith(chunk.subarray(start, end), line++, json);
      if (isFilled(record)) records.push(record);
      start = end + 1;
    }
    gatherer.add(chunk.subarray(start));
    yield records;
  }
  yield [gatherer.take(line, json)].filter(isFilled);
}

/** Counts brackets to find where each record ends, and leaves the rest of the syntax to the format. */
export async function* jsonDocuments(chunks: Chunks, options: FileOptions): Records {
  const gatherer = new Gatherer(options);
  let [line, firstLine, depth, size] = [1, 0, 0, 0];
  let [inList, inString, escaped] = [false, false, false];

  for await (const chunk of chunks) {
    const records: FileRecord[] = [];
    let start = 0;
    const finish = (end: number) => {
      records.push(gatherer.takeWith(chunk.subarray(start, end), firstLine, json));
      firstLine = 0;
    };

    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte === NEWLINE) {
        line++;
        // No string holds a line break, so a lost quote costs one record and not the rest of the file.
        inString = false;
      } else if (inString) {
        inString = escaped || byte !== 0x22;
        escaped = !escaped && byte === 0x5c;
      } else if (depth === 0 && inList && (byte === 0x2c || byte === 0x5d)) {
        if (firstLine) finish(at);
        inList = byte === 0x2c;
      } else if (!firstLine && !inList && byte === 0x5b) {
        inList = true;
      } else if (byte > 0x20) {
        if (!firstLine) [firstLine, start] = [line, at];
        if (byte === 0x22) inString = true;
        else if (byte === 0x7b || byte === 0x5b) depth++;
        else if ((byte === 0x7d || byte === 0x5d) && depth > 0 && --depth === 0) finish(at + 1);
      }
    }
    if (firstLine) gatherer.add(chunk.subarray(start));
    size += chunk.length;
    yield records;
  }
  if (firstLine) yield [gatherer.take(firstLine, json)];
  else if (inList)
    yield [faulty(line, { code: "undecodable", reason: "cut-off", format: "JSON", byte: size })];
}
