import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import readWorkbook from "read-excel-file/node";
import { expect, test } from "vitest";
import { SEVERITIES } from "../../src/identifiers/problem.ts";
import { FIELD_TYPES } from "../../src/identifiers/types.ts";
import { waiverOf } from "../../src/lists/waiver.ts";
import { codeName, kindCells } from "../../src/report/terms.ts";
import { cli, jsonLines, tempFolder } from "../support/cli.ts";
import { BAD_MALO, MALO } from "../support/records.ts";

const VALUES = [BAD_MALO, "=1+1", "@SUM(A1)", `${MALO} `, 'a;"b'];
const input = VALUES.map((malo) => JSON.stringify({ malo })).join("\n");

async function reportOf(name, ...flags) {
  const file = join(tempFolder(), name);
  expect(await cli(["check", "--report", file, ...flags], { input })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(flags.includes("de") ? "5 Fälle nach" : "wrote 5 case(s)"),
  });
  return file;
}

test("in CSV no cell is a formula", async () => {
  const rows = parse(readFileSync(await reportOf("r.csv", "--lang", "de")), {
    columns: true,
    bom: true,
    delimiter: ";",
  });
  expect(rows.map(({ Wert }) => Wert)).toEqual([BAD_MALO, "'=1+1", "'@SUM(A1)", `${MALO} `, 'a;"b']);
  expect(rows[0]).toMatchObject({
    Status: "offen",
    Offset: "1",
    Befund: expect.stringContaining("Prüfziffer"),
  });
});

test("in XLSX every value is a text cell", async () => {
  const [{ data }] = await readWorkbook(await reportOf("r.xlsx"), { trim: false });
  expect(data.slice(1).map((row) => row[data[0].indexOf("value")])).toEqual(VALUES);
});

test.each([
  ["en", ["type", "code"], ["malo", "check-digit"]],
  ["de", ["Typ", "Code"], ["MaLo-ID", "Falsche Prüfziffer"]],
])("a workbook in %s has type and code in its own words", async (language, columns, cells) => {
  const [{ data }] = await readWorkbook(await reportOf("r.xlsx", "--lang", language));
  expect(columns.map((column) => data[1][data[0].indexOf(column)])).toEqual(cells);
});

test("a waiver file takes every type and code as a German report has it", () => {
  const rest = { value: "x", reason: "r", until: "2099-01-01" };
  for (const type of FIELD_TYPES)
    expect(waiverOf("", { ...rest, ...kindCells({ type, code: "wrong-type" }, "de") }).about).toBe(
      `${type} wrong-type x`,
    );
  const outcome = (cells) => {
    try {
      return waiverOf("", { ...rest, ...cells });
    } catch ({ message }) {
      return message;
    }
  };
  for (const code of Object.keys(SEVERITIES))
    for (const language of ["en", "de"])
      expect(outcome({ type: "malo", code: codeName(code, { language }) })).toEqual(
        outcome({ type: "malo", code }),
      );
});

test("in JSON Lines a case is a line", async () => {
  expect(
    jsonLines(readFileSync(await reportOf("r.jsonl"), "utf8")).map(({ findings }) => findings[0].value),
  ).toEqual(VALUES);
});

test("written waivers make today's faults warnings, but for formulas, and are never overwritten", async () => {
  const file = join(tempFolder(), "w.csv");
  await cli(["check", "--write-waivers", file], { input });
  const { stdout } = await cli(["check", "--json", "--waivers", file], { input });
  expect(jsonLines(stdout).map(({ valid }) => valid)).toEqual([true, false, false, true, true]);
  expect(await cli(["check", "--write-waivers", file], { input })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("exists"),
  });
});
