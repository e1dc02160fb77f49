/** A document past the limit of a record, read piece by piece, against the same document read whole. */
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cli, tempFile } from "../support/cli.ts";
import { outcomes, verdictsOn } from "../support/files.ts";
import { damaged, fuzzAsync } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MELO, MP, times } from "../support/records.ts";

const limits = { recordBytes: 2000 };
const BAD_MP = "9900357000004";
const malo = (n) => (n % 7 ? MALO : BAD_MALO);

function summary(verdicts) {
  const all = (pick) => verdicts.flatMap(pick).sort();
  return {
    ids: all(({ ids }) => ids.map(({ path, value }) => `${path}=${value}`)),
    // A missing field has no line of its own.
    findings: all(({ findings }) =>
      findings.map(
        ({ line, path, code, severity }) => `${code === "missing" ? "" : line} ${path} ${code} ${severity}`,
      ),
    ),
  };
}

async function expectSameInPieces(file, fields = {}) {
  const whole = await verdictsOn(file, { fields });
  expect(summary(whole).findings.length).toBeGreaterThan(0);
  for (const chunkSize of [13, 1999, 1 << 16]) {
    const pieces = await verdictsOn(file, { fields, limits, chunkSize });
    expect(pieces.length).toBeGreaterThan(whole.length);
    expect(summary(pieces)).toEqual(summary(whole));
  }
}

const items = times(100, (n) => ({ note: '],"[{\\ü', malo: malo(n), nr: n % 9 ? MALO : null }));
const field = (type, required = false) => ({ type, required });

test.each([
  ["members around the bulk", { meta: { mp_id: BAD_MP, tags: [1, 2] }, data: items, end: { mp_id: BAD_MP } }],
  ["a bulk deep down", { a: 1, b: { mp_id: MP, c: { d: items, malo: BAD_MALO } } }],
  ["two bulks", { first: items, mp_id: BAD_MP, second: items }],
  ["a bulk of identifiers", { maloIds: times(300, malo) }],
  ["a bulk of arrays", { rows: items.map((item) => [item, item]) }],
  ["bulks in a bulk", { groups: [items[0], { mp_id: BAD_MP, items, malo: BAD_MALO }, items[7], { items }] }],
  [
    "a bulk in an item of the file's array",
    [items[0], { data: { stammdaten: { MARKTLOKATION: items } } }, items[0]],
  ],
  [
    "a sibling that qualifies the bulk",
    { lokationsTyp: "MELO", lokationsId: times(99, (n) => (n ? MELO : MALO)) },
  ],
  ["an envelope", { specversion: "1.0", type: "t", source: "s", id: "1", data: { items } }],
])("JSON with %s", async (_, document) => {
  await expectSameInPieces(JSON.stringify(document).replace("{", "{\n"));
  await expectSameInPieces(`\n${JSON.stringify(document, null, 1)}\n`);
});

test("JSON with a bulk of documents in texts, whose findings have no line of their own", async () => {
  const rows = JSON.stringify(items.map((item) => JSON.stringify(item)));
  await expectSameInPieces(`{"malo":"${BAD_MALO}","rows":${rows}\n}`);
});

test("configured paths and required fields hold for JSON in pieces", async () => {
  const document = { meta: { von: BAD_MP, text: "x".repeat(300) }, data: [{}, ...items], ende: { an: MP } };
  await expectSameInPieces(JSON.stringify(document, null, 1), {
    "data.nr": field("malo", true),
    malo: field("malo", true),
    "meta.von": field("mp", true),
    "ende.an": field("mp", true),
    nirgends: field("mp", true),
  });
});

test.each([
  ["broken.json.gz", gzipSync, 2],
  ["broken.json", Buffer.from, 1],
])("a field of %s, which broke off, does not count for the next file", async (name, pack, exitCode) => {
  const config = { limits, routes: [{ input: "in", fields: { von: field("mp", true) } }] };
  const broken = pack(JSON.stringify({ von: MP, data: times(20, () => items).flat() }));
  const { code, stdout } = await cli([
    ...["check", "-c", tempFile("makogate.yaml", JSON.stringify(config))],
    tempFile(name, broken.subarray(0, -20)),
    tempFile("next.json", JSON.stringify({ data: items }, null, 1)),
  ]);
  expect([code, stdout]).toEqual([exitCode, expect.stringMatching(/next\.json:.* missing: von/)]);
});

