import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { strFromU8, unzipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import { describe, expect, test } from "vitest";
import { isForKey, readFixes } from "../../src/cases/actions/fixes.ts";
import { judgeSchema } from "../../src/config/schema.ts";
import { writeReports } from "../../src/report/report.ts";
import { filesFor } from "../../src/report/senders.ts";
import { writeTable } from "../../src/report/table-file.ts";
import { checkTargets } from "../../src/report/targets.ts";
import { BACKLOG, caseOf, findingOf, manyCases, variedCases } from "../support/cases.ts";
import { jsonLines, tempFolder } from "../support/cli.ts";
import { BAD_MALO, MALO } from "../support/records.ts";

async function write(name, contents, lang = "en", folder = tempFolder()) {
  const report = join(folder, name);
  const notices = await writeReports(
    { subjects: ["stammdaten", "zaehler"], ...contents },
    { report: [report], lang },
  );
  return { report, folder, notices };
}

const varied = (lang = "en") => ({
  cases: variedCases(lang),
  contextNames: ["plz", "ort"],
  backlog: BACKLOG,
});
const csvRows = (file, delimiter = ",") => parse(readFileSync(file), { columns: true, bom: true, delimiter });
const named = ([head, ...rows]) =>
  rows.map((row) => Object.fromEntries(head.map((name, at) => [name, row[at]])));

test("a sheet keeps its columns in their places, and has all that a case says after them", async () => {
  const rows = csvRows((await write("r.csv", varied())).report);
  expect(Object.keys(rows[0]).join()).toBe(
    "status,source,partition,offset,key,path,type,value,corrected,suggestion,code,severity,message,first seen,last seen,held back,consequence," +
      "sender,last day,ready to send,predicted,change,reported at,context: plz,context: ort",
  );
  expect(rows).toMatchObject([
    { sender: "9900357000003", "context: plz": "01067", consequence: "stale downstream since 2026-04-01" },
    { status: "waived", "last day": "2027-03-31", "context: plz": "" },
    { status: "corrected", change: "newly valid", source: "zaehler" },
    { status: "dismissed", code: "", message: expect.stringContaining("No error is on record") },
    { predicted: "yes", change: "newly faulty" },
    { "ready to send": "yes", suggestion: "51238696799" },
  ]);
});

test("JSON Lines has each case whole, and the time of the report", async () => {
  const began = Date.now();
  const lines = jsonLines(readFileSync((await write("r.jsonl", varied())).report, "utf8"));
  const { firstSeen: _, lastSeen: __, ...first } = variedCases("en")[0];
  expect(lines[0]).toMatchObject({ ...first, firstSeen: "2026-03-31T22:30:00.000Z" });
  expect(Date.parse(lines[5].reportedAt)).toBeGreaterThanOrEqual(began);
});

describe("a workbook", () => {
  test("has real dates, identifiers as text, filters, a frozen header and the backlog", async () => {
    const { report } = await write(
      "r.xlsx",
      { ...varied("de"), caseCounts: { open: 3, unread: 1500 } },
      "de",
    );
    const [cases, backlog, about] = await readWorkbook(report);
    expect([cases.sheet, backlog.sheet, about.sheet]).toEqual(["Fälle", "Bestand", "Zum Bericht"]);
    expect(named(cases.data).slice(0, 2)).toMatchObject([
      {
        Wert: BAD_MALO,
        "Kontext: plz": "01067",
        zurückgehalten: 1200,
        "zuerst gesehen": new Date("2026-04-01"),
      },
      { "letzter Tag": new Date("2027-03-31"), Stand: expect.any(Date) },
    ]);
    expect(backlog.data[2]).toEqual([new Date("2026-04-04"), 1, 4, 3]);
    expect(`${about.data}`).toMatch(/Quelle,zaehler.*1\.500 Offsets liegen/);
    const xml = strFromU8(unzipSync(readFileSync(report))["xl/worksheets/sheet1.xml"]);
    expect(xml).toMatch(/<pane ySplit="1"[^>]*state="frozen".*<autoFilter ref="A1:Y7"/);
  });

  test.each([0, 99, 100, 101, 2000])("holds all of %i rows, in order", async (count) => {
    const file = join(tempFolder(), "t.xlsx");
    await writeTable(file, { name: "t", head: ["n"], rows: manyCases(count, (n) => [n]) }, "en");
    expect((await readWorkbook(file))[0].data).toEqual([["n"], ...manyCases(count, (n) => [n])]);
  });

  test("stays readable whatever a cell holds", async () => {
    const file = join(tempFolder(), "t.xlsx");
    const rows = [['<&"]]>'], ["\0\uffff\ud800"], ["ä😀"], ["x".repeat(40_000)]];
    await writeTable(file, { name: "t", head: ["text"], rows }, "en");
    expect((await readWorkbook(file))[0].data.flat()).toEqual([
      "text",
      '<&"]]>',
      "\ufffd".repeat(3),
      "ä😀",
      `${"x".repeat(32_766)}…`,
    ]);
  });

  test("is refused past Excel's limit before anything is written", async () => {
    const [folder, found] = [tempFolder(), caseOf(0, { findings: Array(32).fill(findingOf()) })];
    await expect(write("r.xlsx", { cases: manyCases(32_768, () => found) }, "en", folder)).rejects.toThrow(
      /cannot hold 1,048,576 rows.*\.csv/,
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe("--fixes", () => {
  const fixesIn = async (file) => Object.fromEntries(await readFixes(file, judgeSchema.parse({}).limits));
  const ONE_FIX = {
    "stammdaten:0:1": [expect.objectContaining({ path: "malo", value: BAD_MALO, corrected: MALO })],
  };

  test.each(["en.csv", "de.csv", "en.xlsx", "de.xlsx"])(
    "reads %s, a report of version 0.1.0",
    async (name) => {
      expect(await fixesIn(`test/support/filled-in-reports/${name}`)).toEqual(ONE_FIX);
    },
  );

  test.each([
    ["0042", "42", true],
    [MALO, "4,13736E+10", true],
    ["990035700000312345", "990035700000312000", true],
    ["=Süd ", "'=S?d", true],
    ["a", "", true],
    [MALO, BAD_MALO, false],
    ["51238696781", "4,13736E+10", false],
    ["a", "b", false],
    [null, "a", false],
  ])("the key %s may have become %s in a spreadsheet: %s", (key, shown, fits) => {
    expect(isForKey({ key: shown }, key && Buffer.from(key))).toBe(fits);
  });

  test.each(["en", "de"])("takes no context column for one of the report's own, in %s", async (lang) => {
    const contextNames = ["corrected", "Korrektur", "value", "offset", "Quelle", "path", "constructor"];
    const context = Object.fromEntries(contextNames.slice(0, -1).map((name) => [name, "51238696781"]));
    const contents = { cases: manyCases(3, (n) => caseOf(n, { context })), contextNames, backlog: BACKLOG };
    for (const name of ["r.csv", "r.xlsx", "r.jsonl"])
      await expect(fixesIn((await write(name, contents, lang)).report)).rejects.toThrow(
        "has no corrected value",
      );

    const { report } = await write("r.csv", contents, lang);
    const lines = readFileSync(report, "utf8").split("\n");
    writeFileSync(report, lines.with(2, lines[2].replace(/(4137\d+[,;])/, `$1${MALO}`)).join("\n"));
    expect(await fixesIn(report)).toEqual(ONE_FIX);
  });
});

describe("a file for each sender", () => {
  test("holds that sender's cases, in order, and nothing of the others", async () => {
    const senders = ["SAP", "9900357000003", undefined];
    const cases = manyCases(900, (n) => caseOf(n, { sender: senders[n % 3] }));
    const { folder, notices } = await write("f-{sender}.csv", { cases });
    expect(readdirSync(folder).sort()).toEqual(["f-9900357000003.csv", "f-SAP.csv", "f-_no-sender.csv"]);
    expect(csvRows(join(folder, "f-SAP.csv")).map(({ key }) => key)).toEqual([
      ...manyCases(300, (n) => `ort-${3 * n}`),
    ]);
    expect(notices).toEqual([expect.stringContaining("wrote 900 case(s) to 3 file(s)")]);

    const pages = await write("{sender}.html", {
      cases,
      backlog: BACKLOG,
      caseCounts: { open: 900, waived: 77 },
    });
    const page = readFileSync(join(pages.folder, "SAP.html"), "utf8");
    expect(page).toContain("<b>300</b>open cases");
    expect(page).not.toMatch(/9900357000003|Backlog|77 waived/);
  });

  test("has a harmless name of its own, also where case is ignored", () => {
    const senders = [
      ...[
        "SAP",
        "sap",
        "SAP.",
        "SAP ",
        "../../etc/passwd",
        "..",
        "a/b",
        "a\\b",
        "C:",
        "NUL",
        "con.x",
        "-rf",
        "$&",
      ],
      ...[
        "Müller",
        "Mu\u0308ller",
        "Muller",
        "\ud800",
        "\ud801",
        "\0",
        "_no-sender",
        "x".repeat(999),
        "x".repeat(998),
      ],
      null,
    ];
    const names = [...filesFor("{sender}.csv", senders, "en").values()];
    expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(senders.length);
    expect(names.filter((name) => !/^\w[\w~-]{0,80}\.csv$/.test(name) || /^(nul|con)\./i.test(name))).toEqual(
      [],
    );
  });

  test("is refused for too many senders, and tells of files that this run did not write", async () => {
    const folder = tempFolder();
    const run = (count) =>
      write(
        "f-{sender}.csv",
        { cases: manyCases(count, (n) => caseOf(n, { sender: `s${n}` })) },
        "en",
        folder,
      );
    await expect(run(2001)).rejects.toThrow("more than 2,000 senders");
    expect(readdirSync(folder)).toEqual([]);
    await run(2);
    expect((await run(1)).notices[1]).toMatch(/1 other file.* not from this run.*f-s1\.csv/);
  });

  test("can never be an input, the waivers or in another folder", () => {
    const folder = tempFolder();
    const input = join(folder, "Export.CSV");
    writeFileSync(input, "");
    const check = (report, writeWaivers) => () =>
      checkTargets({ report: [join(folder, report)], writeWaivers }, [input]);
    expect(check("ex{sender}.csv")).toThrow("could overwrite");
    expect(check("w{sender}.csv", join(folder, "waivers.csv"))).toThrow("both name");
    expect(check("{sender}/r.csv")).toThrow("only in the file's own name");
  });
});

test("waivers name their object, once each, with a reason in the language asked for", async () => {
  const writeWaivers = join(tempFolder(), "w.csv");
  const fault = (topic, key, value = BAD_MALO) => ["malo", value, "check-digit", topic, key];
  const waivable = [
    fault("a", "k;1"),
    fault("a", "k;1"),
    fault("b", "k;1"),
    fault("a", null),
    fault("a", "2"),
    fault("a", null),
    fault("a", "3", "=1"),
  ];
  const notices = await writeReports({ subjects: [], cases: [], waivable }, { writeWaivers, lang: "de" });
  const rows = csvRows(writeWaivers, ";");
  expect(rows.map(({ topic, key }) => `${topic} ${key}`)).toEqual(["a k;1", "b k;1", "a ", "a 2"]);
  expect(rows[0].reason).toMatch(/^bekannt am \d\d\.\d\d\.\d{4}$/);
  expect(notices).toEqual([
    expect.stringContaining("4 Duldungen"),
    expect.stringContaining("1 Duldung ausgelassen"),
  ]);
});
