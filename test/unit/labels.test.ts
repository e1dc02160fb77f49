import avsc from "avsc";
import { expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { avro } from "../../src/formats/avro/index.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { fieldLabel } from "../../src/telemetry/labels.ts";
import { BAD_MALO } from "../support/records.ts";

const labelsOf = (record, options = {}) =>
  buildJudge(judgeSchema.parse(options), { schemas: () => "no-registry" })(record).findings.map(fieldLabel);

test("a name that only a pattern knows is given as the pattern, unless the config has it", () => {
  const value = Buffer.from('{"eic_code 10YDE-EON------1":"11X1","EinheitMastrNummer":"SEE1"}');

  expect(labelsOf({ value })).toEqual(["eic_code*", "*MastrNummer"]);
  expect(labelsOf({ value }, { fields: { EinheitMastrNummer: "mastr" } })).toEqual([
    "eic_code*",
    "EinheitMastrNummer",
  ]);
});

test("a schema's own name is given, but not the key of a map", () => {
  const tagged = (name, type) => ({ name, type, "makogate.type": "malo" });
  const fields = [tagged("lok", "string"), tagged("byCustomer", { type: "map", values: "string" })];
  const schema = { type: "record", name: "Row", fields };
  const value = avsc.Type.forSchema(schema).toBuffer({ lok: BAD_MALO, byCustomer: { secret: BAD_MALO } });

  expect(labelsOf({ value, format: avro(JSON.stringify(schema)) })).toEqual(["lok", "(map)"]);
});
