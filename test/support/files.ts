import { once } from "node:events";
import avsc from "avsc";
import writeXlsx from "write-excel-file/node";
import { loadOneRoute } from "../../src/config/load.ts";
import { rulesOf } from "../../src/config/schema.ts";
import { readRecords } from "../../src/files/open.ts";
import { lineFinder } from "../../src/files/record.ts";
import { fileJudges } from "../../src/inspect/inputs.ts";
import { columnTests } from "../../src/rules/columns.ts";
import { describeFinding, describeId } from "../../src/rules/describe.ts";

const { config, route } = loadOneRoute({}, {}, "file");

/** The verdicts on a file's records, read in chunks of `chunkSize`. */
export async function verdictsOn(
  content,
  { name = "", chunkSize = 1 << 16, limits = {}, inPlace = true, fields = {} } = {},
) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const rules = { ...rulesOf(config, route), fields, limits: { ...config.limits, ...limits } };
  const judge = fileJudges(rules, "any", {})();
  const verdicts = [];
  for await (const records of readRecords(name, chunks(), {
    limits: rules.limits,
    inPlace,
    ...columnTests({}),
  })) {
    for (const record of records) {
      const verdict = judge(record);
      if (record.incidental && verdict.row && verdict.ids.length + verdict.findings.length === 0) continue;
      const ids = verdict.ids.map((id) => describeId(id, verdict));
      const lineOf = lineFinder(record);
      verdicts.push({
        line: record.line,
        ids,
        findings: verdict.findings.map((finding) => ({
          ...describeFinding(finding, verdict),
          line: lineOf((finding.field ?? finding.id?.field)?.start ?? 0),
        })),
      });
    }
  }
  return verdicts;
}

/** Each record's line, and its first finding. */
export const outcomes = async (...file) =>
  (await verdictsOn(...file)).map(
    ({ line, findings }) => `${line} ${findings[0]?.reason ?? findings[0]?.code ?? "ok"}`,
  );

export const xlsx = (sheets) =>
  writeXlsx(
    Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: "dd.mm.yyyy" })),
  ).toBuffer();

export async function avroFile(schema, rows, options = {}) {
  const encoder = new avsc.streams.BlockEncoder(schema, options);
  const chunks = [];
  encoder.on("data", (chunk) => chunks.push(chunk));
  for (const row of rows) encoder.write(row);
  await once(encoder.end(), "end");
  return Buffer.concat(chunks);
}
