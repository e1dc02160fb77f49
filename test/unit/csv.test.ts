/** The hand-written CSV reader against its plain twins: csv-parse, and rows that are judged as JSON objects. */
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cells } from "../../src/files/csv-cells.ts";
import { RowSplitter } from "../../src/files/csv-splitter.ts";
import { verdictsOn } from "../support/files.ts";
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
