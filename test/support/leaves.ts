import { pathOf, textOf } from "../../src/formats/field.ts";

/** Every plain value in a parsed document, as `[path, text]`: the readers' slow and obvious twin. */
export function leavesOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((item, index) => leavesOf(item, `${path}[${index}]`));
  if (typeof value !== "object" || value === null) return [[path, `${value}`]];
  return Object.entries(value).flatMap(([name, item]) => leavesOf(item, path ? `${path}.${name}` : name));
}

/** The same list from a reader's fields. */
export const leavesRead = (fields) =>
  fields
    .filter(({ kind }) => kind !== "object" && kind !== "array")
    .map((field) => [pathOf(field, undefined), textOf(field)]);
