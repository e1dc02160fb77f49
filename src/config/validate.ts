/** Turns zod's first complaint into one sentence that says where the mistake is and what to write. */
import { closest, distance } from "fastest-levenshtein";
import type { z } from "zod";
import { CannotRun } from "./cannot-run.ts";
import { nodeAt, settings } from "./json-schema.ts";

export type Path = readonly PropertyKey[];

/** Where the value at a path came from: a file and line, a flag or a variable. */
export type Locate = (path: Path) => string | undefined;

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  string: "text (put it in quotes)",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a set of keys and values",
  record: "a set of keys and values",
};

const pathText = (path: Path) =>
  path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .slice(1) || "the config";

export function nearest(word: string, known: readonly string[]): string | undefined {
  const best = known.length > 0 ? closest(word, known) : undefined;
  return best !== undefined &&
    distance(word.toLowerCase(), best.toLowerCase()) <= Math.max(2, word.length / 3)
    ? best
    : undefined;
}

function unknownKey(parent: Path, key: string): string {
  const node = nodeAt(parent);
  const known = node?.propertyNames?.enum ?? Object.keys(node?.properties ?? {});
  const near = nearest(key, known);
  const elsewhere = settings().find(({ path }) => path === key || path.endsWith(`.${key}`));
  const advice = near
    ? `Did you mean "${near}"?`
    : elsewhere
      ? `It belongs at ${elsewhere.path}.`
      : known.length > 0
        ? `The nearest known key is "${closest(key, known)}".`
        : "";
  return `unknown key "${key}" in ${pathText(parent)}. ${advice}`.trim();
}

function explain(issue: Issue, above: Path): { path: Path; sentence: string } {
  const path = [...above, ...issue.path];
  const about = (predicate: string) => ({ path, sentence: `${pathText(path)} ${predicate}` });
  switch (issue.code) {
    case "unrecognized_keys":
      return { path: [...path, issue.keys[0] ?? ""], sentence: unknownKey(path, issue.keys[0] ?? "") };
    case "invalid_key":
      return { path, sentence: unknownKey(path.slice(0, -1), String(path.at(-1))) };
    case "invalid_union": {
      // Every union here is a short form and then a long one.
      const inner = first(
        issue.errors.at(typeof issue.input === "object" && issue.input !== null ? -1 : 0) ?? [],
      );
      return inner ? explain(inner, path) : about("is not valid.");
    }
    case "invalid_value": {
      const known = issue.values.map(String);
      const near = typeof issue.input === "string" ? nearest(issue.input, known) : undefined;
      return about(
        near ? `cannot be "${issue.input}". Did you mean "${near}"?` : `must be one of: ${known.join(", ")}.`,
      );
    }
    case "invalid_type":
      return about(
        issue.input === undefined ? "is missing." : `must be ${KINDS[issue.expected] ?? issue.expected}.`,
      );
    case "too_small":
      return about(
        issue.origin === "array" || issue.origin === "string"
          ? "must not be empty."
          : `must be at least ${issue.minimum}.`,
      );
    case "too_big":
      return about(`must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}.`);
    default:
      return about(`${issue.message}.`);
  }
}

/** A misspelt key also leaves the right one missing, and is the better thing to report. */
const first = (issues: readonly Issue[]) =>
  issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];

export function validate<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  locate?: Locate,
): z.output<Schema> {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const { path, sentence } = explain(first(result.error.issues) as Issue, []);
  const place = locate?.(path);
  throw new CannotRun(place ? `${place}: ${sentence}` : sentence);
}
