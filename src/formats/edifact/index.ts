/**
 * EDIFACT interchanges. Written by hand because the libraries build a tree of strings and keep no byte
 * positions. A field is named by its segment, and lies in its transaction and its message:
 * `UNH+1.IDE+V-17.LOC+Z16`.
 */
import type { Field } from "../field.ts";
import { type Format, type Limits, Walk } from "../format.ts";
import type { Name, Names } from "../names.ts";
import { afterByteOrderMark } from "../text.ts";
import { EMPTY, spelt } from "./codes.ts";
import { Context } from "./context.ts";
import { QUALIFIER, USUAL_PLACES } from "./positions.ts";
import { type SegmentKind, SegmentKinds } from "./segment-kinds.ts";
import { SegmentNames } from "./segment-names.ts";
import { afterFiller, DEFAULT_SYNTAX, Segment, syntaxAt, UNA_LENGTH } from "./segments.ts";

/** Reports the value at which the segment stands. */
function add<M>(walk: Walk<M>, name: Name<M>, parent: Field<M>, segment: Segment): void {
  walk.add("text", name, parent, -1, segment.valueStart, segment.valueEnd, segment.unescaped);
}

export const edifact: Format = <M>(names: Names<M>, limits: Limits) => {
  const segmentNames = new SegmentNames(names);
  const kinds = new SegmentKinds(segmentNames);

  function report(
    walk: Walk<M>,
    segment: Segment,
    kind: SegmentKind<M>,
    context: Context,
    parent: Field<M>,
  ): void {
    const qualifier = segment.code(QUALIFIER);
    let isListed = false;
    let isReported = false;
    for (const place of kind.byQualifier.get(qualifier) ?? kind.withOtherQualifier) {
      if (!context.isIn(place.messages)) continue;
      isListed = true;
      if (!context.holds(place, segment)) continue;
      isReported = true;
      if (!segment.find(place.at)) continue;
      const { valueStart, valueEnd, unescaped } = segment;
      const name = place.name(place.agencyAt ? segment.code(place.agencyAt) : EMPTY);
      walk.add("text", name, parent, -1, valueStart, valueEnd, unescaped);
    }
    if (isReported || !kind.wantsUnlisted) return;
    const name = segmentNames.unlisted(kind.tag, spelt(qualifier), isListed);
    const usual = USUAL_PLACES[kind.tag];
    if (name && (usual ? segment.find(usual) : segment.findAfterQualifier()))
      add(walk, name, parent, segment);
  }

  return (bytes: Buffer, start: number, host?: Field<M>) => {
    const walk = new Walk("EDIFACT", bytes, names, limits);
    const root = walk.open("object", host?.name ?? names.none, host?.parent, host?.index ?? -1, start);
    const segment = new Segment(bytes);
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
      const declared = message ? undefined : syntaxAt(bytes, at);
      if (declared) {
        syntax = declared;
        awaiting = "UNB";
        at += UNA_LENGTH;
        continue;
      }
      if (!segment.moveTo(at, syntax)) throw walk.malformed(bytes.length);
      walk.count(1);
      const kind = kinds.of(segment.tagCode);
      // An envelope segment within a message, or a message's segment outside one, means that a part is missing.
      if (!kind || kind.isEnvelope === (message !== undefined)) throw walk.malformed(at);

      const { tag } = kind;
      if (tag === "UNH")
        message = walk.enter("object", segmentNames.group(tag, segment.text([1, 1])), root, -1, at);
      if (tag === "IDE")
        transaction = walk.enter("object", segmentNames.group(tag, segment.text([2, 1])), message, -1, at);
      context.note(tag, segment);
      if (message) message.size++;
      if (!kind.isSilent) report(walk, segment, kind, context, transaction ?? message ?? root);
      if (tag === "UNT" && message && Number(segment.text([1, 1])) > message.size)
        add(walk, segmentNames.count, message, segment);
      if (tag === "UNT") {
        message = undefined;
        transaction = undefined;
      }
      if (tag === "UNB") awaiting = "UNZ";
      // A message may travel without its interchange.
      if (tag === "UNZ" || (tag === "UNH" && awaiting === "UNB")) awaiting = undefined;
      if (tag === "UNZ") syntax = DEFAULT_SYNTAX;
      at = segment.end + 1;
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
