/** The routes and objects of docs/reference/api.md, from the console's OpenAPI document, which has all of them. */
import { loadConfig } from "../src/config/load.ts";
import { consoleApiFor } from "../src/console/api.ts";
import type { Services } from "../src/console/visit.ts";
import type { Access } from "../src/http/access/access.ts";
import { documentOf } from "../src/http/api/api.ts";
import { code, codes, table } from "./markdown.ts";

interface Schema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  format?: string;
  default?: unknown;
  description?: string;
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
}

interface Body {
  description: string;
  content?: Record<string, { schema: Schema }>;
}

interface Operation {
  description?: string;
  summary: string;
  parameters?: { name: string; in: string; required?: boolean; description?: string; schema: Schema }[];
  requestBody?: Body;
  responses: Record<string, Body>;
}

/** A longer list is left to the OpenAPI document. */
const MOST_CHOICES = 8;

function typeOf(schema: Schema): string {
  const name = schema.$ref?.split("/").at(-1);
  if (name) return `[${name}](#${name.toLowerCase()})`;
  const parts = schema.allOf?.slice(0, 1) ?? schema.anyOf;
  if (parts) return parts.map(typeOf).join(" or ");
  if (schema.items) return `list of ${typeOf(schema.items)}`;
  if (schema.enum && schema.enum.length <= MOST_CHOICES) return codes(schema.enum);
  return schema.format === "binary" ? "bytes" : [schema.type].flat().join(" or ");
}

const meaningOf = (schema: Schema, text = (schema.allOf?.at(-1) ?? schema).description ?? "") =>
  schema.default === undefined ? text : `${text} The default is ${code(schema.default)}.`.trim();

/** The members of an object with no name of its own follow it, as `gap.from`. */
const membersOf = ({ properties = {}, required = [] }: Schema, prefix = ""): string[][] =>
  Object.entries(properties).flatMap(([name, member]) => [
    [
      code(prefix + name),
      `${typeOf(member)}${required.includes(name) ? "" : ", optional"}`,
      meaningOf(member),
    ],
    ...membersOf(member.items ?? member, `${prefix}${name}${member.items ? "[]" : ""}.`),
  ]);

function bodyText({ description, content = {} }: Body): string {
  const schema = content["application/json"]?.schema;
  if (!schema) return description;
  const members = membersOf(schema).map(([name, type]) => `${name} (${type})`);
  return `${description} JSON: ${schema.$ref ? typeOf(schema) : members.join(", ")}.`;
}

const parametersOf = ({ parameters = [] }: Operation): string[][] =>
  parameters.map((one) => [
    code(one.name),
    `${one.in}${one.required ? "" : ", optional"}`,
    typeOf(one.schema),
    meaningOf(one.schema, one.description),
  ]);

/** The rows of a table under the name of its route or object. */
type Tables = ReadonlyMap<string, string[][]>;

/** Fewer rows are quicker to read again than to look up. */
const MOST_REPEATED = 5;

/** A table that would repeat many rows of an earlier one refers to that, and has only its own. */
function tableOf(name: string, head: string[], tables: Tables): string {
  const all = [...tables.keys()];
  const rows = tables.get(name) ?? [];
  const isIn = (other: string) => (row: string[]) => tables.get(other)?.some((one) => `${one}` === `${row}`);
  const from = all
    .slice(0, all.indexOf(name))
    .find((other) => rows.filter(isIn(other)).length > MOST_REPEATED);
  if (!from) return rows.length > 0 ? table(head, rows) : "";
  const own = rows.filter((row) => !isIn(from)(row));
  const lacking = tables.get(from)?.flatMap((row) => (isIn(name)(row) ? [] : row[0])) ?? [];
  const same = `It has the ${head[0]}s of ${code(from)}${lacking.length > 0 ? ` except ${lacking.join(" and ")}` : ""}`;
  return own.length > 0 ? `${same}, and also:\n\n${table(head, own)}` : `${same}.`;
}

function routesText(operations: [string, Operation][]): string[] {
  const tables = new Map(operations.map(([route, operation]) => [route, parametersOf(operation)]));
  return operations.flatMap(([route, { description, summary, requestBody, responses }]) => [
    `### ${route}`,
    description ?? `${summary}.`,
    requestBody ? `Body: ${bodyText(requestBody)}` : "",
    tableOf(route, ["parameter", "in", "type", "meaning"], tables),
    responses[200] ? `Status 200: ${bodyText(responses[200])}` : "",
  ]);
}

/** One row for each status and meaning, with the routes that answer so. */
function errorsText(operations: [string, Operation][]): string {
  const errors = new Map<string, string[]>();
  for (const [route, { responses }] of operations)
    for (const [status, { description }] of Object.entries(responses)) {
      const key = JSON.stringify([status, description]);
      if (status !== "200") errors.set(key, [...(errors.get(key) ?? []), route.replace(/^.*\/v1/, "")]);
    }
  const rows = [...errors].map(([key, routes]) => [
    ...JSON.parse(key),
    routes.length === operations.length ? "all" : codes(routes),
  ]);
  return table(["status", "meaning", "routes"], rows.sort());
}

export function apiReference(): string {
  // Only a request would use the services and the access.
  const services = { checks: { config: loadConfig({}, {}, "input") } } as Services;
  const { paths = {}, components } = documentOf(consoleApiFor(services, {} as Access));
  const operations = Object.entries(paths as Record<string, Record<string, Operation>>).flatMap(
    ([path, methods]) =>
      Object.entries(methods).map(([method, operation]): [string, Operation] => [
        `${method.toUpperCase()} ${path}`,
        operation,
      ]),
  );
  const members = new Map(
    Object.entries(components?.schemas as Record<string, Schema>)
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([name, schema]) => [name, membersOf(schema)]),
  );
  const objects = [...members.keys()].flatMap((name) => [
    `### ${name}`,
    tableOf(name, ["member", "type", "meaning"], members),
  ]);
  return [
    "## Routes",
    ...routesText(operations),
    "## Errors",
    errorsText(operations),
    "## Objects",
    ...objects,
  ]
    .filter(Boolean)
    .join("\n\n");
}
