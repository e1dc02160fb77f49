/**
 * EDIFACT interchanges. Written by hand because the libraries build a tree of strings and keep no byte
 * positions. A field is named by its segment, and lies in its transaction and its message:
 * `UNH+1.IDE+V-17.LOC+Z16`.
 */
import type { Field } from "../field.ts";
import { type Format, type Limits, Walk } from "../format.ts";
import { Name, type Names } from "../names.ts";
import { afterByteOrderMark } from "../text.ts";
import { type Condition, POSITIONS, type SegmentPosition } from "./positions.ts";
import { afterFiller, DEFAULT_SYNTAX, endOfSegment, Segment, syntaxAt, UNA_LENGTH } from "./segments.ts";

const BY_TAG = new Map(
  POSITIONS.map(({ tag }) => [tag, POSITIONS.filter((position) => position.tag === tag)]),
);
const BILANZKREIS_PRODUCT = "9991000002082";
const LONGEST_AGENCY = 3;

/** What the segments before this one have said. */
class Context {
  messageType = "";
  private sequence = "";
  private product = "";
  private characteristic = "";

  note(segment: Segment): void {
    const { tag } = segment;
    if (tag === "UNH") {
      const type = segment.code([2, 1]);
      this.messageType =
        type === "UTILMD" ? `UTILMD-${segment.code([2, 5]).startsWith("G") ? "G" : "S"}` : type;
    }
    if (tag === "UNH" || tag === "IDE" || tag === "SEQ")
      [this.sequence, this.product] = [tag === "SEQ" ? segment.code([1, 1]) : "", ""];
    if (tag === "PIA" && segment.code([1, 1]) === "5") this.product = segment.text([2, 1]);
    if (tag !== "CAV") this.characteristic = tag === "CCI" ? segment.code([3, 1]) : "";
  }

  holds(condition: Condition, segment: Segment, position: SegmentPosition): boolean {
    switch (condition) {
      case "no-period":
        return !/^\d{1,3}$/.test(segment.text(position.at));
      case "obis":
        return segment.code([2, 2]) === "SRW";
      case "partner":
        return this.characteristic === "ZB3";
      case "bilanzkreis-product":
        return this.sequence === "Z79" && this.product === BILANZKREIS_PRODUCT;
    }
  }
}

export const edifact: Format = <M>(names: Names<M>, limits: Limits) => {
  const known = new Map<SegmentPosition, Map<string, Name<M>>>(
    POSITIONS.map((position) => [position, new Map()]),
  );

  function nameFor(position: SegmentPosition, qualifier: string, given: string): Name<M> {
    const { tag, type, among, qualifiers, at } = position;
    const agency = given.length <= LONGEST_AGENCY && /^\d+$/.test(given) ? given : undefined;
    const ending = qualifiers ? qualifier : at[0] === 2 ? "sender" : "recipient";
    const key = agency ? `${ending} ${agency}` : ending;
    const remembered = known.get(position);
    let name = remembered?.get(key);
    if (!name) {
      name = names.of(`${tag}+${ending}`, { type, among, agency });
      remembered?.set(key, name);
    }
    return name;
  }

  function report(walk: Walk<M>, segment: Segment, context: Context, parent: Field<M>): void {
    const positions = BY_TAG.get(segment.tag);
    if (!positions) return;
    const qualifier = segment.code([1, 1]);
    for (const position of positions) {
      const { qualifiers, messages, when, agencyAt } = position;
      if (qualifiers?.includes(qualifier) === false || messages?.includes(context.messageType) === false)
        continue;
      const value = segment.value(position.at);
      if (!value || (when && !context.holds(when, segment, position))) continue;
      walk.add(
        "text",
        nameFor(position, qualifier, agencyAt ? segment.code(agencyAt) : ""),
        parent,
        -1,
        value.start,
        value.end,
        value.text,
      );
    }
  }

  return (bytes: Buffer, start: number) => {
    const walk = new Walk("EDIFACT", bytes, names, limits);
    const root = walk.open("object", names.none, undefined, -1, start);
    const context = new Context();
    const group = (parent: Field<M>, text: string, at: number) =>
      walk.open("object", new Name(text), parent, -1, at);
    let syntax = DEFAULT_SYNTAX;
    let awaiting: "UNB" | "UNZ" | undefined = "UNB";
    let message: Field<M> | undefined;
    let transaction: Field<M> | undefined;

    for (
      let at = afterFiller(bytes, afterByteOrderMark(bytes, start));
      at < bytes.length;
      at = afterFiller(bytes, at)
    ) {
      const declared = syntaxAt(bytes, at);
      if (declared && !message) {
        [syntax, awaiting, at] = [declared, "UNB", at + UNA_LENGTH];
        continue;
      }
      const end = endOfSegment(bytes, at, syntax);
      if (end < 0) throw walk.malformed(bytes.length);
      walk.count(1);
      const segment = new Segment(bytes, at, end, syntax);
      const { tag } = segment;
      const isEnvelope = /^UN[BEGHZ]$/.test(tag);
      // An envelope segment within a message, or a message's segment outside one, means that a part is missing.
      if (!/^[A-Z][A-Z0-9]{2}$/.test(tag) || isEnvelope === (message !== undefined)) throw walk.malformed(at);

      context.note(segment);
      if (tag === "UNH") message = group(root, `UNH+${segment.text([1, 1])}`, at);
      if (tag === "IDE" && message) transaction = group(message, `IDE+${segment.text([2, 1])}`, at);
      report(walk, segment, context, transaction ?? message ?? root);
      if (tag === "UNT") [message, transaction] = [undefined, undefined];
      if (tag === "UNB") awaiting = "UNZ";
      // A message may travel without its interchange.
      if (tag === "UNZ" || (tag === "UNH" && awaiting === "UNB")) awaiting = undefined;
      if (tag === "UNZ") syntax = DEFAULT_SYNTAX;
      at = end + 1;
    }
    if (message || awaiting) throw walk.malformed(bytes.length);
    return walk.fields;
  };
};

edifact.rewrite = ({ bytes, start, end }, value) => {
  const syntax = syntaxAt(bytes, afterFiller(bytes, afterByteOrderMark(bytes, 0))) ?? DEFAULT_SYNTAX;
  const marks: number[] = Object.values(syntax);
  const released = [...Buffer.from(value)].flatMap((byte) =>
    marks.includes(byte) ? [syntax.release, byte] : [byte],
  );
  return { start, end, bytes: Buffer.from(released) };
};
