import { z } from "zod";
import { configSchema } from "./schema.ts";

/** The parts of JSON Schema that the config uses. */
export interface SchemaNode {
  readonly type?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, SchemaNode>>;
  readonly propertyNames?: SchemaNode;
  readonly additionalProperties?: SchemaNode | boolean;
  readonly items?: SchemaNode;
  readonly anyOf?: readonly SchemaNode[];
}

export const jsonSchema = (): SchemaNode => z.toJSONSchema(configSchema, { io: "input" }) as SchemaNode;

/** What the config expects at `path`. Of a short and a long form, the long one. */
export function nodeAt(path: readonly PropertyKey[]): SchemaNode | undefined {
  let node: SchemaNode | undefined = jsonSchema();
  for (const step of path) {
    const other: SchemaNode | undefined =
      typeof node?.additionalProperties === "object" ? node.additionalProperties : undefined;
    node = node?.items ?? node?.properties?.[String(step)] ?? other;
    node = node?.anyOf?.at(-1) ?? node;
  }
  return node;
}

/** Every setting with its path, such as `routes[].fields.*.type`. */
export function settings(node: SchemaNode = jsonSchema(), path = ""): { path: string; node: SchemaNode }[] {
  const { items, properties = {}, additionalProperties: other } = node.anyOf?.at(-1) ?? node;
  if (items) return settings(items, `${path}[]`);
  if (typeof other === "object") return settings(other, `${path}.*`);
  return Object.entries(properties).flatMap(([key, child]) => {
    const own = path === "" ? key : `${path}.${key}`;
    return [{ path: own, node: child }, ...settings(child, own)];
  });
}
