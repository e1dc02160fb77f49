import { rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ReferenceKeeper } from "../../src/lists/keeper.ts";
import { describeFindings } from "../../src/rules/describe.ts";
import { IdSet } from "../../src/rules/id-set.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { cli, tempFile } from "../support/cli.ts";
import { xlsx } from "../support/files.ts";
import { fuzz } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";

const limits = { recordBytes: 1e6, depth: 64, values: 1e6, findings: 1e3 };
const HEADER = "type;value;code;reason;until\n";

async function keeping(files, now = Date.now()) {
  const keeper = await ReferenceKeeper.load({ lists: {}, limits, ...files }, now);
  const judge = buildJudge(
    { format: "auto", fields: {}, severity: {}, limits },
    { schemas: () => "no-registry", reference: () => keeper.current },
  );
  const findings = (row) => describeFindings(judge({ value: Buffer.from(JSON.stringify(row)) }), 9);
  return { keeper, findings };
}

test("the packed set holds what a Set holds", () => {
  const ids = fc.array(fc.string({ unit: fc.constantFrom(..."01A"), maxLength: 6 }));
  fuzz(
    fc.tuple(ids, ids),
    ([added, asked]) => {
      const set = new IdSet();
      for (const id of added) set.add(id);
      expect([set.size, ...asked.map((id) => set.has(id))]).toEqual([
        new Set(added).size,
        ...asked.map((id) => added.includes(id)),
      ]);
    },
    0.1,
  );

  const large = new IdSet();
  for (let n = 0; n < 300_000; n += 2) large.add(`${1e10 + n}`);
  expect(times(300_000, (n) => large.has(`${1e10 + n}`)).every((has, n) => has === (n % 2 === 0))).toBe(true);
});

test("what is not listed is a fault, with the one listed ID that is a typo away", async () => {
  const [unseenTypo, twin] = ["46373559241", "46323559241"];
  const listing = async (...ids) =>
    (await keeping({ lists: { malo: tempFile("l.txt", ids.join("\n")) } })).findings;

  const findings = await listing(`${MALO} `, "12345678913");
  expect([findings({ malo: MALO }), findings({ mp_id: MP })]).toEqual([[], []]);
  expect(findings({ malo: unseenTypo })).toMatchObject([
    { code: "not-listed", severity: "error", suggestion: MALO },
  ]);
  expect(findings({ malo: BAD_MALO })).toMatchObject([{ code: "check-digit" }]);
  expect((await listing(MALO, twin))({ malo: unseenTypo })[0].suggestion).toBeUndefined();
});

test("a list may be a table, and a MaStR actor is listed with or without its role", async () => {
  const { findings } = await keeping({
    lists: { mastr: tempFile("l.csv", "Name;MaStR-Nr.\nNetz;SNB901234567898\n") },
  });
  expect([
    findings({ mastr_nr: "SNB901234567898AN" }).length,
    findings({ mastr_nr: "ABR919283764526" }).length,
  ]).toEqual([0, 1]);
});

test.each([
  ["w.csv", `${HEADER}malo;${BAD_MALO};check-digit;Altbestand;31.03.2026\n`],
  [
    "w.yaml",
    `- { type: malo, value: ${BAD_MALO}, code: check-digit, reason: Altbestand, until: 2026-03-31 }`,
  ],
])(
  "a waiver in %s makes exactly its fault a warning, to the end of its last day in Germany",
  async (name, content) => {
    const { keeper, findings } = await keeping(
      { waivers: tempFile(name, content) },
      Date.parse("2026-03-31T21:59:59Z"),
    );
    expect(findings({ malo: BAD_MALO })).toMatchObject([{ severity: "warning", waiver: "Altbestand" }]);
    for (const other of [{ malo: "41373559243" }, { marktpartnerId: BAD_MALO }])
      expect(findings(other)).toMatchObject([{ severity: "error" }]);

    const { hash } = keeper.current;
    await keeper.refresh(Date.parse("2026-03-31T22:00:00Z"));
    expect(findings({ malo: BAD_MALO })).toMatchObject([{ severity: "error" }]);
    expect(keeper.current.hash).not.toBe(hash);
  },
);

test("a file that changes is reloaded, and one that breaks leaves the old in force", async () => {
  const file = tempFile("l.txt", "12345678913\n");
  const { keeper, findings } = await keeping({ lists: { malo: file } });
  expect(await keeper.refresh()).toEqual([]);
  writeFileSync(file, `12345678913\n${MALO}\n`);
  expect([await keeper.refresh(), await keeper.refresh()]).toEqual([[], [{ file }]]);

  for (const breakIt of [
    () => writeFileSync(file, ""),
    () => writeFileSync(file, `12345678913\n${BAD_MALO}`),
    () => rmSync(file),
  ]) {
    breakIt();
    await keeper.refresh();
    const [{ error }] = await keeper.refresh();
    expect(error).toContain(file);
    expect(error).not.toContain(BAD_MALO);
    expect([await keeper.refresh(), findings({ malo: MALO })]).toEqual([[], []]);
  }
});

