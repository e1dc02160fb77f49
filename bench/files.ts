/** `makogate check` on large files and with a large list, and the start of `makogate id`. `npm run bench:files [MB]` */
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { table } from "../src/report/text.ts";
import { MAKOGATE, malo, median, peakMegabytes, row } from "./common.ts";

const BYTES = Number(process.argv[2] ?? 1000) * 1e6;
const LISTED = 5_000_000;

const folder = mkdtempSync(join(tmpdir(), "makogate-bench-"));

function write(
  name: string,
  head: string,
  line: (n: number) => string,
  tail: string,
  enough: (n: number, bytes: number) => boolean,
): string {
  const path = join(folder, name);
  const file = openSync(path, "w");
  for (let n = 0, bytes = writeSync(file, head); !enough(n, bytes); )
    bytes += writeSync(file, Array.from({ length: 1000 }, () => line(n++)).join(""));
  writeSync(file, tail);
  closeSync(file);
  return path;
}

const ROUNDS = 3;

function run(args: string[], exitCode: number) {
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...MAKOGATE, ...args], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== exitCode) throw new Error(`${args.join(" ")}: exit ${status}\n${stderr}`);
  return { seconds: (performance.now() - began) / 1000, peak: peakMegabytes(`${stderr}`) };
}

function measure(what: string, file: string, args: string[]) {
  const runs = Array.from({ length: ROUNDS }, () => run(["check", ...args], 1));
  const [seconds, peak] = [median(runs.map((one) => one.seconds)), median(runs.map((one) => one.peak))];
  const megabytes = statSync(file).size / 1e6;
  rmSync(file);
  const speeds = runs.map((one) => Math.round(megabytes / one.seconds)).join(" ");
  return [what, ...[megabytes, seconds, megabytes / seconds, peak].map(Math.round), speeds];
}

try {
  const large = (_: number, bytes: number) => bytes >= BYTES;
  const asXml = (n: number) =>
    `<Row>${Object.entries(row(n))
      .map(([name, value]) => `<${name}>${value}</${name}>`)
      .join("")}</Row>\n`;
  const files: [string, () => string][] = [
    [
      "CSV",
      () =>
        write(
          "a.csv",
          `${Object.keys(row(0)).join(";")}\n`,
          (n) => `${Object.values(row(n)).join(";")}\n`,
          "",
          large,
        ),
    ],
    ["JSON Lines", () => write("a.jsonl", "", (n) => `${JSON.stringify(row(n))}\n`, "", large)],
    ["XML", () => write("a.xml", "<Rows>\n", asXml, "</Rows>", large)],
  ];
  const rows = files.map(([what, make]) => {
    const file = make();
    return measure(what, file, [file]);
  });
  const list = write(
    "list.txt",
    "",
    (n) => `${malo(n)}\n`,
    "",
    (n) => n >= LISTED,
  );
  const few = write(
    "few.jsonl",
    "",
    (n) => `${JSON.stringify(row(n))}\n`,
    "",
    (n) => n > 0,
  );
  rows.push(measure("a list of 5 million", list, ["--list", `malo=${list}`, few]));
  console.log(table(["input", "MB", "s", "MB/s", "peak MB", "rounds"], rows).join("\n"));
  const starts = Array.from({ length: 21 }, () => run(["id", malo(1)], 0).seconds);
  console.log(`makogate id: ${Math.round(1000 * median(starts))} ms`);
} finally {
  rmSync(folder, { recursive: true });
}
