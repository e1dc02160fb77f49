import { gzipSync } from "node:zlib";
import { compress as zstd } from "@mongodb-js/zstd";
import fc from "fast-check";
import { compressSync as snappy } from "snappy";
import { describe, expect, test } from "vitest";
import { FileError } from "../../src/files/record.ts";
import { avroFile, outcomes, verdictsOn, xlsx } from "../support/files.ts";
import { AVRO_SCHEMA, asEdifact, asXml, CASES, essence } from "../support/formats.ts";
import { damaged, fuzzAsync } from "../support/fuzz.ts";
import { findingsIn } from "../support/judge.ts";
import { BAD_MALO, MALO, MELO, MP, times } from "../support/records.ts";

const ROWS = CASES.map(([row]) => row);
const TABLE = [Object.keys(ROWS[0]), ...ROWS.map(Object.values)];
const csv = (delimiter, table = TABLE, end = "\n") =>
  table
    .map(
      (cells) =>
        cells
          .map((cell) => (/[,;\n"]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
          .join(delimiter) + end,
    )
    .join("");
const interchange = (row) => `UNB+UNOC:3+++1:1+R'\n${asEdifact(row)}\nUNZ+1+R'\n`;
const jsonLines = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const xmlList = `<?xml version="1.0"?>\n<Rows>\n<!-- <Row> -->\n${ROWS.map(asXml).join("\n")}\n</Rows>`;
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

const FILES = {
  "JSON Lines": jsonLines,
  "a JSON array": JSON.stringify(ROWS, null, 2),
  "a JSON array on one line": JSON.stringify(ROWS),
  "JSON documents": ROWS.map((row) => JSON.stringify({ note: '"}]\\', ...row }, null, 1)).join("\n"),
  "JSON Lines in UTF-16 with CRLF and empty lines": utf16(jsonLines.replaceAll("\n", "\r\n\r\n")),
  CSV: csv(","),
  "CSV with ;": csv(";"),
  "CSV with a blank after each delimiter": csv("; "),
  "CSV with a stray NUL": csv(
    ";",
    TABLE.map((cells, row) => [...cells, row === 1 ? "a\0b" : "c"]),
  ),
  TSV: csv("\t"),
  "CSV with a byte order mark and CRLF": `\ufeff${csv(";", TABLE, "\r\n")}`,
  "CSV from an old Mac": csv(";", TABLE, "\r"),
  "CSV with no last line end": csv(";").trimEnd(),
  "CSV with sep=": `sep=|\n${csv("|")}`,
  "CSV in Windows-1252": Buffer.from(csv(";"), "latin1"),
  "TSV in UTF-16": utf16(csv("\t")),
  "TSV in big-endian UTF-16 with no mark": Buffer.from(csv("\t"), "utf16le").swap16(),
  "CSV with titles and empty rows": csv(";", [
    ["Marktlokation", "", ""],
    [],
    ["Stand: 1.4.2026;\nvorläufig"],
    TABLE[0],
    ["", "", ""],
    ...TABLE.slice(1),
  ]),
  "CSV with other headers, repeated": csv(
    ";",
    [0, 1, 2, 0, 3, 4, 5, 6].map((row) => (row ? TABLE[row] : [" MP-ID ", "\tMALO", "Messlokations Id"])),
  ),
  XLSX: await xlsx({ Hinweise: [["Stand"], [20260401]], Daten: [["Export"], [], ...TABLE] }),
  EDIFACT: ROWS.map(interchange).join(""),
  "EDIFACT with a UNA each": ROWS.map((row) => `UNA:+,? '${interchange(row)}`).join(""),
  XML: xmlList,
  "XML in UTF-16": utf16(xmlList),
  Avro: await avroFile(AVRO_SCHEMA, ROWS, { blockSize: 150 }),
  "Avro with deflate": await avroFile(AVRO_SCHEMA, ROWS, { codec: "deflate" }),
  "Avro with snappy": await avroFile(AVRO_SCHEMA, ROWS, {
    codec: "snappy",
    codecs: { snappy: (block, done) => done(null, Buffer.concat([snappy(block), Buffer.alloc(4)])) },
  }),
  "Avro with zstandard": await avroFile(AVRO_SCHEMA, ROWS, {
    codec: "zstandard",
    codecs: { zstandard: (block, done) => zstd(block).then((packed) => done(null, packed)) },
  }),
};

const findingsOf = async (...file) => (await verdictsOn(...file)).map(({ findings }) => essence(findings));

describe.each(Object.entries(FILES))("%s", (_, content) => {
  test("gives the same verdicts, gzipped too, wherever its chunks end", async () => {
    const expected = CASES.map(([, findings]) => findings);
    for (const chunkSize of [1, 7, 1 << 16])
      expect(await findingsOf(content, { chunkSize })).toEqual(expected);
    expect(await findingsOf(gzipSync(content))).toEqual(expected);
  });

  test("gives verdicts or a clear error however it is damaged", async () => {
    await fuzzAsync(
      damaged(fc.constant(Buffer.from(content)), "<>/'\";\n{}[]\\?"),
      async (bytes) => {
        const result = await verdictsOn(bytes, { chunkSize: 64 }).catch((error) => error);
        if (!Array.isArray(result)) expect(result).toBeInstanceOf(FileError);
      },
      0.03,
    );
  });
});

const [good, faulty] = [JSON.stringify({ malo: MALO }), JSON.stringify({ malo: BAD_MALO })];
const row = (malo) => `<Row><malo>${malo}</malo></Row>`;

test.each([
  [
    "JSON Lines",
    `{"malo":"41\n${good}\n\nnot json\n${faulty}\n{"a`,
    ["1 cut-off", "2 ok", "4 syntax", "5 check-digit", "6 cut-off"],
  ],
  [
    "a JSON array",
    `[\n${good},\n{"malo":nope},\n${faulty},\n{"a":`,
    ["2 ok", "3 syntax", "4 check-digit", "5 cut-off"],
  ],
  ["a JSON array that lost its end", `[\n${good},\n`, ["2 ok", "3 cut-off"]],
  [
    "CSV",
    `name;malo;ort\n"a\nb";${MALO};x\nc;d;${MALO};x\ne;${BAD_MALO}\nf;4137`,
    ["2 ok", "4 columns", "5 check-digit", "6 columns"],
  ],
  ["CSV with an open quote", `name;malo\na;${MALO}\n"b;${MALO}\nc;${MALO}\n`, ["2 ok", "3 open-quote"]],
  [
    "EDIFACT",
    `${interchange(ROWS[0]).slice(0, 70)}\n${interchange(ROWS[1])}${interchange(ROWS[0]).slice(0, -9)}`,
    ["1 cut-off", "3 check-digit", "6 cut-off"],
  ],
  [
    "XML",
    `<Rows>\n${row(MALO)}\n<Row><malo>&</Row>\n${row(BAD_MALO)}\n<Row><malo>`,
    ["2 ok", "3 cut-off", "4 check-digit", "5 cut-off"],
  ],
  [
    "XML with an element that is never closed",
    `<Rows>\n${row(MALO)}\n${row(MALO)}\n<Row>\n${row(BAD_MALO)}\n</Rows>${" ".repeat(1 << 20)}`.replace(
      "<Rows>",
      `<Rows>${row(MALO)}`,
    ),
    ["1 ok", "2 ok", "3 ok", "4 cut-off", "5 check-digit"],
  ],
  [
    "CSV with a stray quote",
    `malo;name\n${MALO};"Alte Post\n${BAD_MALO};Meier\n${MALO};Zur "Krone" KG\n${BAD_MALO};x\n`,
    ["2 open-quote", "5 check-digit"],
  ],
  ["XML that lost its end", `<Rows>\n${row(MALO)}\n${row(MALO)}\n`, ["2 ok", "3 ok", "1 cut-off"]],
])("in %s, the records after a broken one are still checked", async (_, content, expected) => {
  expect(await outcomes(content)).toEqual(expected);
});

test("an Avro file that is cut off says so after its whole blocks", async () => {
  const found = await outcomes(FILES.Avro.subarray(0, -20));
  expect([found[0], found.at(-1)]).toEqual(["1 ok", expect.stringMatching(/cut-off$/)]);
});

test.each([
  // A snappy block begins with its inflated size, here 1 GiB.
  ["snappy", Buffer.from("8080808004000000000000", "hex")],
  // One zstd frame of 4,096 blocks, each a byte repeated 128 Ki times.
  ["zstandard", Buffer.from(`28b52ffd0038${"02001000".repeat(4095)}03001000`, "hex")],
])("an Avro block that %s would inflate past the bound is refused", async (codec, bomb) => {
  const file = await avroFile(AVRO_SCHEMA, ROWS, {
    codec,
    codecs: { [codec]: (_, done) => done(null, bomb) },
  });
  await expect(verdictsOn(file)).rejects.toThrow("inflates to more than 256 MiB");
});

test("a record past the limit costs only itself", async () => {
  const long = JSON.stringify({ pad: "x".repeat(500) });
  const options = { chunkSize: 50, limits: { recordBytes: 200 } };
  expect(await outcomes(`${good}\n${long}\n${faulty}`, options)).toEqual([
    "1 ok",
    "2 too-large",
    "3 check-digit",
  ]);
  expect(await outcomes(`[${good},\n${long},\n${faulty}]`, options)).toEqual([
    "1 ok",
    "2 too-large",
    "3 check-digit",
  ]);
});

test("a small XML document is one record, and a large one is split where it repeats", async () => {
  const document = (rows) =>
    `<Export>\n<Kopf><mp_id>9900357000004</mp_id></Kopf>\n<Daten>\n${times(rows, () => `${row(MALO)}\n`).join("")}</Daten></Export>`;
  expect(await outcomes(document(3))).toEqual(["1 check-digit"]);
  const found = await outcomes(document(40_000), { chunkSize: 9999 });
  expect([found.length, found[0], found.at(-2), found.at(-1)]).toEqual([
    40_001,
    "4 ok",
    "40003 ok",
    "1 check-digit",
  ]);
});

test.each([
  ["bare", `${MALO}\n${MP}\n9,90036E+12\n${MELO} \nn/a\n`],
  ["with a title and a comment", `Unsere Nummern\n\n${MALO}\n# alt\n"${MP}"\n9,90036E+12\n${MELO} \nn/a`],
])("a plain list, %s", async (_, content) => {
  expect(await findingsOf(content)).toEqual([
    [],
    [],
    ["mp number-format"],
    ["melo whitespace"],
    ["null placeholder"],
  ]);
});

test("a single column with a known name is judged as that type", async () => {
  expect(await findingsOf(`MaLo-ID\n${MALO}\n${MP}\n4,13736E+10\n`)).toEqual([
    [],
    ["malo wrong-type"],
    ["malo number-format"],
  ]);
});

test("numeric cells are read as their digits, and digits that a spreadsheet destroyed are named", async () => {
  const [whole, rounded] = await verdictsOn(
    await xlsx({
      A: [
        ["malo", "mp_id"],
        [Number(MALO), Number(MP)],
        [41373600000, 9900360000000],
      ],
    }),
  );
  expect(whole).toMatchObject({ line: 2, findings: [], ids: [{ value: MALO }, { value: MP }] });
  expect(rounded.findings).toMatchObject(
    times(2, () => ({ code: "number-format", message: expect.stringContaining("cannot be restored") })),
  );
});

test("the Paket list is read under the standard's column names, and its dates need not lie ahead", async () => {
  const header = [
    "Paket-ID",
    "Bezeichnung Paket-ID",
    "bisheriger Netzbetreiber\n(Netzbetreiber alt)",
    "zukünftiger Netzbetreiber (Netzbetreiber neu)",
    "geplanter Änderungszeitpunkt",
    "Änderungszeitpunkt",
    "NB-Wechsel findet nicht statt",
  ];
  const table = (first, second) => [
    header,
    ["P9705070235", "München Süd", MP, "", first, "", "nein"],
    ["P9705070235", "Nord", MP, "4006381333931", "", second, ""],
    ["P9705070235", "Ost", MP, "", "", "", "X"],
    ["P9705070235", "West", MP, MP, "", first, ""],
  ];
  const expected = ["ok", "not-first-of-month", "ok", "same-operator"];
  const reasons = async (content) => (await outcomes(content)).map((outcome) => outcome.split(" ")[1]);
  expect(await reasons(Buffer.from(csv(";", table("01.04.2020 00:00", "15.04.2020")), "latin1"))).toEqual(
    expected,
  );
  expect(
    await reasons(await xlsx({ Liste: table(new Date("2020-04-01Z"), new Date("2020-04-15Z")) })),
  ).toEqual(expected);
});

test.each([
  [gzipSync(jsonLines).subarray(0, -30), "its gzip data is cut off"],
  [Buffer.from("PK\x03\x04 not a workbook", "latin1"), "no workbook"],
  [Buffer.from("\xd0\xcf\x11\xe0 old", "latin1"), "Save it as XLSX"],
  [Buffer.from([0x89, 0x50, 0, 0, 0, 1]), "no format that makogate reads"],
])("a file that cannot be read says why (%#)", async (content, message) => {
  await expect(verdictsOn(content)).rejects.toThrow(message);
});

test("the records of an XML list have the paths that the gate sees in the whole document", async () => {
  const item = "<bilanzkreis><bezeichnung>11XRWENET12345-3</bezeichnung></bilanzkreis>";
  const document = `<Liste><Alle>${item}${item}</Alle></Liste>`;
  const paths = (await verdictsOn(document)).flatMap(({ findings }) =>
    findings.map(({ path, code }) => `${path}:${code}`),
  );
  expect(paths).toEqual(findingsIn(document));
  expect(paths).toHaveLength(2);
});

test.each([
  [
    "a row of data with a known word is no header",
    `ZZ_LOK;Typ\n${MALO};MALO\n${MALO};MALO\n`,
    ["2 ok", "3 ok"],
  ],
  [
    "a title with a known word is no header",
    `Filter:;Marktlokation;aktiv\na;b;malo;c\n1;2;${BAD_MALO};4\n`,
    ["3 check-digit"],
  ],
  ["an object over several lines is not JSON Lines", `{"stammdaten":[\n${faulty}\n]}`, ["1 check-digit"]],
  [
    "a list's faulty first lines are no title",
    `unbekannt\n${MELO.toLowerCase()}\n${MALO}`,
    ["1 placeholder", "2 lowercase", "3 ok"],
  ],
])("%s", async (_, content, expected) => {
  expect(await outcomes(content)).toEqual(expected);
});
