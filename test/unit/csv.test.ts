/** The hand-written CSV reader against its plain twins: csv-parse, and rows that are judged as JSON objects. */
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cells } from "../../src/files/csv-cells.ts";
import { RowSplitter } from "../../src/files/csv-splitter.ts";
import { outcomes, verdictsOn } from "../support/files.ts";
import { fuzz, fuzzAsync } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MP } from "../support/records.ts";

const textOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: "max" }).map((parts) => parts.join(""));

function bySplitter(bytes, padded, chunkSize) {
  const dialect = { delimiter: 0x3b, padded };
  const splitter = new RowSplitter(dialect);
  const rows = [];
  for (let at = 0; at < bytes.length; at += chunkSize)
    rows.push(...splitter.add(bytes.subarray(at, at + chunkSize), 1e6));
  rows.push(...splitter.end());
  expect(rows.map(({ line }) => line)).toEqual(
    rows.map(
      (_, at) =>
        rows
          .slice(0, at)
          .map((row) => row.bytes)
          .join("")
          .split("\n").length,
    ),
  );
  return splitter.pendingBytes > 0
    ? "open quote"
    : rows.map((row) => new Cells(row.bytes, 0, dialect).row().cells);
}

function byLibrary(bytes, padded) {
  try {
    return parse(bytes, {
      delimiter: padded ? ["; ", ";"] : ";",
      record_delimiter: ["\r\n", "\n"],
      relax_quotes: true,
      relax_column_count: true,
    });
  } catch (error) {
    return error.code === "CSV_QUOTE_NOT_CLOSED" ? "open quote" : error;
  }
}

test("splits as csv-parse does, wherever the chunks end", () => {
  const texts = textOf("a", "ü", ";", ";", " ", '"', '""', "\n", "\r\n", "\r");
  fuzz(fc.tuple(texts, fc.boolean(), fc.integer({ min: 1, max: 70 })), ([text, padded, chunkSize]) => {
    const bytes = Buffer.from(text);
    expect(bySplitter(bytes, padded, chunkSize)).toEqual(byLibrary(bytes, padded));
  });
});

test("a row that is judged in place gets the verdict of its JSON object", async () => {
  const header = "malo;sparte;;mpId";
  const values = [MALO, BAD_MALO, MP, `"${MP}"`, "GAS", "ä", `bo4e://Marktlokation/${BAD_MALO}`];
  const texts = textOf(...values, ...";;;;\n\n\n ", "\r\n", '"', '"a""b"', `\n${header}\n`);
  let findings = 0;
  await fuzzAsync(
    fc.tuple(texts, fc.constantFrom("utf8", "latin1")),
    async ([text, encoding]) => {
      const file = Buffer.from(`${header}\n${text}`, encoding);
      const verdicts = await verdictsOn(file);
      expect(verdicts).toEqual(await verdictsOn(file, { inPlace: false }));
      findings += verdicts.flatMap((verdict) => verdict.findings).length;
    },
    0.3,
  );
  expect(findings).toBeGreaterThan(100);
});

test("valid RFC 4180 is never refused, and has the rows and values that csv-parse finds", async () => {
  const text = fc
    .array(fc.constantFrom("Weg 1", "ü", " ", ...',;\t|"', "\n", "\r\n", "---", MALO), { maxLength: 8 })
    .map((parts) => parts.join(""));
  const row = fc.tuple(text, fc.constantFrom(MALO, BAD_MALO), text);
  const style = fc.record({
    delimiter: fc.constantFrom(",", ";"),
    end: fc.constantFrom("\r\n", "\n"),
    quotesAll: fc.boolean(),
    hasLastEnd: fc.boolean(),
  });
  await fuzzAsync(
    fc.tuple(fc.array(row, { minLength: 1 }), style),
    async ([rows, { delimiter, end, quotesAll, hasLastEnd }]) => {
      const written = (cell) =>
        quotesAll || /["\r\n]/.test(cell) || cell.includes(delimiter)
          ? `"${cell.replaceAll('"', '""')}"`
          : cell;
      const lines = [["name", "malo_id", "adresse"], ...rows].map((cells) =>
        cells.map(written).join(delimiter),
      );
      const file = lines.join(end) + (hasLastEnd ? end : "");
      const found = (await verdictsOn(file)).map(({ ids, findings }) => [ids[0]?.value, findings.length]);
      expect(found).toEqual(
        parse(file, { delimiter, columns: true }).map(({ malo_id }) => [malo_id, Number(malo_id !== MALO)]),
      );
    },
    0.3,
  );
});

test.each([
  ["an address on two lines", `malo_id,adresse\n${MALO},"Weg 1\n12345 Stadt, Hinterhaus"\n`, ["2 ok"]],
  [
    "a stray quote that a quoted cell ends",
    `malo;name\n${MALO};"Post\n${BAD_MALO};"Meier"\n`,
    ["2 open-quote"],
  ],
  ["a stray quote that the next row ends", `a;b;malo\nx;"Post;${BAD_MALO}\n"y";${MALO}\n`, ["2 open-quote"]],
  ["quotes within one line", `malo;name\n${MALO};"Krone" KG\n${BAD_MALO};x\n`, ["2 ok", "3 check-digit"]],
])("%s", async (_, file, expected) => {
  expect(await outcomes(file)).toEqual(expected);
});
