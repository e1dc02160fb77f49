/**
 * EDIFACT interchanges. Written by hand because the libraries build a tree of strings and keep no byte
 * positions. A field is named by its segment, and lies in its transaction and its message:
 * `UNH+1.IDE+V-17.LOC+Z16`.
 */
import type { Field } from "../field.ts";
import { type Format, type Limits, Walk } from "../format.ts";
import type { Name, Names } from "../names.ts";
import { afterByteOrderMark } from "../text.ts";
import { Context } from "./context.ts";
import { POSITIONS, type SegmentPosition, USUAL_PLACES } from "./positions.ts";
import { SegmentNames } from "./segment-names.ts";
import {
  afterFiller,
  DEFAULT_SYNTAX,
  endOfSegment,
  Segment,
  syntaxAt,
  UNA_LENGTH,
  type Value,
} from "./segments.ts";

const BY_TAG = new Map(
  POSITIONS.map(({ tag }) => [tag, POSITIONS.filter((position) => position.tag === tag)]),
);
const NONE: readonly SegmentPosition[] = [];

function add<M>(walk: Walk<M>, name: Name<M>, parent: Field<M>, value: Value | undefined): void {
  if (value) walk.add("text", name, parent, -1, value.start, value.end, value.text);
}

export const edifact: Format = <M>(names: Names<M>, limits: Limits) => {
  const segmentNames = new SegmentNames(names);

  function report(walk: Walk<M>, segment: Segment, context: Context, parent: Field<M>): void {
    const { tag } = segment;
    const positions = BY_TAG.get(tag) ?? NONE;
    const wantsUnlisted = segmentNames.wantsUnlisted(tag);
    if (positions === NONE && !wantsUnlisted) return;
    const qualifier = segment.code([1, 1]);
    let [isListed, isReported] = [false, false];
    for (const position of positions) {
      const { qualifiers, messages, agencyAt } = position;
      if (qualifiers?.includes(qualifier) === false || !context.isIn(messages)) continue;
      isListed = true;
      if (!context.holds(position, segment)) continue;
      isReported = true;
      const name = segmentNames.at(position, qualifier, agencyAt ? segment.code(agencyAt) : "");
      add(walk, name, parent, segment.value(position.at));
    }
    const name = wantsUnlisted && !isReported ? segmentNames.unlisted(tag, qualifier, isListed) : undefined;
    if (!name) return;
    const place = USUAL_PLACES[tag];
    add(walk, name, parent, place ? segment.value(place) : segment.afterQualifier());
  }

  return (bytes: Buffer, start: number, host?: Field<M>) => {
    const walk = new Walk("EDIFACT", bytes, names, limits);
    const root = walk.open("object", host?.name ?? names.none, host?.parent, host?.index ?? -1, start);
    const context = new Context();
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
      if (tag === "UNH")
        message = walk.enter("object", segmentNames.group(tag, segment.text([1, 1])), root, -1, at);
      if (tag === "IDE")
        transaction = walk.enter("object", segmentNames.group(tag, segment.text([2, 1])), message, -1, at);
      if (message) message.size++;
      report(walk, segment, context, transaction ?? message ?? root);
      if (tag === "UNT" && message && Number(segment.text([1, 1])) > message.size)
        add(walk, segmentNames.count, message, segment.value([1, 1]));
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
