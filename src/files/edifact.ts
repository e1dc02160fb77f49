/** Splits EDIFACT into its interchanges, so that a broken one costs only itself. */
import { edifact } from "../formats/edifact/index.ts";
import {
  afterFiller,
  DEFAULT_SYNTAX,
  endOfSegment,
  syntaxAt,
  UNA_LENGTH,
} from "../formats/edifact/segments.ts";
import type { Chunks } from "./chunks.ts";
import { countLines, type FileOptions, type FileRecord, Gatherer, type Records } from "./record.ts";

/** No real segment comes near this. */
const LONGEST_SEGMENT = 1 << 16;

export async function* interchanges(chunks: Chunks, options: FileOptions): Records {
  const gatherer = new Gatherer(options);
  let syntax = DEFAULT_SYNTAX;
  let rest: Buffer = Buffer.alloc(0);
  let [line, firstLine] = [1, 1];
  let lastTag = "";

  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const records: FileRecord[] = [];
    let start = 0;
    const gatherUpTo = (end: number) => {
      gatherer.add(bytes.subarray(start, end));
      line += countLines(bytes, start, end);
      start = end;
    };

    let at = afterFiller(bytes, 0);
    while (at + UNA_LENGTH <= bytes.length) {
      const declared = syntaxAt(bytes, at);
      const tag = bytes.toString("latin1", at, at + 3);
      const begins = declared !== undefined || (tag === "UNB" && lastTag !== "UNA") || lastTag === "UNZ";
      const own = declared ?? (begins ? DEFAULT_SYNTAX : syntax);
      let end = declared ? at + UNA_LENGTH - 1 : endOfSegment(bytes, at, own);
      if (end < 0 && bytes.length - at < LONGEST_SEGMENT) break;
      if (end < 0) end = bytes.length - 1;
      // An interchange that was cut off in mid-segment is followed by the next on a line of its own.
      const next = declared ? -1 : bytes.toString("latin1", at, end).search(/\nUN(A[^A-Za-z]|B\+UNO)/);

      if (begins && lastTag !== "") {
        gatherUpTo(at);
        records.push(gatherer.take(firstLine, edifact));
        firstLine = line;
      }
      [syntax, lastTag] = [own, tag];
      at = afterFiller(bytes, next >= 0 ? at + next : end + 1);
    }
    gatherUpTo(at);
    rest = bytes.subarray(at);
    yield records;
  }
  gatherer.add(rest);
  yield [gatherer.take(firstLine, edifact)];
}
