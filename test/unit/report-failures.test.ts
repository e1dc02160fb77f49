/** A report is whole or not there, and the earlier one survives. */
import { execFileSync, spawnSync } from "node:child_process";
import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { writeReports } from "../../src/report/report.ts";
import { writeTable } from "../../src/report/table-file.ts";
import { writeAllWhole, writeWhole } from "../../src/report/whole-file.ts";
import { caseOf, manyCases } from "../support/cases.ts";
import { spawnCli, tempFile } from "../support/cli.ts";
import { BAD_MALO } from "../support/records.ts";

const faults = (count) => `${BAD_MALO}\n`.repeat(count);
const folderOf = (file) =>
  Object.fromEntries(
    readdirSync(dirname(file)).map((name) => [name, readFileSync(join(dirname(file), name), "utf8")]),
  );

// The limit on a file's size fails a write in the middle, as a full disk does.
test.skipIf(process.platform === "win32")("a disk that takes no more", () => {
  const report = tempFile("r.html", "earlier");
  const command = [process.execPath, resolve("dist/cli/main.js"), "check", "--report", report];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 2; exec "$@"', "sh", ...command], {
    input: faults(20),
  });
  expect([status, `${stderr}`]).toEqual([
    2,
    expect.stringMatching(/^makogate: cannot write ".*r\.html": it is larger.*unchanged\.\n$/),
  ]);
  expect(folderOf(report)).toEqual({ "r.html": "earlier" });
});

test("a closed pipe on standard output", async () => {
  const report = tempFile("r.csv", "earlier");
  const { child, ended } = spawnCli(["check", "--report", report], { input: faults(10) });
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 2, stderr: expect.stringMatching(/did not write ".*r\.csv"/) });
  expect(folderOf(report)).toEqual({ "r.csv": "earlier" });
});

test.each(["SIGTERM", "SIGKILL"])("%s in the middle", (signal) => {
  const report = tempFile("r.csv", "earlier");
  const script = `
    import { writeWhole } from "./dist/report/whole-file.js";
    function* endless() {
      yield "x".repeat(1e6);
      process.kill(process.pid, "${signal}");
      for (;;) yield "x";
    }
    await writeWhole(process.argv[1], endless());`;
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script, report]);
  expect(readFileSync(report, "utf8")).toBe("earlier");
  if (signal === "SIGKILL") return;
  expect([status, `${stderr}`]).toEqual([
    143,
    expect.stringMatching(/stopped before ".*r\.csv" was written/),
  ]);
  expect(folderOf(report)).toEqual({ "r.csv": "earlier" });
});

test("what a kill left is removed a day later", async () => {
  const old = tempFile(".makogate-0123456789abcdef.part", "");
  utimesSync(old, new Date(0), new Date(0));
  writeFileSync(old.replace("cdef.part", "0000.part"), "another run's");
  await writeWhole(join(dirname(old), "r.csv"), ["new"]);
  expect(folderOf(old)).toEqual({ ".makogate-0123456789ab0000.part": "another run's", "r.csv": "new" });
});

test.each(["r.csv", "r.xlsx"])("rows that fail half-way leave %s as it was", async (name) => {
  const file = tempFile(name, "earlier");
  const rows = manyCases(9999, (n) => (n < 5000 ? [n] : JSON.parse("damaged")));
  await expect(writeTable(file, { name: "t", head: ["n"], rows }, "en")).rejects.toThrow("damaged");
  expect(folderOf(file)).toEqual({ [name]: "earlier" });
});

test("of several files, none is replaced unless all can be", async () => {
  const file = tempFile("a.csv", "earlier");
  const files = [file, join(dirname(file), "gone", "b.csv")].map((name) => [name, ["new"]]);
  await expect(writeAllWhole(file, files)).rejects.toThrow(/b\.csv": its folder is gone/);
  expect(folderOf(file)).toEqual({ "a.csv": "earlier" });
});

test("a report keeps the earlier one's mode, and a link stays a link", async () => {
  const file = tempFile("r.csv", "earlier");
  chmodSync(file, 0o600);
  symlinkSync(file, `${file}.link`);
  await writeWhole(`${file}.link`, ["new"]);
  expect([readFileSync(file, "utf8"), statSync(file).mode & 0o777]).toEqual(["new", 0o600]);
  expect(lstatSync(`${file}.link`).isSymbolicLink()).toBe(true);
});

test("a named pipe is written to as it is, and its closing is reported", async () => {
  const report = `${tempFile("r", "")}.csv`;
  execFileSync("mkfifo", [report]);
  const closed = open(report).then((reader) => reader.close());
  await expect(
    writeReports({ subjects: [], cases: manyCases(2000, caseOf) }, { report: [report], lang: "en" }),
  ).rejects.toThrow("its reader has closed the pipe");
  await closed;
});