test.each([
  [
    "w.csv",
    `${HEADER}malo;x;check-digit;;2027-01-01`,
    ":2: a waiver needs type, value, code, reason and until, and this one has no reason.",
  ],
  ["w.csv", `${HEADER}mallo;x;length;r;2027-01-01`, ":2: type must be"],
  ["w.csv", `${HEADER}malo;x;typo;r;2027-01-01`, ":2: code must be"],
  ["w.csv", `${HEADER}malo;x;length;r;bald`, ":2: until must be a day"],
  ["w.csv", "", "needs the header"],
  ["w.yaml", "- [", "this is not valid YAML"],
  ["w.yaml", "a: b", "must be a list"],
])("%s with %j is refused at the start", async (name, content, message) => {
  await expect(keeping({ waivers: tempFile(name, content) })).rejects.toThrow(message);
});

test("a waiver file may be empty but for its header", async () => {
  expect((await keeping({ waivers: tempFile("w.csv", HEADER) })).keeper.current.waivers.size).toBe(0);
});

const BAD_MP = "9900357000004";
const row = (value, code = "check-digit") => `mp;${value};${code};Altbestand;31.12.2999\n`;
const sheet = (value) =>
  xlsx({
    Ausnahmen: [
      ["Typ", "Wert", "Code", "Grund", "Gültig bis"],
      ["mp", value, "check-digit", "Altbestand", "31.12.2999"],
    ],
  });

test.each([
  ["German headers", `Typ;Wert;Code;Grund;Gültig bis\n${row(BAD_MP)}`],
  ["Windows-1252", Buffer.from(`Typ;Wert;Code;Begründung;gültig bis\n${row(BAD_MP)}`, "latin1")],
  [
    "a title, and no umlauts",
    `Ausnahmen\n\nID-Typ;Kennung;Fehlercode;Begruendung:;GUELTIG_BIS\n${row(BAD_MP)}`,
  ],
  ["a report's columns", `Befund;Typ;Wert;Code;Grund;Bis\nDie Prüfziffer ist 4.;${row(BAD_MP)}`],
  ["the market's word", `${HEADER}MP-ID;${BAD_MP};Check Digit;Altbestand;31.12.2999`],
  ["the market's other word", `${HEADER}Marktpartner;${BAD_MP};check-digit;Altbestand;31.12.2999`],
  ["a number that lost no digit", HEADER + row("9,900357000004E+12")],
  ["a number cell", await sheet(Number(BAD_MP))],
])("a waiver file with %s is in force", async (_, content) => {
  const { keeper, findings } = await keeping({ waivers: tempFile("w", content) });
  expect(findings({ mp_id: BAD_MP })).toMatchObject([{ severity: "warning", waiver: "Altbestand" }]);
  expect(keeper.warning("person")).toBeUndefined();
});

test.each([
  ["9,90036E+12", HEADER + row("9,90036E+12")],
  ["9.9e+12", HEADER + row("9.9e+12")],
  ["9900360000000", await sheet(9.90036e12)],
  ["1234567890123450", await sheet(1.23456789012345e15)],
])("the rounded value %s is named, but not to a log", async (value, content) => {
  const waivers = tempFile("w", content);
  const { keeper } = await keeping({ waivers });
  expect(keeper.warning("person")).toMatch(/Format the column as text/);
  expect(keeper.warning("person")).toContain(
    `${waivers}:2: a spreadsheet seems to have rounded the value "${value}"`,
  );
  expect(keeper.warning("log")).toBe(keeper.warning("person").replace(` "${value}"`, ""));
});

test("a value that is rounded in the data can be waived, with no warning", async () => {
  const { keeper, findings } = await keeping({
    waivers: tempFile("w.csv", HEADER + row("9,90036E+12", "number-format")),
  });
  expect(findings({ mp_id: "9,90036E+12" })).toMatchObject([{ severity: "warning" }]);
  expect(keeper.warning("person")).toBeUndefined();
});

test("check names a rounded waiver, and goes on", async () => {
  const waivers = tempFile("w.csv", HEADER + row("9,90036E+12") + row("9,90098E+12"));
  const { code, stderr } = await cli(["check", "--waivers", waivers], { input: `{"mpId":"${BAD_MP}"}` });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/"9,90036E\+12".*1 more, the next at .*w.csv:3/)]);
});
