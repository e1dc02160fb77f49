/** Writes each kind of report, in a process of its own, from cases that all have a different value. `npm run bench:reports [CASES]` */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeReports } from "../src/report/report.ts";
import { table } from "../src/report/text.ts";
import { caseOf, findingOf, manyCases } from "../test/support/cases.ts";
import { malo } from "./common.ts";

const [count = "300000", report] = process.argv.slice(2);
const SENDERS = 500;

function measure(name: string): (string | number)[] {
  const folder = mkdtempSync(join(tmpdir(), "makogate-bench-"));
  try {
    const command = [...process.execArgv, process.argv[1] ?? "", count, join(folder, name)];
    const [seconds, peak] = JSON.parse(`${execFileSync(process.execPath, command)}`);
    const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
    return [name, ...[seconds, peak, bytes / 1e6].map(Math.round)];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (report) {
  const cases = manyCases(Number(count), (n) =>
    caseOf(n, {
      findings: [findingOf(malo(n))],
      sender: `sender-${n % SENDERS}`,
      context: { strasse: `Hauptstraße ${n}`, ort: "Dresden" },
    }),
  );
  await writeReports(
    { subjects: ["stammdaten"], cases, contextNames: ["strasse", "ort"] },
    { report: [report], lang: "en" },
  );
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  console.log(JSON.stringify([(userCPUTime + systemCPUTime) / 1e6, (maxRSS * 1024) / 1e6]));
} else {
  const sheets = Number(count) < 2 ** 20 ? ["r.xlsx"] : [];
  const rows = [...sheets, "r-{sender}.xlsx", "r.csv", "r.jsonl", "r.html"].map(measure);
  console.log(table(["report", "CPU s", "peak MB", "file MB"], rows).join("\n"));
}
