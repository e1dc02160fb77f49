/**
 * An Avro schema, reduced to what it takes to walk its bytes. Parsed by hand because avsc refuses schemas that Java
 * writes and registries hold: names such as `straße`, a `-` in a namespace, `{"type": "Named"}`, and a type that
 * two references both define. Like Confluent's reader, this validates no names and no defaults.
 */
import { type Attributes, attributesOf, listOf, type Tags, tagsOn } from "../tags.ts";

export type Shape =
  | { readonly is: "null" | "boolean" | "integer" | "float" | "double" }
  /** A string, bytes, or with `size` a fixed. `scale` makes it a decimal. */
  | {
      readonly is: "bytes";
      readonly kind: "text" | "bytes";
      readonly size?: number;
      readonly scale?: number;
      readonly uuid?: boolean;
    }
  | { readonly is: "enum"; readonly symbols: readonly string[] }
  | { readonly is: "array" | "map"; readonly items: Shape }
  | { readonly is: "union"; readonly branches: readonly Shape[] }
  | { readonly is: "record"; readonly fields: { name: string; tags: Tags | undefined; shape: Shape }[] };

const PRIMITIVES = new Map<unknown, Shape>([
  ["null", { is: "null" }],
  ["boolean", { is: "boolean" }],
  ["int", { is: "integer" }],
  ["long", { is: "integer" }],
  ["float", { is: "float" }],
  ["double", { is: "double" }],
  ["string", { is: "bytes", kind: "text" }],
  ["bytes", { is: "bytes", kind: "bytes" }],
]);

/** A tag may stand on the field, on its type, or on a union's branch or an array's items. */
function taggable(raw: unknown): Attributes[] {
  if (Array.isArray(raw)) return raw.flatMap(taggable);
  const own = attributesOf(raw);
  return own.type === undefined || own.type === "record"
    ? []
    : [own, ...taggable([own.type, own.items, own.values])];
}

const qualified = (name: string, namespace: string) =>
  name.includes(".") ? name.replace(/^\./, "") : namespace ? `${namespace}.${name}` : name;

const decimalOf = ({ logicalType, scale }: Attributes) =>
  logicalType === "decimal" ? { scale: Number(scale ?? 0) || 0 } : {};

/** `references` come in the order in which they depend on each other. Throws if a schema is not valid. */
export function parseShape(schema: string, references: readonly string[]): Shape {
  /** A name that is defined again means the newer type from there on. */
  const named = new Map<string, Shape>();

  function byName(name: string, namespace: string): Shape {
    const shape = PRIMITIVES.get(name) ?? named.get(qualified(name, namespace)) ?? named.get(name);
    if (!shape) throw new Error(`it uses the type ${JSON.stringify(name)}, which it does not define`);
    return shape;
  }

  /** Returns the namespace of the types within it. */
  function define({ name, namespace }: Attributes, enclosing: string, shape: Shape): string {
    if (typeof name !== "string") return enclosing;
    const fullName = qualified(name, typeof namespace === "string" ? namespace : enclosing);
    named.set(fullName, shape);
    return fullName.slice(0, Math.max(0, fullName.lastIndexOf(".")));
  }

  function recordOf(own: Attributes, enclosing: string): Shape {
    if (!Array.isArray(own.fields)) throw new Error("a record has no list of fields");
    const record: Shape = { is: "record", fields: [] };
    const namespace = define(own, enclosing, record);
    for (const field of own.fields.map(attributesOf)) {
      if (typeof field.name !== "string") throw new Error("a field has no name");
      record.fields.push({
        name: field.name,
        tags: tagsOn(taggable(field)),
        shape: shapeOf(field.type, namespace),
      });
    }
    return record;
  }

  function shapeOf(raw: unknown, namespace: string): Shape {
    if (typeof raw === "string") return byName(raw, namespace);
    if (Array.isArray(raw)) return { is: "union", branches: raw.map((branch) => shapeOf(branch, namespace)) };
    const own = attributesOf(raw);
    const defined = (shape: Shape) => {
      define(own, namespace, shape);
      return shape;
    };
    switch (own.type) {
      case undefined:
        throw new Error("a type is missing");
      case "record":
      case "error":
        return recordOf(own, namespace);
      case "enum":
        if (!Array.isArray(own.symbols)) throw new Error("an enum has no list of symbols");
        return defined({ is: "enum", symbols: listOf(own.symbols).map(String) });
      case "fixed": {
        const { size, logicalType } = own;
        if (typeof size !== "number" || !Number.isInteger(size) || size < 0)
          throw new Error("a fixed has no size");
        return defined({ is: "bytes", kind: "bytes", size, uuid: logicalType === "uuid", ...decimalOf(own) });
      }
      case "array":
        return { is: "array", items: shapeOf(own.items, namespace) };
      case "map":
        return { is: "map", items: shapeOf(own.values, namespace) };
      case "bytes":
        return { is: "bytes", kind: "bytes", ...decimalOf(own) };
      default:
        return shapeOf(own.type, namespace);
    }
  }

  for (const reference of references) shapeOf(JSON.parse(reference), "");
  return shapeOf(JSON.parse(schema), "");
}
