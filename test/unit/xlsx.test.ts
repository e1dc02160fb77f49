/** The streamed workbook reader, against read-excel-file where that can read the workbook. */
import { Readable } from "node:stream";
import readWorkbook from "read-excel-file/node";
import { expect, test } from "vitest";
import { readRecords } from "../../src/files/open.ts";
import { outcomes, verdictsOn } from "../support/files.ts";
import { BAD_MALO, MALO, times } from "../support/records.ts";
import { textCell, workbook } from "../support/workbook.ts";

async function rowsIn(file) {
  const options = { limits: { recordBytes: 1e6 }, isKnown: (name) => name === "malo" };
  const rows = [];
  for await (const records of readRecords("", Readable.from([file]), options))
    rows.push(...records.map(({ value }) => JSON.parse(`${value}`)));
  return rows;
}

const HEADER = `<row r="1">${textCell("malo", "A1")}</row>`;
const FORMATS = [
  "dd\\.mm\\.yyyy\\ hh:mm",
  "[$-F800]dddd\\,\\ mmmm\\ dd;@",
  "[h]:mm:ss.00",
  "0.00 &quot;days&quot;",
  "[Red]0.0E+00",
  "General",
];
const STYLES = `<numFmts>${FORMATS.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${code}"/>`).join("")}</numFmts>
  <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
  <cellXfs>${[0, 14, 49, ...FORMATS.map((_, at) => 164 + at)].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs>`;

test.each(["", 'date1904="1"'])(
  "every kind of cell has the value that read-excel-file gives (%s)",
  async (properties) => {
    const rich =
      '<r><rPr><b/></rPr><t>Mü</t></r><r><t xml:space="preserve">ller &amp; </t></r><rPh><t>x</t></rPh>';
    const cells = [
      ...[0, 1, 1500, 2047].map((index) => `t="s"><v>${index}</v>`),
      `t="inlineStr"><is>${rich}</is>`,
      't="str"><f>A1&amp;"x"</f><v>a_x000D_b</v>',
      "><f>1+1</f><v>2</v>",
      't="n"><v>9.900357000003E+12</v>',
      't="b"><v>1</v>',
      't="b"><v>0</v>',
      't="d"><v>2026-04-01T06:00:00Z</v>',
      ...times(9, (style) => `s="${style}"><v>46113.26041666</v>`),
    ];
    const file = workbook(
      HEADER + cells.map((cell, at) => `<row r="${at + 2}">\n<c r="A${at + 2}" ${cell}</c></row>`).join(""),
      {
        strings: `<si>${rich}</si>${times(2047, (at) => `<si><t> ä${at}</t></si>`).join("")}`,
        styles: STYLES,
        properties,
      },
    );
    const [{ data }] = await readWorkbook(file, { trim: false });
    const plain = (value) =>
      value instanceof Date ? new Date(Math.round(value / 1000) * 1000).toJSON().slice(0, 19) : value;
    expect(await rowsIn(file)).toEqual(data.slice(1).map(([value]) => ({ malo: plain(value) })));
    expect(data).toHaveLength(cells.length + 1);
  },
);

test("rows and cells with no address follow those before them", async () => {
  const rows = [
    `<row>${textCell("a")}${textCell("b")}${textCell("malo")}</row><row/>`,
    `<row><c/>${textCell("x")}${textCell(MALO)}</row>`,
    `<row>${textCell("x", "B7")}${textCell(BAD_MALO)}</row>`,
    `<x:row><x:c/><x:c/><x:c><x:v>${BAD_MALO}</x:v></x:c></x:row>`,
  ];
  expect(await outcomes(workbook(rows.join("")))).toEqual(["3 ok", "7 check-digit", "8 check-digit"]);
});

test("a stray cell in the last row and column is one more row", async () => {
  const rows = `${HEADER}<row>${textCell(MALO)}</row><row r="1048576">${textCell("x", "XFD1048576")}</row>`;
  expect(await outcomes(workbook(rows))).toEqual(["2 ok", "1048576 ok"]);
});

test.each([
  ["under a name", HEADER],
  ["in a plain list", ""],
])("an error cell %s is a finding that shows it", async (_, header) => {
  const errors = ["#N/A", "#REF!", "#DIV/0!", "#NAME?"];
  const rows = errors.map((error) => `<row><c t="e"><f>X()</f><v>${error}</v></c></row>`).join("");
  const findings = (await verdictsOn(workbook(header + rows))).flatMap((verdict) => verdict.findings);
  expect(findings).toMatchObject(errors.map((value) => ({ value, severity: "error" })));
});

test("an error cell under a name that is only likely to mean an identifier is a warning", async () => {
  const file = workbook(
    `<row>${textCell("MaLo-ID Einspeisung")}${textCell("Ort")}</row><row><c t="e"><v>#N/A</v></c></row>`,
  );
  expect(await verdictsOn(file)).toMatchObject([{ findings: [{ value: "#N/A", severity: "warning" }] }]);
});

test("an identifier in a cell with a date's style is still checked", async () => {
  const file = workbook(`${HEADER}<row><c s="1"><v>${BAD_MALO}</v></c></row>`, { styles: STYLES });
  expect(await outcomes(file)).toEqual(["2 check-digit"]);
});

/** The sheet is the first entry of the archive's directory, in which its size stands at byte 24. */
function withSheetSize(size) {
  const file = workbook(HEADER.repeat(100));
  file.writeUInt32LE(size, file.indexOf("PK\x01\x02") + 24);
  return file;
}

test.each([
  ["says that it inflates to 2 GB", () => withSheetSize(2e9), "as a ZIP bomb does"],
  ["is larger than it says", () => withSheetSize(100), "no workbook that can be read"],
  [
    "repeats a long shared text",
    () =>
      workbook(`<row>${'<c t="s"><v>0</v></c>'.repeat(200)}</row>`, {
        strings: `<si><t>${" ".repeat(1e6)}</t></si>`,
      }),
    "as a ZIP bomb does",
  ],
  [
    "nests without end",
    () => workbook("<a>".repeat(200) + "</a>".repeat(200)),
    "no workbook that can be read",
  ],
  [
    "points past the shared texts",
    () => workbook('<row><c t="s"><v>3</v></c></row>'),
    "no workbook that can be read",
  ],
  [
    "has more columns than Excel",
    () => workbook(`<row>${textCell("x", "XFE1")}</row>`),
    "no workbook that can be read",
  ],
  ["is not well-formed", () => workbook("<row><c></row>"), "no workbook that can be read"],
])("a sheet that %s is refused", async (_, make, message) => {
  await expect(verdictsOn(make())).rejects.toThrow(message);
});
