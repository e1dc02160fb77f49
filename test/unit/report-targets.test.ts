/** No report and no waiver file takes the place of an input. */
import { spawnSync } from "node:child_process";
import { closeSync, linkSync, mkdirSync, openSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { cli, tempFolder } from "../support/cli.ts";
import { BAD_MALO, MALO } from "../support/records.ts";

const FILES = {
  "data/e.csv": `malo_id\n${BAD_MALO}\n`,
  "list.csv": `malo_id\n${MALO}\n`,
  "w.csv": "type;value;code;reason;until\n",
  // No broker is asked: the refusal comes first.
  "c.yaml":
    "kafka: { brokers: [127.0.0.1:1] }\nlists: { malo: list.csv }\nwaivers: w.csv\nroutes: [{ input: t }]\n",
};

function folderOfInputs() {
  const cwd = tempFolder();
  mkdirSync(join(cwd, "data"));
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), content);
  symlinkSync("data/e.csv", join(cwd, "soft.csv"));
  symlinkSync("c.yaml", join(cwd, "config.html"));
  linkSync(join(cwd, "data/e.csv"), join(cwd, "hard.csv"));
  return cwd;
}

function expectRefusal(cwd, { code, stdout, stderr }) {
  expect(stderr).toMatch(/would be overwritten, but it is an input of this command.*Name another file/);
  expect([code, stdout]).toEqual([2, ""]);
  for (const [name, content] of Object.entries(FILES))
    expect(readFileSync(join(cwd, name), "utf8")).toBe(content);
}

test.each([
  "check data/e.csv --report data/e.csv",
  "check data/e.csv --report ./data/../data/e.csv",
  "check data/e.csv --report soft.csv",
  "check hard.csv --report data/e.csv",
  "check data --report data/e.csv",
  "check data --write-waivers soft.csv",
  "check data --list malo=list.csv --report list.csv",
  "check data --waivers w.csv --report w.csv",
  "check data -c c.yaml --report config.html",
  "replay -c c.yaml --report list.csv",
  "dlq list -c c.yaml --report w.csv",
])("%s is refused", async (command) => {
  const cwd = folderOfInputs();
  expectRefusal(cwd, await cli(command.split(" "), { cwd }));
});

test("the file behind standard input is an input too", () => {
  const cwd = folderOfInputs();
  const input = openSync(join(cwd, "data/e.csv"), "r");
  const command = [resolve("dist/cli/main.js"), "check", "--report", "data/e.csv"];
  const { status, ...output } = spawnSync(process.execPath, command, {
    cwd,
    stdio: [input],
    encoding: "utf8",
  });
  closeSync(input);
  expectRefusal(cwd, { code: status, ...output });
});

test("a report and new waivers cannot share a file", async () => {
  const flags = ["--report", "new.csv", "--write-waivers", "./new.csv"];
  const { code, stderr } = await cli(["check", "data", ...flags], { cwd: folderOfInputs() });
  expect([code, stderr]).toEqual([2, expect.stringContaining("Give each a file of its own")]);
});

test.each(["report.csv", "data/report.html"])("the earlier report %s is written again", async (report) => {
  const cwd = folderOfInputs();
  writeFileSync(join(cwd, report), "earlier");
  expect((await cli(["check", "data", "--report", report], { cwd })).code).toBe(1);
  expect(readFileSync(join(cwd, report), "utf8")).toContain(BAD_MALO);
});