test("in a bulk, a broken or overlong item costs only itself, and an end that is missing is said", async () => {
  const good = times(99, () => `{"malo":"${MALO}"}`);
  const file = `{"data":[\n${[...good, "{nope}", `"${"x".repeat(3000)}"`, `{"malo":"${BAD_MALO}"}`].join(",\n")},\n`;
  expect((await outcomes(file, { limits })).slice(98)).toEqual([
    "100 ok",
    "101 syntax",
    "102 too-large",
    "103 check-digit",
    "104 cut-off",
  ]);
});

test("a large JSON document with no long array is too large, and the next is still read", async () => {
  const map = JSON.stringify(Object.fromEntries(items.entries()), null, 1);
  expect((await outcomes(`${map}{"malo":"${MALO}"}`, { limits })).map((text) => text.split(" ")[1])).toEqual([
    "too-large",
    "ok",
  ]);
});

test("a document on one line is not taken for JSON Lines where its first megabyte ends in a brace", async () => {
  const long = times(300, () => `"${"x".repeat(1000)}"`);
  const file = `{"pad":"${"x".repeat(2 ** 20 - 19)}","data":[{},${long},{"malo":"${BAD_MALO}"}]}`;
  expect(file[2 ** 20]).toBe("}");
  const found = await outcomes(file.replace("x", ""), { limits: { recordBytes: 1_300_000 } });
  expect(found.at(-1)).toBe("1 check-digit");
});

function message(reference, type, segments, lost = 0) {
  const all = [`UNH+${reference}+${type}:D:11A:UN:S2.1`, `NAD+MS+${BAD_MP}::293`, ...segments];
  return [...all, `UNT+${all.length + 1 + lost}+${reference}`];
}
const transactions = (count) =>
  times(count, (n) => [`IDE+24+V?'${n}`, `LOC+Z16+${malo(n)}`, "CCI+++ZB3", `CAV+Z88:${MP}`]).flat();
const readings = times(20, (n) => [`LOC+172+${malo(n)}`, "LIN+1", ...times(20, () => "QTY+220:1")]).flat();
const interchange = (...messages) =>
  [`UNB+UNOC:3+${BAD_MP}:500+${MP}:500+1:1+R`, ...messages.flat(), `UNZ+${messages.length}+R`, ""].join(
    "'\n",
  );
const LONG_MESSAGE = interchange(message(1, "UTILMD", transactions(80)));

test.each([
  ["many messages", interchange(...times(50, (n) => message(n, "UTILMD", transactions(n % 3))))],
  ["one message of many transactions", LONG_MESSAGE],
  [
    "a message that has lost segments",
    interchange(message(1, "UTILMD", transactions(80), 2), message(2, "UTILMD", [])),
  ],
  ["a long message with no transactions", interchange(message(1, "MSCONS", readings))],
  [
    "separators of its own",
    `UNA|*,# ~${LONG_MESSAGE.replace(/[:+?']/g, (mark) => "|*#~"[":+?'".indexOf(mark)])}`,
  ],
  ["no line breaks", LONG_MESSAGE.replaceAll("\n", "")],
  ["no interchange around it", `${message(1, "UTILMD", transactions(80)).join("'\n")}'`],
  ["other interchanges around it", [interchange(), LONG_MESSAGE, LONG_MESSAGE].join("")],
])("EDIFACT with %s", async (_, file) => {
  await expectSameInPieces(file, { "LOC+Z17": field("melo", true) });
});

test("an interchange in pieces that is cut off says so after its whole transactions", async () => {
  const found = await outcomes(LONG_MESSAGE.slice(0, -30), { limits });
  expect([found.length, found.at(-2), found.at(-1)]).toEqual([80, "316 ok", "320 cut-off"]);
});

test.each([JSON.stringify({ a: { b: [{ items }, ...items] }, c: items }, null, 1), LONG_MESSAGE])(
  "a document in pieces gives verdicts however it is damaged (%#)",
  async (file) => {
    const check = async (bytes) => {
      const start = Buffer.from(file.slice(0, 20));
      expect(await verdictsOn(Buffer.concat([start, bytes]), { limits, chunkSize: 700 })).not.toEqual([]);
    };
    await fuzzAsync(damaged(fc.constant(Buffer.from(file.slice(20))), "'\"+?\n,{}[]\\"), check, 0.05);
  },
);
