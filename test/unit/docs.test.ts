import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { referenceFiles } from "../../scripts/reference.ts";
import { loadConfig } from "../../src/config/load.ts";
import { SEVERITIES } from "../../src/identifiers/problem.ts";
import { HEADER } from "../../src/routing/headers.ts";
import { PAUSE_REASONS } from "../../src/routing/obstacle.ts";

const read = (path) => readFileSync(path, "utf8");
const files = referenceFiles();

test.each([...files.keys()])("%s is up to date (npm run docs)", (path) => {
  expect(read(path)).toBe(files.get(path));
});

test.each([
  ["docs/identifiers.md", Object.keys(SEVERITIES)],
  ["docs/topics.md", Object.values(HEADER)],
  ["docs/operations.md", PAUSE_REASONS],
])("%s leaves no name out", (page, names) => {
  expect(names.filter((name) => !read(page).includes(`\`${name}\``))).toEqual([]);
});

test("every link leads to a file", () => {
  const links = ["README.md", ...files.keys()].flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#:]+)(?:#.*?)?\)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(links.length).toBeGreaterThan(5);
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});

test("the example config is accepted", () => {
  expect(loadConfig({ config: "examples/makogate.yaml" }, {}).routes).toHaveLength(2);
});
