import { expect, test } from "vitest";
import { identify } from "../../src/identifiers/index.ts";
import { corpusLines } from "../support/corpus.ts";

const rows = (file) =>
  corpusLines(`ids/${file}`)
    .slice(1)
    .map((line) => line.split("\t"));

test.each([
  ["mp-id.txt", "mp", /^mp$/],
  ["mastr.txt", "mastr", /^mastr$/],
  ["eic.txt", "eic", /^(eic|gas-(?!bilanzkreis).*)$/],
  ["eeg-anlagenschluessel.txt", "eeg", /^eeg$/],
  ["melo.txt", "melo", /^melo$/],
  ["gas-bilanzkreis.txt", "gas-bilanzkreis", /^gas-bilanzkreis$/],
])("no identifier in %s is rejected, with its type given or not", (file, type, reported) => {
  const results = corpusLines(`ids/${file}`).flatMap((value) => [identify(value, type), identify(value)]);
  expect(results.length).toBeGreaterThan(20);
  expect(results.filter((result) => !result.valid || !reported.test(result.type))).toEqual([]);
});

test("the EICs that were issued against the rule pass with a warning", () => {
  const results = rows("eic-issued-but-failing.tsv").flatMap(([value]) => [
    identify(value, "eic"),
    identify(value),
  ]);
  expect(results).toHaveLength(62);
  for (const result of results)
    expect(result).toMatchObject({ type: "eic", valid: true, findings: [{ code: "issued-invalid" }] });
});

test("no article or product code is an MP-ID", () => {
  const codes = corpusLines("ids/not-mp-id.txt").map((value) => identify(value, "mp").findings[0]?.code);
  expect(new Set(codes)).toEqual(new Set(["prefix"]));
});

test("other validators' test vectors give what they expect", () => {
  const vectors = rows("peer-vectors.tsv");
  expect(vectors).toHaveLength(190);
  expect(
    vectors.filter(([value, type, expected]) => identify(value, type).valid !== (expected === "valid")),
  ).toEqual([]);
});
