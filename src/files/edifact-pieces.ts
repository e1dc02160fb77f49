/**
 * An interchange that is too large for one record, as a record for each transaction, or for each message that has
 * none. Every piece stands in the interchange's and the message's own envelope, so that it has the paths and the
 * verdict that it has in the whole.
 */
import { edifact } from "../formats/edifact/index.ts";
import { afterFiller, DEFAULT_SYNTAX, Segment, syntaxAt, UNA_LENGTH } from "../formats/edifact/segments.ts";
import { countLines, type FileOptions, type FileRecord, Gatherer } from "./record.ts";

/** No real segment comes near this. */
export const LONGEST_SEGMENT = 1 << 16;

/** A message with no transactions, such as MSCONS, is cut before one of these once a piece has grown long. */
const GROUP_STARTS = new Set(["NAD", "LOC", "LIN", "QTY", "DOC", "CNI"]);
const NOTHING: Buffer = Buffer.alloc(0);

interface Message {
  readonly header: Buffer;
  readonly reference: string;
  /** Its segments in earlier pieces, but for the header, which every piece repeats. */
  earlier: number;
  /** Its segments in this piece, with the header. */
  segments: number;
  hasTransaction: boolean;
}

export class InterchangePieces {
  private readonly own: Gatherer;
  private readonly longPiece: number;
  private syntax = DEFAULT_SYNTAX;
  private rest = NOTHING;
  /** `UNA` and `UNB`. */
  private header = NOTHING;
  private hasHeader = false;
  private message: Message | undefined;
  private hadMessage = false;
  /** What this piece repeats of earlier ones. */
  private before = NOTHING;
  private firstLine: number;
  private line: number;

  constructor(firstLine: number, options: FileOptions) {
    this.own = new Gatherer(options);
    this.longPiece = options.limits.recordBytes / 16;
    this.firstLine = firstLine;
    this.line = firstLine;
  }

  *add(chunk: Buffer): Iterable<FileRecord> {
    const bytes = Buffer.concat([this.rest, chunk]);
    let start = 0;
    const gatherUpTo = (end: number) => {
      this.own.add(bytes.subarray(start, end));
      this.line += countLines(bytes, start, end);
      start = end;
    };

    const segment = new Segment(bytes);
    let at = afterFiller(bytes, 0);
    while (at < bytes.length) {
      const declared = this.header.length === 0 ? syntaxAt(bytes, at) : undefined;
      if (!declared && !segment.moveTo(at, this.syntax)) break;
      const end = declared ? at + UNA_LENGTH : segment.end + 1;
      const tag = declared ? "UNA" : segment.tag;
      this.syntax = declared ?? this.syntax;
      if (this.beginsPiece(tag, this.own.size + at - start)) {
        gatherUpTo(at);
        yield this.take(tag === "UNH" ? "after-message" : "within-message");
      }
      if (tag === "UNT" && this.message?.earlier && segment.find([1, 1])) {
        gatherUpTo(segment.valueStart);
        this.own.add(this.lessEarlier(bytes.toString("latin1", segment.valueStart, segment.valueEnd)));
        start = segment.valueEnd;
      }
      this.note(tag, segment, () => Buffer.from(bytes.subarray(at, end)));
      at = afterFiller(bytes, end);
    }
    gatherUpTo(bytes.length - at < LONGEST_SEGMENT ? at : bytes.length);
    this.rest = bytes.subarray(start);
  }

  end(): FileRecord {
    this.own.add(this.rest);
    return this.take("at-end");
  }

  private beginsPiece(tag: string, size: number): boolean {
    if (tag === "UNH") return this.hadMessage;
    if (!this.message) return false;
    if (tag === "IDE") return this.message.hasTransaction;
    return !this.message.hasTransaction && size >= this.longPiece && GROUP_STARTS.has(tag);
  }

  private note(tag: string, segment: Segment, copy: () => Buffer): void {
    if (!this.hadMessage && !this.hasHeader && (tag === "UNA" || tag === "UNB")) {
      this.header = Buffer.concat([this.header, copy()]);
      this.hasHeader = tag === "UNB";
    }
    if (tag === "UNH") {
      const reference = segment.text([1, 1]).replace(/\W/g, "");
      this.message = { header: copy(), reference, earlier: 0, segments: 0, hasTransaction: false };
      this.hadMessage = true;
    }
    if (!this.message) return;
    this.message.segments++;
    if (tag === "IDE") this.message.hasTransaction = true;
    if (tag === "UNT") this.message = undefined;
  }

  /** The count of the message's own `UNT`, for its last piece. A shortfall stays what it is. */
  private lessEarlier(count: string): Buffer {
    const left = Math.max(0, Number(count) - (this.message?.earlier ?? 0));
    return Buffer.from(count.replace(/^[\d\r\n]+$/, `${Number.isNaN(left) ? 0 : left}`), "latin1");
  }

  private segment(...elements: (string | number)[]): string {
    const { element, terminator } = this.syntax;
    return elements.join(String.fromCharCode(element)) + String.fromCharCode(terminator);
  }

  private take(cut: "within-message" | "after-message" | "at-end"): FileRecord {
    const { before } = this;
    const message = cut === "within-message" ? this.message : undefined;
    const own = this.own.take(this.firstLine, edifact);
    const after =
      (message ? this.segment("UNT", message.segments + 1, message.reference) : "") +
      (this.hasHeader && cut !== "at-end" ? this.segment("UNZ", 1) : "");

    this.before = message ? Buffer.concat([this.header, message.header]) : this.header;
    this.firstLine = this.line;
    if (message) [message.earlier, message.segments] = [message.earlier + message.segments - 1, 1];
    if (!own.verbatim) return own;
    return {
      line: own.line,
      value: Buffer.concat([before, own.value, Buffer.from(after, "latin1")]),
      format: edifact,
      verbatim: true,
      piece: { start: before.length, end: before.length + own.value.length, isLast: cut === "at-end" },
    };
  }
}
