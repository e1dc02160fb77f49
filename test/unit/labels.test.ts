import avsc from "avsc";
import { expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { avro } from "../../src/formats/avro/index.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { fieldLabel } from "../../src/telemetry/labels.ts";
import { BAD_MALO } from "../support/records.ts";

function labelsOf(record, options = {}) {
  const verdict = buildJudge(judgeSchema.parse(options), { schemas: () => "no-registry" })(record);
  return verdict.findings.map((finding) => fieldLabel(finding, verdict));
}

test.each([
  [{ EinheitMastrNummer: "SEE1" }, "EinheitMastrNummer"],
  [{ einheit: { NetzbetreiberMastrNummer: "SNB1" } }, "NetzbetreiberMastrNummer"],
  [{ sonnenhof_malo_id: BAD_MALO }, "sonnenhof_malo_id"],
  [{ op: "c", after: { sonnenhof_malo_id: BAD_MALO } }, "sonnenhof_malo_id"],
  // These may be the keys of a map.
  [{ kunden: { sonnenhof_malo_id: BAD_MALO } }, "*malo*"],
  [{ "Erika Mustermann MastrNummer": "SEE1" }, "*MastrNummer"],
  [{ "eic_code 10YDE-EON------1": "11X1" }, "eic_code*"],
])("the fault in %j has the label %s", (row, label) => {
  expect(labelsOf({ value: Buffer.from(JSON.stringify(row)) })).toEqual([label]);
});

test("a name that the config has is always given", () => {
  const value = Buffer.from(JSON.stringify({ kunden: { sonnenhof_malo_id: BAD_MALO } }));

  expect(labelsOf({ value }, { fields: { sonnenhof_malo_id: "malo" } })).toEqual(["sonnenhof_malo_id"]);
});

test("the key of a map is not given, even where it reads like a register's field", () => {
  const schema = {
    type: "record",
    name: "Row",
    fields: [{ name: "by", type: { type: "map", values: "string" } }],
  };
  const value = avsc.Type.forSchema(schema).toBuffer({ by: { MustermannMastrNummer: "SEE1" } });

  expect(labelsOf({ value, format: avro(JSON.stringify(schema)) })).toEqual(["*MastrNummer"]);
});

test("a schema's own name is given, but not the key of a map", () => {
  const tagged = (name, type) => ({ name, type, "makogate.type": "malo" });
  const fields = [tagged("lok", "string"), tagged("byCustomer", { type: "map", values: "string" })];
  const schema = { type: "record", name: "Row", fields };
  const value = avsc.Type.forSchema(schema).toBuffer({ lok: BAD_MALO, byCustomer: { secret: BAD_MALO } });

  expect(labelsOf({ value, format: avro(JSON.stringify(schema)) })).toEqual(["lok", "(map)"]);
});
