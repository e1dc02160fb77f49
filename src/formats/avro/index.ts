/**
 * Avro's binary encoding, read in place by a reader compiled from the schema. Written by hand because
 * avsc trusts declared lengths (six bytes can exhaust the heap) and throws on longs past 2^53.
 */
import { decimalText, floatText } from "../decimal.ts";
import type { Field } from "../field.ts";
import { type Format, type Limits, Walk } from "../format.ts";
import { uuidText } from "../framing.ts";
import { type Name, Names } from "../names.ts";
import type { Tags } from "../tags.ts";
import { decodeText } from "../text.ts";
import { rewriteAvro } from "./rewrite.ts";
import { parseShape, type Shape } from "./shape.ts";

class AvroWalk<M> extends Walk<M> {
  at = 0;

  /** Exact up to 2^52, which is enough for a length or an index. */
  integer(): number {
    const { bytes, at } = this;
    const first = at < bytes.length ? (bytes[at] as number) : 0x80;
    if (first >= 0x80) return this.longInteger();
    this.at++;
    return (first >>> 1) ^ -(first & 1);
  }

  private longInteger(): number {
    const { bytes } = this;
    let zigzag = 0;
    for (let weight = 1; this.at < bytes.length; weight *= 128) {
      if (weight > 2 ** 63) break;
      const byte = bytes[this.at++] as number;
      zigzag += (byte & 0x7f) * weight;
      if (byte < 0x80) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw this.malformed(this.at);
  }

  /** Steps over `length` bytes and returns where they begin. */
  take(length: number): number {
    const start = this.at;
    if (length < 0) throw this.malformed(start - 1);
    if (length > this.bytes.length - start) throw this.malformed(this.bytes.length);
    this.at += length;
    return start;
  }

  /** Most members of a record are strings, and this spares them the call of a step. */
  string(name: Name<M>, record: Field<M>): void {
    const start = this.take(this.integer());
    if (name.meaning !== undefined || this.isNotable(start))
      this.add("text", name, record, -1, start, this.at);
  }

  pick<T>(choices: readonly T[]): T {
    const start = this.at;
    const choice = choices[this.integer()];
    if (choice === undefined) throw this.malformed(start);
    return choice;
  }

  /** The number of items in the next block of an array or map. A negative one comes with a size in bytes. */
  block(): number {
    const count = this.integer();
    if (count < 0) this.integer();
    this.count(Math.abs(count));
    return Math.abs(count);
  }
}

type Step<M> = (walk: AvroWalk<M>, name: Name<M>, parent: Field<M> | undefined, index: number) => void;

function longText(bytes: Buffer, start: number, end: number): string {
  let zigzag = 0n;
  for (let at = end - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt((bytes[at] as number) & 0x7f);
  return `${(zigzag >> 1n) ^ -(zigzag & 1n)}`;
}

function fixedWidth<M>(
  kind: Field<M>["kind"],
  width: number,
  text: (bytes: Buffer, at: number) => string,
): Step<M> {
  return (walk, name, parent, index) => {
    const start = walk.take(width);
    if (name.meaning !== undefined)
      walk.add(kind, name, parent, index, start, walk.at, text(walk.bytes, start));
  };
}

function compile<M>(root: Shape, names: Names<M>): Step<M> {
  const records = new Map<Shape, Step<M>>();

  function stepFor(shape: Shape, tags: Tags | undefined): Step<M> {
    switch (shape.is) {
      case "null":
        return fixedWidth("null", 0, () => "null");
      case "boolean":
        return fixedWidth("boolean", 1, (bytes, at) => `${bytes[at] !== 0}`);
      case "float":
        return fixedWidth("number", 4, (bytes, at) => floatText(bytes.readFloatLE(at)));
      case "double":
        return fixedWidth("number", 8, (bytes, at) => `${bytes.readDoubleLE(at)}`);
      case "integer":
        return (walk, name, parent, index) => {
          const start = walk.at;
          const value = walk.integer();
          if (name.meaning === undefined) return;
          const text = Math.abs(value) < 2 ** 51 ? `${value}` : longText(walk.bytes, start, walk.at);
          walk.add("number", name, parent, index, start, walk.at, text);
        };
      case "bytes": {
        const { kind, size, scale, uuid } = shape;
        return (walk, name, parent, index) => {
          const start = walk.take(size ?? walk.integer());
          if (name.meaning === undefined && !walk.isNotable(start)) return;
          const { bytes, at: end } = walk;
          if (scale !== undefined) {
            walk.add(
              "number",
              name,
              parent,
              index,
              start,
              end,
              decimalText(bytes.subarray(start, end), scale),
            );
          } else {
            walk.add(
              kind,
              name,
              parent,
              index,
              start,
              end,
              uuid ? uuidText(bytes.toString("hex", start, end)) : undefined,
            );
          }
        };
      }
      case "enum": {
        // avsc's own list is frozen, which makes it slow to read.
        const symbols = [...shape.symbols];
        return (walk, name, parent, index) => {
          const start = walk.at;
          const symbol = walk.pick(symbols);
          if (name.meaning !== undefined) walk.add("text", name, parent, index, start, walk.at, symbol);
        };
      }
      case "union": {
        const branches = shape.branches.map((branch) => stepFor(branch, tags));
        return (walk, name, parent, index) => walk.pick(branches)(walk, name, parent, index);
      }
      case "array": {
        const item = stepFor(shape.items, tags);
        return (walk, name, parent, index) => {
          const array = walk.open("array", name, parent, index, walk.at);
          for (let items = 0, count = walk.block(); count > 0; count = walk.block()) {
            for (; count > 0; count--) item(walk, name, array, items++);
          }
          array.end = walk.at;
        };
      }
      case "map": {
        const item = stepFor(shape.items, tags);
        const onMap = tags && { ...tags, onMap: true };
        // A tag on a map speaks of its values, so the map itself goes without.
        return (walk, name, parent, index) => {
          const map = walk.open("object", tags ? names.of(name.text) : name, parent, index, walk.at);
          map.name.isOfMap = true;
          for (let count = walk.block(); count > 0; count = walk.block()) {
            for (; count > 0; count--) {
              const start = walk.take(walk.integer());
              const { bytes, at: end } = walk;
              item(
                walk,
                tags ? names.of(decodeText(bytes, start, end), onMap) : names.at(bytes, start, end),
                map,
                -1,
              );
            }
          }
          map.end = walk.at;
        };
      }
      case "record":
        return records.get(shape) ?? recordStep(shape);
    }
  }

  function recordStep(shape: Shape & { is: "record" }): Step<M> {
    const members: { name: Name<M>; step: Step<M>; isString: boolean }[] = [];
    const step: Step<M> = (walk, name, parent, index) => {
      const record = walk.open("object", name, parent, index, walk.at);
      record.size = members.length;
      walk.count(members.length);
      for (const member of members) {
        if (member.isString) walk.string(member.name, record);
        else member.step(walk, member.name, record, -1);
      }
      record.end = walk.at;
    };
    // Known before its members are compiled, since one of them may be this record again.
    records.set(shape, step);
    for (const field of shape.fields) {
      const isString = field.shape.is === "bytes" && field.shape.kind === "text";
      members.push({
        name: names.of(field.name, field.tags),
        step: stepFor(field.shape, field.tags),
        isString,
      });
    }
    return step;
  }

  return stepFor(root, undefined);
}

/** Where the whole schema is `bytes`, Confluent's serializer writes them with no length. Others write Avro's own form. */
function bareBytes(shape: Shape & { is: "bytes" }): Format {
  return (names, limits) => (bytes, start) => {
    const walk = new AvroWalk("Avro", bytes, names, limits);
    walk.at = start;
    const hasLength =
      bytes.subarray(start, start + 5).some((byte) => byte < 0x80) &&
      walk.integer() === bytes.length - walk.at;
    if (!hasLength) walk.at = start;
    compile({ ...shape, size: bytes.length - walk.at }, names)(walk, names.none, undefined, -1);
    return walk.fields;
  };
}

/** The format of the records written with one schema. Throws if the schema is not valid Avro. */
export function avro(schema: string, references: readonly string[] = []): Format {
  const shape = parseShape(schema, references);
  if (shape.is === "bytes" && shape.kind === "bytes" && shape.size === undefined) return bareBytes(shape);
  const format: Format = (names, limits) => {
    const step = compile(shape, names);
    return (bytes, start) => {
      const walk = new AvroWalk("Avro", bytes, names, limits);
      walk.at = start;
      walk.count(1);
      step(walk, names.none, undefined, -1);
      return walk.finish(walk.at);
    };
  };
  format.rewrite = rewriteAvro;
  return format;
}

/** Finds where a record ends, for files in which they lie end to end. Throws as `avro` and its reader do. */
export function avroEnd(schema: string, limits: Limits): (bytes: Buffer, start: number) => number {
  const names = new Names<never>(() => undefined);
  const step = compile(parseShape(schema, []), names);
  return (bytes, start) => {
    const walk = new AvroWalk("Avro", bytes, names, limits);
    walk.at = start;
    step(walk, names.none, undefined, -1);
    return walk.at;
  };
}
