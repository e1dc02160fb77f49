/** What `replay` and the `dlq` commands make of the flags that they share. */
import { extname } from "node:path";
import type { CaseFilter } from "../cases/model/filter.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { type Flags, variableOf } from "../config/flags.ts";
import { filesOf, given, loadConfig } from "../config/load.ts";
import type { Config, RouteConfig } from "../config/schema.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { Output } from "../report/output.ts";
import { instantsOf, type RangeFlags } from "./range-flags.ts";

export type CaseFlags = Flags & { store?: string; lang: Language; json?: boolean };
export type FilterFlags = RangeFlags &
  Pick<CaseFilter, "type" | "code" | "path" | "value" | "sender" | "key">;

const OTHER_FILES = [".yaml", ".yml", ".json", ".jsonl", ".csv", ".xlsx", ".html", ".txt", ".pem"];

export function storeOptions({ store, ...flags }: Flags & { store?: string | undefined }): {
  store: string | undefined;
  hasConfig: boolean;
} {
  if (store !== undefined && (store === "" || OTHER_FILES.includes(extname(store).toLowerCase())))
    throw new CannotRun(
      `--store: "${store}" is no name for a database of makogate's own. Name a file such as cases.db.`,
    );
  return { store, hasConfig: given("config", flags as Flags, process.env) !== undefined };
}

/** Those that a report must not replace. */
export const filesUsed = (config: Config, flags: CaseFlags): string[] => [
  ...filesOf(config, flags, process.env),
  ...(flags.store ? [flags.store] : []),
];

/** The routes of the config file as they stand there, whichever of them the flags have chosen. */
export function allRoutesOf(flags: Flags, { routes }: Config): readonly RouteConfig[] {
  if (!storeOptions(flags).hasConfig) return routes;
  const unset = ["input", "output", "dlq"];
  const environment = {
    ...process.env,
    ...Object.fromEntries(unset.map((name) => [variableOf(name), undefined])),
  };
  const others = { ...flags, ...Object.fromEntries(unset.map((name) => [name, undefined])) };
  return loadConfig(others, environment, routes[0]?.input).routes;
}

export function filterOf({ type, code, path, value, sender, key, ...range }: FilterFlags): CaseFilter {
  return { type, code, path, value, sender, key, ...instantsOf(range) };
}

/** A list that can be walked several times, and is read from the store each time. */
export const walkable = <T>(walk: () => Iterator<T>): Iterable<T> => ({ [Symbol.iterator]: walk });

const CHUNK = 1 << 16;

/** In chunks, since a write for each line would take most of the time. */
export async function printAll<T>(
  output: Output,
  items: Iterable<T>,
  textOf: (item: T) => string,
): Promise<void> {
  let text = "";
  for (const item of items) {
    text += textOf(item);
    if (text.length < CHUNK) continue;
    await output.result(text);
    text = "";
  }
  await output.result(text);
}
