/**
 * Splits JSON into records: the items of an array, or documents one after the other. Where one of these outgrows
 * the limit of a record, the items of its bulk become records too. It counts brackets to find where each ends,
 * and leaves the rest of the syntax to the format.
 */
import { json } from "../formats/json.ts";
import type { Chunks } from "./chunks.ts";
import { bulkIn, type Setting, settingOf, standingIn } from "./json-bulk.ts";
import {
  batched,
  countLines,
  type FileOptions,
  type FileRecord,
  faulty,
  Gatherer,
  type LinesLeftOut,
  type Records,
} from "./record.ts";

const NEWLINE = 0x0a;
/** Each bulk within a bulk holds a record's worth of memory. */
const MOST_NESTED = 4;

/** Whether whole objects stand on lines of their own. One of the first may be broken. */
export function isJsonLines(head: Buffer, whole: boolean): boolean {
  const lines = head.toString("latin1").trimStart().split("\n", 4);
  // Where the head happens to end says nothing.
  if (!whole || lines.length === 4) lines.pop();
  return (
    !lines[0]?.startsWith("[") &&
    !/[[{,:]\s*$/.test(lines[0] ?? "") &&
    lines.some((line) => /^\{.*\}\s*$/s.test(line))
  );
}

/** The file itself or a bulk, with the item of it that is being gathered. */
interface List {
  readonly outer: List | undefined;
  /** Undefined for the file itself. */
  readonly setting: Setting | undefined;
  readonly item: Gatherer;
  isArray: boolean;
  index: number;
  /** The item's first line, or 0 between two items. */
  firstLine: number;
  /** How many of the item's brackets are open. */
  depth: number;
  /** The item's bulks, which are no longer in it. */
  leftOut: LinesLeftOut[];
}

class Splitter {
  private readonly options: FileOptions;
  private list: List;
  private line = 1;
  private inString = false;
  private escaped = false;

  constructor(options: FileOptions) {
    this.options = options;
    this.list = this.listIn(undefined, undefined);
  }

  *add(chunk: Buffer): Iterable<FileRecord> {
    for (let at = 0; at < chunk.length; ) {
      // An item is filled just to the limit, so that it is still all there if it has to be split.
      const { room } = this.list.item;
      const end = at + Math.min(1 << 16, room > 0 ? room : this.options.limits.recordBytes);
      if (room === 0) {
        const bulk = this.enterBulk();
        if (bulk) {
          yield* this.add(bulk);
          continue;
        }
      }
      const records: FileRecord[] = [];
      at += this.scan(chunk.subarray(at, end), records);
      yield* records;
    }
  }

  *end(size: number): Iterable<FileRecord> {
    const { list, line } = this;
    if (list.firstLine) yield this.take(Buffer.alloc(0), false);
    else if (list.isArray)
      yield faulty(line, { code: "undecodable", reason: "cut-off", format: "JSON", byte: size });
  }

  private listIn(outer: List | undefined, setting: Setting | undefined): List {
    const item = new Gatherer(this.options);
    return { outer, setting, item, isArray: !!outer, index: 0, firstLine: 0, depth: 0, leftOut: [] };
  }

  /** Goes back to the first item of the bulk, and returns the bytes from there on, which are to be read again. */
  private enterBulk(): Buffer | undefined {
    const { list } = this;
    if (list.setting?.arrays.length === MOST_NESTED) return undefined;
    const bytes = list.item.release();
    const bulk = bulkIn(bytes, this.options.limits);
    list.item.add(bulk ? Buffer.from(bytes.subarray(0, bulk.start)) : bytes);
    if (!bulk) return undefined;

    this.line -= countLines(bytes, bulk.start, bytes.length);
    [this.inString, this.escaped] = [false, false];
    list.depth = bulk.objects.length + 1;
    list.leftOut.push({ byte: bulk.start, lines: -this.line });
    this.list = this.listIn(list, settingOf(bytes, bulk, list.setting, list.index));
    return bytes.subarray(bulk.start);
  }

  /** Stops where a bulk ends. Returns how many bytes it has read. */
  private scan(chunk: Buffer, records: FileRecord[]): number {
    const { list } = this;
    let { inString, escaped } = this;
    let start = 0;
    let at = 0;
    for (; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (byte === NEWLINE) {
        this.line++;
        // No string holds a line break, so a lost quote costs one record and not the rest of the file.
        inString = false;
      } else if (inString) {
        inString = escaped || byte !== 0x22;
        escaped = !escaped && byte === 0x5c;
      } else if (list.depth === 0 && list.isArray && (byte === 0x2c || byte === 0x5d)) {
        if (list.firstLine) records.push(this.take(chunk.subarray(start, at), true));
        list.isArray = byte === 0x2c;
        if (!list.isArray && list.outer) {
          this.leaveBulk(list.outer);
          break;
        }
      } else if (!list.firstLine && !list.isArray && byte === 0x5b) {
        list.isArray = true;
      } else if (byte > 0x20) {
        if (!list.firstLine) [list.firstLine, start] = [this.line, at];
        if (byte === 0x22) inString = true;
        else if (byte === 0x7b || byte === 0x5b) list.depth++;
        else if ((byte === 0x7d || byte === 0x5d) && list.depth > 0 && --list.depth === 0)
          records.push(this.take(chunk.subarray(start, at + 1), true));
      }
    }
    if (list.firstLine) list.item.add(chunk.subarray(start));
    [this.inString, this.escaped] = [inString, escaped];
    return at;
  }

  private leaveBulk(outer: List): void {
    const bulk = outer.leftOut.at(-1);
    if (bulk) bulk.lines += this.line;
    this.list = outer;
  }

  private take(last: Buffer, isComplete: boolean): FileRecord {
    const { list } = this;
    const { setting, leftOut } = list;
    let record = list.item.takeWith(last, list.firstLine, json);
    if (leftOut.length > 0) {
      const piece = { start: 0, end: record.value.length, leftOut, isLast: !setting };
      record = { ...record, piece, incidental: true };
      list.leftOut = [];
    }
    if (setting && record.verbatim) record = standingIn(setting, record, list.index, isComplete);
    list.index++;
    list.firstLine = 0;
    return record;
  }
}

export async function* jsonDocuments(chunks: Chunks, options: FileOptions): Records {
  const splitter = new Splitter(options);
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    yield* batched(splitter.add(chunk));
  }
  yield [...splitter.end(size)];
}
