import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig } from "../../src/config/load.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { cli, jsonLines, tempFile, tempFolder } from "../support/cli.ts";
import { BAD_MALO, MALO, MP, seeded, times } from "../support/records.ts";

function folderWith(files) {
  const cwd = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(cwd, name, ".."), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return (args, options = {}) => cli(args, { cwd, ...options });
}

const CLEAN = `malo;mp_id\n${MALO};${MP}\n`;

test("prints findings as file:line, then a table per type, and exits 1", async () => {
  const run = folderWith({
    "a.json": JSON.stringify([{ malo: MALO }, { ort: "Köln", mp_id: MP, malo: BAD_MALO }], null, 2),
  });
  expect(await run(["check", "a.json"])).toEqual({
    code: 1,
    stderr: "",
    stdout: `a.json:8: error check-digit: malo "41373559242": the check digit is 2, but the first ten digits give 1. Any of the eleven may be wrong.

type  name     checked  valid  warning  invalid
malo  MaLo-ID        2      1        0        1
mp    MP-ID          1      1        0        0

2 records: 1 valid, 1 faulty
`,
  });
});

test("--json gives one object a record, from standard input too", async () => {
  const { code, stdout } = await cli(["check", "--json"], {
    input: gzipSync(`{"malo":"${MALO}"}\n\n{"malo":"${BAD_MALO}"}\n`),
  });
  expect(code).toBe(1);
  expect(jsonLines(stdout)).toMatchObject([
    {
      file: "-",
      record: 1,
      line: 1,
      valid: true,
      ids: [{ path: "malo", type: "malo", value: MALO }],
      findings: [],
    },
    {
      file: "-",
      record: 2,
      line: 3,
      valid: false,
      findings: [{ path: "malo", type: "malo", value: BAD_MALO, code: "check-digit", expected: "1" }],
    },
  ]);
});

test("a folder stands for the data files in it, and says what it passed over", async () => {
  const run = folderWith({
    "d/a.csv": CLEAN,
    "d/deep/b.csv.gz": gzipSync(CLEAN),
    "d/photo.png": "x",
    "d/.hidden.csv": "x",
  });
  expect(await run(["check", "d"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("2 records: 2 valid"),
    stderr: expect.stringContaining("d/photo.png"),
  });
});

test("a missing file is exit 2, and the others are still checked", async () => {
  expect(await folderWith({ "a.csv": CLEAN })(["check", "gone.csv", "a.csv"])).toMatchObject({
    code: 2,
    stderr: "makogate: gone.csv: cannot be read: there is no such file.\n",
    stdout: expect.stringContaining("1 record: 1 valid"),
  });
});

test("a file with no identifier field is never clean, and the flag that it names helps", async () => {
  const run = folderWith({
    "a.csv": `name;ZZ LOK;plz\na;${MALO};50667\nb;12345678913;50667\nc;${BAD_MALO};1\n`,
    "empty.csv": "",
  });
  const first = await run(["check", "a.csv"]);
  expect(first).toMatchObject({ code: 2, stdout: "" });
  expect(first.stderr).toContain("Add: --field 'ZZ LOK=malo'\n");
  expect(await run(["check", "a.csv", "--field", "ZZ LOK=malo"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^a.csv:4: /),
  });
  expect(await run(["check", "empty.csv"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("holds no record"),
  });
});

test("takes its rules, lists and waivers from a config, beside which they lie", async () => {
  const run = folderWith({
    "c/makogate.yaml":
      "lists: { malo: known.txt }\nwaivers: waivers.csv\nroutes: [{ input: t, fields: { zz: malo } }]",
    "c/known.txt": `${MALO}\n`,
    "c/waivers.csv": `type;value;code;reason;until\nmalo;${BAD_MALO};check-digit;Altbestand;31.12.2999\n`,
    "a.csv": `zz;x\n${MALO};1\n${BAD_MALO};1\n46373559241;1\n`,
  });
  const { code, stdout } = await run(["check", "-c", "c/makogate.yaml", "a.csv"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /^a.csv:3: warning check-digit: .* Waived: Altbestand\na.csv:4: error not-listed: .* the list has 41373559241\.\n/,
  );
});

test("--type says what a list holds, and --lang de speaks German", async () => {
  const { stdout } = await cli(["check", "--type", "mp", "--lang", "de"], { input: `${MALO}\n` });
  expect(stdout).toMatch(/^-:1: Fehler wrong-type: "41373559241": Das ist ein gültiger Wert vom Typ MaLo-ID/);
});

test("nothing in a file can drive the terminal", async () => {
  const input = JSON.stringify({ "a\u001b[2J": { malo: "4137\u009b\u202e\u0007" } });
  for (const flags of [[], ["--json"]]) {
    const { stdout } = await cli(["check", ...flags], { input });
    expect(stdout).toContain("[2J");
    expect(stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  }
});

test("discover proposes what the values prove, and run's loader takes its config as it is", async () => {
  const random = seeded(5);
  const digits = (count) => times(count, () => Math.floor(random() * 10)).join("");
  const completed = (body, weight) =>
    body + ((10 - ([...body].reduce((sum, digit, at) => sum + digit * (at % 2 ? weight : 1), 0) % 10)) % 10);
  const rows = times(200, (n) => ({
    malo_id: inventId(random, "malo"),
    ZZ_LOK: n % 10 ? inventId(random, "malo") : digits(11),
    partner: [{ "code: #1": Number(inventId(random, "mp")) }],
    ort: inventId(random, n % 2 ? "malo" : "melo"),
    punkt: inventId(random, "melo"),
    produkt: completed(`999${digits(9)}`, 2),
    ean: completed(`400${digits(9)}`, 3),
    ustid: `DE${digits(9)}`,
    telefon: `4${digits(10)}`,
    zentrale: MALO,
  }));
  const { code, stdout } = await cli(["discover", tempFile("stamm daten.json", JSON.stringify(rows))]);

  expect(code).toBe(0);
  expect(parse(stdout).routes).toEqual([
    { input: "stamm-daten", fields: { ZZ_LOK: "malo", "partner.code: #1": "mp", ort: "lokation" } },
  ]);
  expect(loadConfig({ config: tempFile("c.yaml", stdout) }, {}).routes[0].fields.ZZ_LOK).toEqual({
    type: "malo",
  });
  expect(stdout).toMatch(
    /ZZ_LOK: malo # 18\d of 200 different values pass the check of malo; by chance less than one in a million/,
  );
  expect(stdout).toMatch(/# malo_id: malo # 200 values, 0 faulty/);
  expect(stdout).toMatch(/# punkt: melo # .* no check digit/);
  expect(stdout).not.toMatch(/produkt|ean:|ustid|telefon|\d{11}/);
});

test.each(["MaLo-ID Einspeisung", "Marktlokationen"])(
  "under the title %s, every line of a list is checked",
  async (title) => {
    const { code, stdout } = await folderWith({ "a.csv": `${title}\n${MALO}\n4711\n` })(["check", "a.csv"]);
    expect([code, stdout]).toEqual([1, expect.stringContaining("a.csv:3: error length")]);
  },
);
