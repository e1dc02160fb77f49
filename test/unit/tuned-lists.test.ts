/** The quick way through a long list against the way that every other line takes. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { readRecords } from "../../src/files/open.ts";
import { definitionOf } from "../../src/identifiers/catalogue.ts";
import { loadList } from "../../src/lists/list-file.ts";
import { columnTests } from "../../src/rules/columns.ts";
import { IdSet } from "../../src/rules/id-set.ts";
import { listKey, listKeyEnd } from "../../src/rules/reference.ts";
import { tempFile } from "../support/cli.ts";
import { damaged, fuzz, fuzzAsync } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MELO, times } from "../support/records.ts";

const limits = { recordBytes: 1e6, depth: 64, values: 1e6, findings: 1e3 };

/** Past the first 64 KB, which are read before the kind of file is known. */
const longList = (id) => `${id}\n`.repeat(70_000 / id.length);

async function linesOf(chunks, takeListed) {
  const found = [];
  for await (const records of readRecords("l", chunks(), { limits, takeListed, ...columnTests({}) }))
    found.push(...records.map(({ line, value, listed }) => `${line} ${listed} ${value}`));
  return found;
}

test("a line that is taken would have been a listed value, and the other records stay as they are", async () => {
  const line = fc.constantFrom(
    MALO,
    MALO,
    BAD_MALO,
    MELO,
    "",
    "-",
    "# A",
    `"${MALO}"`,
    `"A\n${MALO}\n"`,
    `${MALO};1`,
  );
  const lines = fc.array(fc.tuple(line, fc.constantFrom("\n", "\r\n")), { minLength: 5, maxLength: 15 });
  const tails = damaged(
    lines.map((all) => Buffer.from(all.flat().join(""))),
    '\r\n";,# 1',
  );
  const titles = fc.constantFrom("", "", "Liste\n", "MaLo-ID\n", "sep=6\n", `Zählpunkt: ${MELO}\n`);
  const blank = `${" ".repeat(70_000)}\n`;
  let takenInAll = 0;
  await fuzzAsync(
    fc.tuple(titles, tails, fc.integer({ min: 1, max: 200 })),
    async ([title, tail, size]) => {
      async function* chunks() {
        yield Buffer.from(title + `${MALO}\n`.repeat(100) + blank);
        for (let at = 0; at < tail.length; at += size) yield tail.subarray(at, at + size);
      }
      const taken = [];
      const left = await linesOf(chunks, (bytes, start, end) => {
        const value = bytes.toString("latin1", start, end);
        return value !== BAD_MALO && taken.push(`true ${JSON.stringify({ value })}`) > 0;
      });
      const all = await linesOf(chunks, undefined);
      expect(all.filter((record) => left.includes(record))).toEqual(left);
      expect(
        all.filter((record) => !left.includes(record)).map((record) => record.replace(/^\d+ /, "")),
      ).toEqual(taken);
      takenInAll += taken.length;
    },
    0.04,
  );
  expect(takenInAll).toBeGreaterThan(50);
});

test.each([
  ["malo", ["12345678913", "46373559241 ", "# 46323559241"]],
  ["malo", ["12345678913", BAD_MALO]],
  ["malo", ["00000000000"]],
  ["malo", [MELO]],
  ["mastr", ["SNB901234567898AN", "ABR919283764526"]],
  ["eic", ["10YDE-EON------1", "37Y700100MH10008"]],
])("a long list of %s that ends in %j loads as it does with its lines in quotes", async (type, last) => {
  const outcome = (lines) => {
    const file = tempFile("l.txt", `${longList(definitionOf(type).examples[0])}${lines.join("\r\n")}\n`);
    return loadList(file, type, limits).then(
      ({ content }) => [content.size, last.map((id) => content.has(listKey(type, id.trim())))],
      ({ message }) => message.replace(file, ""),
    );
  };
  expect(await outcome(last)).toEqual(await outcome(last.map((line) => `"${line}"`)));
});

test("a key in bytes is the key of the text", () => {
  const ids = fc.string({ unit: fc.constantFrom(..."@AZ[a09") });
  fuzz(fc.tuple(fc.constantFrom("mastr", "eic"), ids), ([type, id]) => {
    const bytes = Buffer.from(`A${id}A`);
    expect(bytes.toString("latin1", 1, listKeyEnd(type, bytes, 1, 1 + id.length))).toBe(listKey(type, id));
  });
});

test("a set of many pages holds each value once, however it was added", () => {
  const ids = times(60_000, (n) => `${n}`.padEnd(6 + (n % 250), "x"));
  const added = ids.filter((_, n) => n % 3 > 0);
  const set = new IdSet();
  for (const id of added) set.addBytes(Buffer.from(`-${id}-`), 1, 1 + id.length);
  for (const id of added) set.add(id);
  expect(set.size).toBe(added.length);
  expect(ids.filter((id, n) => set.has(id) !== n % 3 > 0)).toEqual([]);
  expect(set.has(`${ids[499]}x`)).toBe(false);
});
