/** The EDIFACT reader's slow and obvious twin: it splits everything into strings, and searches the whole table. */
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { POSITIONS, USUAL_PLACES } from "../../src/formats/edifact/positions.ts";

const literal = (sign) => `\\x${sign.charCodeAt(0).toString(16).padStart(2, "0")}`;

function decoded(latin1) {
  const bytes = Buffer.from(latin1, "latin1");
  return iconv.decode(bytes, isUtf8(bytes) ? "utf8" : "windows-1252", { stripBOM: false });
}

/** The segment at `start` as elements of components, with the tag as element 0. Undefined if it has no end. */
function segmentAt(text, start, advice) {
  const [component, element, , release, , terminator] = [...advice].map(literal);
  const released =
    advice[3] === " " ? "(?!)" : `${release}(?:(?!${terminator})[\\r\\n])*(?![\\r\\n](?<!${terminator}))[^]`;
  const unreleased = (marks) => `[^${marks}${advice[3] === " " ? "" : release}]`;
  const whole = new RegExp(`^(?:${released}|${unreleased(terminator)})*(?=${terminator})`).exec(
    text.slice(start),
  )?.[0];
  if (whole === undefined) return undefined;

  const plain = (raw) =>
    decoded(raw.replace(new RegExp(released, "g"), (pair) => pair.at(-1)).replace(/[\r\n]/g, ""));
  const part = new RegExp(`^(?:${released}|${unreleased(component + element)})*`);
  const elements = [[]];
  for (let at = 0; at <= whole.length; at++) {
    const [raw] = part.exec(whole.slice(at));
    elements.at(-1).push(raw ? { text: plain(raw), raw, start: start + at } : undefined);
    at += raw.length;
    if (whole[at] === advice[1]) elements.push([]);
  }
  // A tag ends at the first separator, even at one that is released.
  const [head] = new RegExp(`^[^${component}${element}]{0,8}`).exec(whole);
  const signs = [...whole.matchAll(new RegExp(`${released}|[^]`, "g"))].filter(
    ({ index }) => index < head.length,
  );
  const value = ([one, other]) => elements[one]?.[other - 1];
  return {
    tag: head.length === 3 ? head : plain(signs.join("")),
    value,
    text: (...place) => value(place)?.text ?? "",
    end: start + whole.length,
  };
}

/** `earlier` ends with the segment itself. */
function holds({ when, at }, earlier) {
  const segment = earlier.at(-1);
  const last = (...tags) => earlier.findLastIndex(({ tag }) => tags.includes(tag));
  if (when === "no-period") return !/^\d{1,3}$/.test(segment.text(...at));
  if (when === "obis") return segment.text(2, 2) === "SRW";
  if (when === "partner") {
    const before = earlier.findLast(({ tag }) => tag !== "CAV");
    return before.tag === "CCI" && before.text(3, 1) === "ZB3";
  }
  if (when !== "bilanzkreis-product") return true;
  const [first, ...group] = earlier.slice(last("UNH", "IDE", "SEQ"));
  const product = group.findLast((one) => one.tag === "PIA" && one.text(1, 1) === "5");
  return first.tag === "SEQ" && first.text(1, 1) === "Z79" && product?.text(2, 1) === "9991000002082";
}

function kindsOf(header) {
  const [type, version] = [header?.text(2, 1), header?.text(2, 5) ?? ""];
  const own = type === "UTILMD" ? (version.startsWith("G") ? "UTILMD-G" : "UTILMD-S") : type;
  return version.startsWith("DVGW") ? [own, "DVGW"] : [own];
}

/** As `[name, value, tags]`. */
function fieldsOf(earlier, withUnlisted) {
  const segment = earlier.at(-1);
  const { tag } = segment;
  const qualifier = segment.text(1, 1);
  const kinds = kindsOf(earlier.findLast((one) => one.tag === "UNH"));
  const listed = POSITIONS.filter((row) => row.tag === tag)
    .filter(({ qualifiers }) => !qualifiers || qualifiers.includes(qualifier))
    .filter(({ messages }) => !messages || kinds.some((kind) => messages.includes(kind)));
  const fields = listed
    .filter((row) => holds(row, earlier))
    .map(({ qualifiers, at, type, among, likely, agencyAt }) => [
      `${tag}+${qualifiers ? qualifier : at[0] === 2 ? "sender" : "recipient"}`,
      segment.value(at),
      { type, among, likely, agency: agencyAt && /^\d{1,3}$/.exec(segment.text(...agencyAt))?.[0] },
    ]);
  if (fields.length > 0 || !withUnlisted || tag.startsWith("UN") || !/^\w{1,3}$/.test(qualifier))
    return fields;
  const places = [1, 2, 3, 4].flatMap((element) => [1, 2, 3, 4, 5].map((component) => [element, component]));
  const value = USUAL_PLACES[tag]
    ? segment.value(USUAL_PLACES[tag])
    : places.slice(1).map(segment.value).find(Boolean);
  return [[`${tag}+${qualifier}`, value, listed.length > 0 ? { hasOtherUses: true } : {}]];
}

/** Each value as `[path, text, start, end, tags]`, or why the bytes cannot be read. A UNA's marks have to differ. */
export function slowEdifact(bytes, withUnlisted) {
  const text = bytes.toString("latin1");
  const cutOff = { reason: "cut-off", byte: text.length };
  const [found, earlier] = [[], []];
  let [advice, awaiting, groups] = [":+.? '", "UNB", []];
  for (let at = text.startsWith("\xef\xbb\xbf") ? 3 : 0; ; ) {
    while (text[at] <= " ") at++;
    if (at === text.length) return groups.length > 0 || awaiting ? cutOff : found;
    if (groups.length === 0 && text.startsWith("UNA", at) && at + 9 <= text.length) {
      [advice, awaiting, at] = [text.slice(at + 3, at + 9), "UNB", at + 9];
      const marks = [0, 1, 3, 5].map((place) => advice[place]);
      if (new Set(marks).size < marks.length) return undefined;
      continue;
    }
    const segment = segmentAt(text, at, advice);
    if (!segment) return cutOff;
    const { tag } = segment;
    const isEnvelope = ["UNB", "UNE", "UNG", "UNH", "UNZ"].includes(tag);
    if (!/^[A-Z][A-Z0-9]{2}$/.test(tag) || isEnvelope === groups.length > 0)
      return { reason: "syntax", byte: at };

    earlier.push(segment);
    if (tag === "UNH") groups = [`UNH+${segment.text(1, 1)}`];
    if (tag === "IDE") groups = [groups[0], `IDE+${segment.text(2, 1)}`];
    const fields = fieldsOf(earlier, withUnlisted);
    if (tag === "UNT") {
      groups = [groups[0]];
      const count = earlier.length - earlier.findLastIndex((one) => one.tag === "UNH");
      if (Number(segment.text(1, 1)) > count)
        fields.push(["UNT", segment.value([1, 1]), { countsSegments: true }]);
    }
    for (const [name, value, tags] of fields.filter(([, value]) => value))
      found.push([
        [...groups, name].join("."),
        value.text,
        value.start,
        value.start + value.raw.length,
        tags,
      ]);

    if (tag === "UNT") groups = [];
    if (tag === "UNB") awaiting = "UNZ";
    if (tag === "UNZ" || (tag === "UNH" && awaiting === "UNB")) awaiting = undefined;
    if (tag === "UNZ") advice = ":+.? '";
    at = segment.end + 1;
  }
}
