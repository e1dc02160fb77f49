import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { referenceFiles } from "../../scripts/reference.ts";
import { program } from "../../src/cli/program.ts";
import { loadConfig } from "../../src/config/load.ts";
import { SEVERITIES } from "../../src/identifiers/problem.ts";
import { HEADER } from "../../src/routing/headers.ts";
import { PAUSE_REASONS } from "../../src/routing/obstacle.ts";
import { GAP_REASONS } from "../../src/state/cases/entries.ts";
import { broken, linksIn, pagesIn } from "../support/links.ts";

const read = (path) => readFileSync(path, "utf8");
const files = referenceFiles();
const headers = Object.values(HEADER);
const isOfCase = (header) => header.startsWith("__makogate.case.");
const tables = [...read("src/cases/store/schema.ts").matchAll(/CREATE TABLE (\w+)/g)].map(([, name]) => name);

test.each([...files.keys()])("%s is up to date (npm run docs)", (path) => {
  expect(read(path)).toBe(files.get(path));
});

test.each([
  ["docs/reference/identifiers.md", Object.keys(SEVERITIES)],
  ["docs/reference/topics.md", headers.filter((name) => !isOfCase(name))],
  ["docs/run/operations.md", PAUSE_REASONS],
  ["docs/reference/case-topic.md", [...Object.keys(GAP_REASONS), ...headers.filter(isOfCase)]],
  ["docs/contribute/store.md", tables],
])("%s leaves no name out", (page, names) => {
  expect(names.filter((name) => !read(page).includes(`\`${name}\``))).toEqual([]);
});

const pages = pagesIn(".");

test("every link in the manual leads to a file and a heading", () => {
  const links = pages.flatMap(linksIn);
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(100);
  expect(broken(links)).toEqual([]);
});

test("every page that the product, its chart, its examples or a comment names is there, with its heading", () => {
  const folders = ["src", "assets", "avro", "helm", "monitoring", "examples", "bench", ".ci"];
  const sources = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []));
  const named = ["Dockerfile", ...sources].flatMap((from) =>
    [...read(from).matchAll(/((?:docs\/)?[\w/-]+\.md|docs\/[\w/.-]+\.\w+)\b(?:#([\w-]+))?/g)].map(
      ([, path, anchor]) => ({ from, target: path.replace(/^.*?(?=docs\/)/, ""), anchor }),
    ),
  );
  expect(named.filter(({ anchor }) => anchor).length).toBeGreaterThan(10);
  expect(broken(named)).toEqual([]);
});

test("the README links to every page", () => {
  const linked = linksIn("README.md").map(({ target }) => target);
  expect(pages.filter((page) => !linked.includes(page))).toEqual(["README.md"]);
});

test("every command in the manual is one, with flags that it has", () => {
  const used = pages.flatMap((page) => [
    ...read(page).matchAll(/(?:^ *|`)makogate ([a-z](?:\\\n|[^`\n#|])*)/gm),
  ]);
  const unknown = used.flatMap(([, line]) => {
    const words = line.split(/\s+/);
    const childOf = (parent, word) => parent?.commands.find((one) => one.name() === word);
    const group = childOf(program, words[0]);
    const flags = words.filter((word) => /^--?[a-z]/.test(word));
    // A sentence may begin with the product's name.
    if (!group) return flags.length > 0 ? line : [];
    const { options } = childOf(group, words[1]) ?? childOf(group, "list") ?? group;
    return flags.every((flag) => options.some(({ short, long }) => [short, long].includes(flag))) ? [] : line;
  });
  expect(used.length).toBeGreaterThan(50);
  expect(unknown).toEqual([]);
});

test("the example config is accepted", () => {
  expect(loadConfig({ config: "examples/makogate.yaml" }, {}).routes).toHaveLength(2);
});
