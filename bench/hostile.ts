/** Time and memory for one verdict on each hostile record, at a tenth of its size and in full. `npm run bench:hostile` */
import { spawnSync } from "node:child_process";
import { table } from "../src/report/text.ts";
import { HOSTILE_SCHEMAS, hostileRecords } from "../test/support/hostile.ts";
import { MALO, MP } from "../test/support/records.ts";

/** A process of its own for each, with the heap that the gate is promised to manage with. */
const MEASURE = `
import { readFileSync } from "node:fs";
import { formatFor } from "../src/formats/registered.ts";
import { judgeSchema } from "../src/config/schema.ts";
import { buildJudge } from "../src/rules/judge.ts";
const [avro, protobuf, repeats] = process.argv.slice(1);
const formats = [formatFor({ schema: avro, referenced: [] }), formatFor({ schemaType: "PROTOBUF", schema: protobuf, referenced: [] })];
const judge = buildJudge(judgeSchema.parse({}), { schemas: (id) => formats[id - 1] });
const value = readFileSync(0);
const began = performance.now();
let verdict;
for (let n = 0; n < repeats; n++) verdict = judge({ value });
console.log(JSON.stringify([(performance.now() - began) / repeats, process.resourceUsage().maxRSS * 1024 / 1e6, verdict.findings[0]?.problem.code ?? "valid"]));`;

function measure(input: Buffer | string, repeats = 1): [ms: number, megabytes: number, code: string] {
  const args = [
    "--max-old-space-size=512",
    "--input-type=module",
    "-e",
    MEASURE,
    HOSTILE_SCHEMAS.avro,
    HOSTILE_SCHEMAS.protobuf,
    `${repeats}`,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { input });
  if (status !== 0) throw new Error(`${stderr}`);
  return JSON.parse(`${stdout}`);
}

const rows = Object.entries(hostileRecords({ avro: 1, protobuf: 2 })).map(([name, [make]]) => {
  const [[tenthMs, tenthMegabytes], [ms, megabytes, code]] = [measure(make(0.1)), measure(make(1))];
  return [name, code, ...[tenthMs, ms, tenthMegabytes, megabytes].map(Math.round)];
});
console.log(table(["record", "verdict", "ms at 1/10", "ms", "peak MB at 1/10", "peak MB"], rows).join("\n"));

const usual = {
  marktlokationsId: MALO,
  netzbetreiberCodeNr: MP,
  sparte: "STROM",
  adresse: { ort: "Hamburg", strasse: "x".repeat(300) },
};
for (const count of [1, 10]) {
  const record = JSON.stringify(Array(count).fill(usual));
  const [ms, megabytes] = measure(record, 100_000);
  console.log(
    `a usual record of ${record.length} bytes: ${(ms * 1000).toFixed(1)} µs, peak ${Math.round(megabytes)} MB`,
  );
}
