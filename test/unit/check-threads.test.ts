import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { cli, spawnCli, tempFile, tempFolder } from "../support/cli.ts";
import { xlsx } from "../support/files.ts";
import { malos } from "../support/hints.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";

const TWO = ["--threads", "2"];
const MELO = "DE00056266802AO6G56M11SN51G21M24S";

function folderWith(files) {
  const cwd = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(cwd, name, ".."), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return cwd;
}

const numbered = (contents) =>
  Object.fromEntries(contents.map((content, n) => [`in/${1000 + n}.jsonl`, content]));
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

/** Node's arguments that run `code` at the start of each worker. */
const inWorkers = (code) => [
  "--require",
  tempFile(
    "preload.cjs",
    `const threads = require("node:worker_threads"); if (!threads.isMainThread) { ${code} }`,
  ),
];

/** Expects the same from two threads as from one, and returns it. */
async function twins(files, args, written = []) {
  const [plain, threaded] = await Promise.all(
    [[], TWO].map(async (flag) => {
      const cwd = folderWith(files);
      const result = await cli(["check", ...flag, ...args], { cwd });
      const read = (name) => readFileSync(join(cwd, name), "utf8").replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, "");
      return { ...result, written: written.map(read) };
    }),
  );
  expect(threaded).toEqual(plain);
  return plain;
}

test.each([[[]], [["--json", "--lang", "de"]]])(
  "two threads give what one gives on mixed files: %j",
  async (flags) => {
    const [, ...ids] = malos(40);
    const files = {
      "in/a.csv": `malo;mp_id\n${ids.map((id) => `${id};${MP}\n`).join("")}`,
      "in/b.json": JSON.stringify([{ malo: BAD_MALO }, { malo: "123" }], null, 2),
      "in/c.xml": `<Rows><Row><malo>${MALO}</malo></Row><Row><malo>4137</malo></Row></Rows>`,
      "in/cut.jsonl.gz": gzipSync(lines(ids.map((malo) => ({ malo })))).subarray(0, -12),
      "in/d.edi": `UNB+UNOC:3+${MP}:500+${MP}:500+260401:0000+R'UNH+1+UTILMD:D:11A:UN:S2.1'LOC+Z16+${BAD_MALO}'UNT+3+1'UNZ+1+R'`,
      "in/e.xlsx": await xlsx({ Lokationen: [["malo"], ["99"], [MALO]] }),
      "in/empty.csv": "",
      "in/no-identifier.jsonl": lines(ids.map((ZZ_NR) => ({ ZZ_NR }))),
      "in/notes.md": "",
      "in/sub/list.txt": `${MALO}\n${MP}\n`,
      "none/notes.md": "",
      "known.txt": ids.slice(2).join("\n"),
      "waivers.csv": `type;value;code;reason;until\nmalo;${BAD_MALO};check-digit;old stock;2999-01-01\n`,
    };
    const reference = ["--list", "malo=known.txt", "--waivers", "waivers.csv", "--field", "gone=malo"];
    const writing = ["--report", "cases.jsonl", "--write-waivers", "new.csv"];
    const args = [...flags, ...reference, ...writing, "missing.csv", "in", "none", "in/b.json"];
    const { code, stdout, stderr, written } = await twins(files, args, ["cases.jsonl", "new.csv"]);
    expect(code).toBe(2);
    expect(stdout).toContain("old stock");
    expect(stderr).toMatch(/no such file.*passed over.*cut off.*ZZ_NR.*no data file.*"gone"/s);
    for (const text of written) expect(text).toContain(ids[0]);
  },
);

test("names a field of which no thread sees enough, and one that no thread's records have", async () => {
  const ids = malos(5).slice(1);
  const records = times(60, (n) => ({ malo: MALO, ZZ_LOK: ids[n - 40], rare: n === 7 ? MALO : undefined }));
  const files = numbered(records.map((record) => lines([record])));
  const { stderr } = await twins(files, ["--field", "gone=malo", "--field", "rare=malo", "in"]);
  expect(stderr).toMatch(/^.*"ZZ_LOK".* 4 of 4 .*\n.*none of the 60 records .*"gone".*\n$/);
});

test("names the fields at the end of long files, though one thread has nothing but a list", async () => {
  const ids = malos(1000);
  const record = (id, n) => ({
    malo: MALO,
    ZZ_LOK: n < 950 ? id : MELO.slice(0, -3) + n,
    ZZ_NEU: n < 950 ? undefined : id,
  });
  const files = { "in/a.txt": `${MALO}\n`, "in/b.jsonl": lines(ids.map(record)) };
  const { stderr } = await twins(files, ["--field", "gone=malo", "in"]);
  expect(stderr).toMatch(/ZZ_LOK=.*ZZ_NEU=malo.*none of the 1,000 records/s);
});

test("standard input makes the run single-threaded, and the config's threads are not for check", async () => {
  const cwd = folderWith(numbered(times(2, () => lines([{ malo: MALO }]))));
  const options = { cwd, node: inWorkers("process.exit()"), input: lines([{ malo: BAD_MALO }]) };
  const [piped, unasked, refused] = await Promise.all([
    cli(["check", ...TWO, "in", "-"], options),
    cli(["check", "in"], { ...options, env: { MAKOGATE_THREADS: "2" } }),
    cli(["check", "--threads", "65", "in"], options),
  ]);
  expect(piped).toMatchObject({ code: 1, stdout: expect.stringContaining("3 records") });
  expect(unasked.code).toBe(0);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/--threads.*64/) });
});

test.each([
  ["has died", "process.exit(0)"],
  ["ran out of memory", "for (const all = []; ; ) all.push(new Array(10_000).fill(0.5));"],
])("a thread that %s ends the check with exit 2", async (what, code) => {
  const cwd = folderWith(numbered(times(2, () => lines([{ malo: MALO }]))));
  const node = ["--max-old-space-size=64", ...inWorkers(code)];
  expect(await cli(["check", ...TWO, "in"], { cwd, node })).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(`a thread ${what}, so the check stops at in/1000.jsonl.`),
  });
});

/** Each of the two files gives about 10 MB of JSON. The workers note in `waits` when they have to wait. */
async function stalled() {
  const cwd = folderWith({
    ...numbered(times(2, () => lines([{ malo: BAD_MALO }]).repeat(20_000))),
    waits: "",
  });
  const node = inWorkers(`const { wait } = Atomics;
    Atomics.wait = (...all) => (require("node:fs").appendFileSync("waits", threads.threadId + " "), wait(...all));`);
  const run = spawnCli(["check", "--json", ...TWO, "in"], { cwd, node });
  run.child.stdout.pause();
  await expect.poll(() => new Set(readFileSync(join(cwd, "waits"), "utf8").match(/\d+/g)).size).toBe(2);
  return run;
}

test("the threads wait for a slow reader, and then go on", async () => {
  const { child, ended } = await stalled();
  child.stdout.resume();
  const { code, stdout } = await ended;
  const places = stdout.match(/\d+\.jsonl","record":\d+/g);
  expect(places.join()).toBe(
    times(40_000, (n) => `${n < 20_000 ? 1000 : 1001}.jsonl","record":${(n % 20_000) + 1}`).join(),
  );
  expect(code).toBe(1);
});

test("a reader that leaves ends the waiting threads quietly", async () => {
  const { child, ended } = await stalled();
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 2, stderr: "" });
});
