/**
 * The bulk of a large JSON document is a long array, such as `data` in `{"meta": …, "data": […]}`. Each of its items
 * is judged within the objects around it, so that it has the path and the verdict that it has in the whole.
 */
import type { Field } from "../formats/field.ts";
import type { Format } from "../formats/format.ts";
import { json } from "../formats/json.ts";
import { decodeText } from "../formats/text.ts";
import type { FileOptions, FileRecord } from "./record.ts";

/** An object around the bulk. `lastMember` is where the member begins that leads on to the bulk. */
interface OpenObject {
  readonly start: number;
  lastMember: number;
}

export interface Bulk {
  /** Just after its bracket. */
  readonly start: number;
  readonly objects: readonly OpenObject[];
}

/** The first array that lies in no other and takes a sixteenth of these bytes, which are the start of a document. */
export function bulkIn(bytes: Buffer, { depth: deepest }: FileOptions["limits"]): Bulk | undefined {
  const objects: OpenObject[] = [];
  let [start, arrays, inString] = [0, 0, false];
  for (let at = 0; at < bytes.length && objects.length < deepest; at++) {
    const byte = bytes[at];
    const innermost = objects[objects.length - 1];
    if (arrays > 0 && at - start >= bytes.length / 16) return { start, objects };
    if (inString) {
      if (byte === 0x5c) at++;
      else inString = byte !== 0x22 && byte !== 0x0a;
    } else if (byte === 0x22) inString = true;
    else if (byte === 0x5b) start = arrays++ === 0 ? at + 1 : start;
    else if (arrays > 0) arrays -= Number(byte === 0x5d);
    else if (byte === 0x7b) objects.push({ start: at, lastMember: at + 1 });
    else if (byte === 0x7d) objects.pop();
    else if (byte === 0x2c && innermost) innermost.lastMember = at + 1;
  }
  return undefined;
}

/** What stands around each item of a bulk. */
export interface Setting {
  readonly before: Buffer;
  readonly after: Buffer;
  /** Where the bulk and the bulks around it begin in `before`. */
  readonly arrays: readonly number[];
  /** The item's place in each of the bulks around its own. */
  readonly indexes: readonly number[];
}

/** Every item is read with its setting, so that has to be small. What qualifies an item is short: a type, an operation. */
const LONGEST_MEMBER = 200;
const MEMBERS_OF_AN_OBJECT = 1000;

/** The members before the one that leads to the bulk, each with its comma. Long objects and arrays are emptied. */
function shortMembers(bytes: Buffer, { start, lastMember }: OpenObject): string {
  let members: [string, unknown][];
  try {
    members = Object.entries(JSON.parse(`${decodeText(bytes, start, lastMember - 1)}}`));
    members = members.map(([name, value]) =>
      JSON.stringify(value).length > LONGEST_MEMBER ? [name, emptied(value)] : [name, value],
    );
  } catch {
    // There are none, or they are broken. That is reported once, when the document's own members are judged.
    return "";
  }
  let kept = "";
  for (const [name, value] of members) {
    const member = `${JSON.stringify(name)}:${JSON.stringify(value)},`;
    if (kept.length + member.length <= MEMBERS_OF_AN_OBJECT) kept += member;
  }
  return kept;
}

const emptied = (value: unknown) => (typeof value === "string" ? "" : Array.isArray(value) ? [] : {});

export function settingOf(bytes: Buffer, bulk: Bulk, outer: Setting | undefined, index: number): Setting {
  const openings = bulk.objects.map((object, level) => {
    const key = decodeText(bytes, object.lastMember, bulk.objects[level + 1]?.start ?? bulk.start - 1);
    return `{${shortMembers(bytes, object)}${key.trim()}`;
  });
  const before = Buffer.concat([outer?.before ?? Buffer.alloc(0), Buffer.from(`${openings.join("")}[`)]);
  return {
    before,
    after: Buffer.from(`]${"}".repeat(openings.length)}${outer?.after ?? ""}`),
    arrays: [...(outer?.arrays ?? []), before.length - 1],
    indexes: outer ? [...outer.indexes, index] : [],
  };
}

/** Beside a record's bytes, so that all pieces share one format and what is worked out for it. */
const places = new WeakMap<Buffer, { readonly setting: Setting; readonly index: number }>();

/** JSON in which the one item of each bulk has the index that it has in the whole document. */
const renumbered: Format = (names, limits) => {
  const read = json(names, limits);
  return (bytes, start) => {
    const fields = read(bytes, start);
    const place = places.get(bytes);
    if (!place) return fields;
    const { arrays, indexes } = place.setting;
    for (const field of fields) {
      for (let item: Field<unknown> = field; item.parent; item = item.parent) {
        const level = item.index === 0 ? arrays.indexOf(item.parent.start) : -1;
        if (level >= 0) (item as { index: number }).index = indexes[level] ?? place.index;
      }
    }
    return fields;
  };
};

/** An item that the file cuts off stays open. */
export function standingIn(
  setting: Setting,
  item: FileRecord,
  index: number,
  isComplete: boolean,
): FileRecord {
  const { before, after } = setting;
  const value = Buffer.concat(isComplete ? [before, item.value, after] : [before, item.value]);
  places.set(value, { setting, index });
  const leftOut = item.piece?.leftOut?.map(({ byte, lines }) => ({ byte: before.length + byte, lines }));
  const piece = { start: before.length, end: before.length + item.value.length, leftOut };
  return { line: item.line, value, format: renumbered, verbatim: true, incidental: item.incidental, piece };
}
