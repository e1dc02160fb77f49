/** An Avro schema, reduced to what it takes to walk its bytes. avsc parses it and resolves its names. */
import avsc from "avsc";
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

/** A tag may stand on the field, on its type, or on a union's branch or an array's items. */
function taggable(raw: unknown): Attributes[] {
  if (Array.isArray(raw)) return raw.flatMap(taggable);
  const own = attributesOf(raw);
  return own.type === undefined || own.type === "record"
    ? []
    : [own, ...taggable([own.type, own.items, own.values])];
}

/** `references` come in the order in which they depend on each other. Throws if a schema is not valid. */
export function parseShape(schema: string, references: readonly string[]): Shape {
  const registry = {};
  const named = new Map<avsc.Type, Shape>();

  // avsc drops the attributes that it does not know, so the JSON is walked beside its types.
  function shapeOf(type: avsc.Type, raw: unknown): Shape {
    const known = named.get(type);
    if (known) return known;
    const { fields, items, values, logicalType, scale } = attributesOf(raw);
    const decimal = logicalType === "decimal" ? { scale: Number(scale ?? 0) || 0 } : {};
    const { types } = avsc;

    if (type instanceof types.RecordType) {
      const record: Shape = { is: "record", fields: [] };
      named.set(type, record);
      for (const [at, field] of type.fields.entries()) {
        const rawField = attributesOf(listOf(fields)[at]);
        record.fields.push({
          name: field.name,
          tags: tagsOn(taggable(rawField)),
          shape: shapeOf(field.type, rawField.type),
        });
      }
      return record;
    }
    if (type instanceof types.FixedType) {
      const fixed: Shape = {
        is: "bytes",
        kind: "bytes",
        size: type.size,
        uuid: logicalType === "uuid",
        ...decimal,
      };
      named.set(type, fixed);
      return fixed;
    }
    if (type instanceof types.WrappedUnionType) {
      return { is: "union", branches: type.types.map((branch, at) => shapeOf(branch, listOf(raw)[at])) };
    }
    if (type instanceof types.EnumType) return { is: "enum", symbols: type.symbols };
    if (type instanceof types.ArrayType) return { is: "array", items: shapeOf(type.itemsType, items) };
    if (type instanceof types.MapType)
      return { is: "map", items: shapeOf(type.valuesType as avsc.Type, values) };

    const name = type.typeName;
    if (name === "int" || name === "long") return { is: "integer" };
    if (name === "null" || name === "boolean" || name === "float" || name === "double") return { is: name };
    return name === "bytes" ? { is: "bytes", kind: "bytes", ...decimal } : { is: "bytes", kind: "text" };
  }

  function parse(text: string): Shape {
    // Defaults play no part in reading, and registries hold many that avsc would refuse.
    const raw = JSON.parse(text, (key, value) => (key === "default" ? undefined : value));
    return shapeOf(avsc.Type.forSchema(raw, { registry, wrapUnions: true }), raw);
  }

  for (const reference of references) parse(reference);
  return parse(schema);
}
