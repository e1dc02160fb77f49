/** Reads the YAML file, expands `${VAR}` in it, and remembers the line of every key. */
import { readFileSync } from "node:fs";
import { isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { CannotRun } from "./cannot-run.ts";
import { nodeAt } from "./json-schema.ts";
import type { Locate, Path } from "./validate.ts";

export type Environment = Readonly<Record<string, string | undefined>>;
export type Tree = Record<string, unknown>;

export const isTree = (value: unknown): value is Tree =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Text from a flag or a variable, as the kind of value that the setting at `path` takes. */
export function fromText(text: string, path: Path): unknown {
  const type = nodeAt(path)?.type;
  if ((type === "integer" || type === "number") && /^\d+(\.\d+)?$/.test(text)) return Number(text);
  if (type === "boolean" && /^(true|false)$/.test(text)) return text === "true";
  return type === "array" ? splitList(text) : text;
}

const splitList = (text: string) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

function read(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new CannotRun(
      `cannot read the config file "${file}": ${code === "ENOENT" ? "there is no such file" : code}.`,
    );
  }
}

const PLACEHOLDER = /makogate0var(\d+)x/g;

export function readConfigFile(file: string, environment: Environment): { tree: Tree; locate: Locate } {
  // A variable is swapped for a plain word before parsing and for its value after, so that neither its
  // braces nor its value can change the structure.
  const variables: { name: string; fallback: string | undefined }[] = [];
  const text = read(file).replace(
    /\$\{(\w+)(?::-([^}\n]*))?\}/g,
    (_, name, fallback) => `makogate0var${variables.push({ name, fallback }) - 1}x`,
  );

  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const lineAt = (offset: number) => `${file}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) throw new CannotRun(`${lineAt(error.pos[0])}: this is not valid YAML: ${error.message}.`);

  const locate: Locate = (path) => {
    if (path.length === 0) return file;
    const parent = document.getIn(path.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
      : document.getIn(path, true);
    return isNode(node) && node.range ? lineAt(node.range[0]) : locate(path.slice(0, -1));
  };

  function plainKey(key: string, path: Path): string {
    const written = key.replace(PLACEHOLDER, (_, index) => `\${${variables[index]?.name}}`);
    if (!written.includes("${")) return key;
    throw new CannotRun(
      `${locate([...path, key])}: the key "${written}" holds a variable, but variables are expanded in values only. Write the key out.`,
    );
  }

  function expand(value: unknown, path: Path): unknown {
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index]));
    if (isTree(value))
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [plainKey(key, path), expand(item, [...path, key])]),
      );
    if (typeof value !== "string") return value;
    const expanded = value.replace(PLACEHOLDER, (_, index) => {
      const { name, fallback } = variables[index] ?? { name: "" };
      const found = fallback === undefined ? environment[name] : environment[name] || fallback;
      if (found === undefined) throw new CannotRun(`${locate(path)}: the variable ${name} is not set.`);
      return found;
    });
    return expanded !== value || path.at(-1) === "brokers" ? fromText(expanded, path) : value;
  }

  let parsed: unknown;
  try {
    parsed = document.toJS() ?? {};
  } catch (error) {
    throw new CannotRun(`${file}: this is not valid YAML: ${(error as Error).message}.`);
  }
  const tree = expand(parsed, []);
  if (!isTree(tree))
    throw new CannotRun(`${file}: the config must be a set of keys and values, such as kafka: and routes:.`);
  return { tree, locate };
}
