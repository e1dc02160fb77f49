/** `check` reads a file, or says what it has not read. It never calls such a file clean. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { cli, spawnCli, tempFile } from "../support/cli.ts";
import { xlsx } from "../support/files.ts";
import { BAD_MALO, MALO, MELO, MP } from "../support/records.ts";
import { textCell, workbook } from "../support/workbook.ts";

const json = (maloId) => JSON.stringify({ maloId });
const interchange = (id) =>
  `UNA:+.? 'UNB+UNOC:3+${MP}:500+${MP}:500'UNH+1+UTILMD:D:11A:UN:S2.1'LOC+Z16+${id}'UNT+3+1'UNZ+1+R'`;
const sheets = (all) =>
  xlsx(
    Object.fromEntries(
      Object.entries(all).map(([name, rows]) => [
        name,
        rows.map((row) => row.map((value) => (value ? { value } : null))),
      ]),
    ),
  );
const withFormulaIn = (column) =>
  workbook(
    `<row>${textCell("malo_id")}${textCell("Summe")}</row><row>${textCell(MALO)}</row><row><c r="${column}3"><f>X1</f><v/></c></row>`,
  );

test.each([
  ["a dump with keys", `k1\t${json(BAD_MALO)}\nk2\t${json(MALO)}\n`, 1, ":1: error check-digit: maloId"],
  [
    "a dump with JSON keys and a tombstone",
    `{"id":0}:null\n{"id":1}:${json(MALO)}\n`,
    0,
    "1 record: 1 valid",
  ],
  ["a dump with times", `CreateTime:1798761600000\t${MALO}\t${json(MALO)}\n`, 0, "1 record: 1 valid"],
  ["a dump of a delete", `k\t{"op":"d","before":${json(BAD_MALO)}}\nk\t${json(MALO)}\n`, 0, "2 records"],
  ["a key that its value lacks", `${BAD_MALO}\t${json(MALO)}\n`, 2, "line 1 has a key"],
  ["a broken line in a dump", `k1\t${json(MALO)}\nk2\t{"maloId"\n`, 1, ":2: error undecodable"],
  ["a table with no header", `${MALO};Meier\n${MALO};Kurz\n`, 2, "--field 'column 1=malo'"],
  [
    "a title with an ID",
    `Liste zu ${BAD_MALO}\nName;malo\nMeier;${MALO}\n`,
    2,
    "line 1 seems to hold an identifier",
  ],
  ["a title with a date", `Liste 2027-01-02, Kunde 1234567890\nName;malo\nMeier;${MALO}\n`, 0, "1 record"],
  [
    "a role above the header",
    `Absender;9900357000004\nName;Ort;malo\nMeier;Ulm;${MALO}\n`,
    1,
    ":1: error check-digit: Absender",
  ],
  [
    "a merged header",
    `Kunde;Marktlokation;;Messlokation\n;Status;ID;ID\nA;aktiv;${BAD_MALO};${MELO}\n`,
    1,
    "Marktlokation ID",
  ],
  ["a subject line", `Betreff: UTILMD\n\n${interchange(BAD_MALO)}\n`, 1, ":3: error check-digit"],
  ["a subject line with an ID", `Betreff: ${BAD_MALO}\n${interchange(MALO)}\n`, 2, "line 1 seems to hold"],
  [
    "EDIFACT in a first column",
    `nachricht;malo\n${interchange(MALO)};${BAD_MALO}\n`,
    1,
    'malo "41373559242"',
  ],
  ["HTML", "<html><body><table><tr><td>1<br></td></tr></table></body></html>", 2, "an HTML page"],
  [
    "ODS",
    zipSync({ mimetype: Buffer.from("application/vnd.oasis.opendocument.spreadsheet") }, { level: 0 }),
    2,
    "OpenDocument",
  ],
  ["a spreadsheet's error", `Name;malo_id\nMeier;#NV\n`, 1, "a formula that failed"],
  [
    "a sheet with no header",
    await sheets({ A: [["malo_id"], [MALO]], B: [[BAD_MALO]] }),
    2,
    'row 1 of the sheet "B"',
  ],
  [
    "a wider sheet with no header and only a faulty ID",
    await sheets({ A: [["malo_id"], [MALO]], B: [["Meier", BAD_MALO]] }),
    2,
    'row 1 of the sheet "B"',
  ],
  [
    "a sheet with other names",
    await sheets({
      A: [
        ["Name", "ZZ"],
        ["a", MALO],
      ],
      B: [["malo_id"], [MALO]],
    }),
    2,
    'in the sheet "A"',
  ],
  ["a sheet of notes", await sheets({ A: [["malo_id"], [MALO]], B: [["Stand"], ["2027"]] }), 0, "1 record"],
  ["a formula with no result", withFormulaIn("A"), 2, 'row 3 of the sheet "A" has a formula'],
  ["such a formula in another column", withFormulaIn("B"), 0, "1 record"],
  [
    "IDs within texts",
    `malo;Netz\n${["SNB914260344043", "SNB932005890211", "SNB949449256916"].map((id) => `${MALO};Netz GmbH (${id})\n`).join("")}`,
    0,
    "within a longer text",
  ],
])("%s", async (_, content, exit, says) => {
  const { code, stdout, stderr } = await cli(["check", tempFile("f", content)]);
  expect([code, stdout + stderr]).toEqual([exit, expect.stringContaining(says)]);
});

test.each(["413735592", "ca. 41373559241", "41.373.559.241", "#DIV/0!"])(
  "with no header, a column's number names it, and %s in the first row is checked too",
  async (first) => {
    const file = tempFile("f.csv", `Meier;${first}\nKurz;${MALO}\n`);
    expect(await cli(["check", "--field", "column 2=malo", file])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/:1: error \S+ column 2.*2 records/s),
    });
  },
);

test.each([
  ["JSON Lines", "", json],
  ["a dump", "", (id) => `k\t${json(id)}`],
  ["a list", "", (id) => id],
  ["CSV", "Name;malo\n", (id) => `Meier;${id}`],
])("on a pipe, each line of %s is answered before the next is written", async (_, header, line) => {
  const child = spawn(process.execPath, ["dist/cli/main.js", "check", "--json"]);
  onTestFinished(() => void child.kill());
  child.stdin.write(header);
  for (const id of [MALO, BAD_MALO, MALO]) {
    child.stdin.write(`${line(id)}\n`);
    const [answer] = await once(child.stdout, "data");
    expect(JSON.parse(answer).valid).toBe(id === MALO);
  }
  child.stdin.end();
  expect(await once(child, "close")).toEqual([1, null]);
});

test("id takes a lone carriage return for a line's end, also among line feeds", async () => {
  expect((await cli(["id"], { input: `${MALO}\r\n${MP}\r${MALO}\n` })).code).toBe(0);
});

test("a file that was joined from UTF-8 and Windows-1252 is read right in both parts", async () => {
  const line = `${JSON.stringify({ Zählpunkt: MELO })}\n`;
  const file = tempFile("f.jsonl", Buffer.concat([Buffer.from(line), Buffer.from(line, "latin1")]));
  expect((await cli(["check", file])).stdout).toContain("2 records: 2 valid, 0 faulty");
});

test("id reads UTF-16", async () => {
  expect((await cli(["id"], { input: Buffer.from(`\ufeff${MALO}\r\n${MP}\r\n`, "utf16le") })).code).toBe(0);
});

test.each([
  ["41 373 559 242;check-digit", 0],
  ["41 373 559 241;check-digit", 2],
  [`${MALO};check-digit`, 2],
  ["41 373 559 241;not-listed", 2],
  ["41 373 559 241;whitespace", 0],
  ["41 373 559 242;whitespace", 2],
  ["#N/A;length", 0],
])("a waiver for %s is refused with its line only if it can never match", async (cells, exit) => {
  const waivers = tempFile("w.csv", `type;value;code;reason;until\nmalo;${cells};alt;2099-12-31\n`);
  const { code, stderr } = await cli(["check", "--waivers", waivers], { input: json(MALO) });
  expect([code, /w\.csv:2: this waiver can never match/.test(stderr)]).toEqual([exit, exit === 2]);
});

test("the waivers that check writes load and hold, also with blanks between thousands", async () => {
  const input = ["41 373 559 242", "41 373 559 24", "41 373 559 241"].map(json).join("\n");
  const waivers = join(dirname(tempFile("f", "")), "w.csv");
  await cli(["check", "--write-waivers", waivers], { input });
  expect(await cli(["check", "--waivers", waivers], { input })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("w.csv:2: the value has blanks between thousands"),
  });
});

test.each(["#N/A", " #n/a"])("a waiver that calls %j a wrong length holds", async (value) => {
  const waivers = tempFile("w.csv", `type;value;code;reason;until\nmalo;"${value}";length;alt;2099-12-31\n`);
  expect((await cli(["check", "--waivers", waivers], { input: json(value) })).code).toBe(0);
});

test("doctor gives its own exit code to a reader who has left", async () => {
  const list = tempFile("l.txt", `${MALO}\n`);
  const config = tempFile("c.yaml", `lists: { malo: ${list} }`);
  const { child, ended } = spawnCli(["doctor", "-c", config, "--brokers", "127.0.0.1:1", "--input", "a"]);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 1, stderr: "" });
});
