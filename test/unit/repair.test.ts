import avsc from "avsc";
import { expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { avro } from "../../src/formats/avro/index.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { fixKey, repair } from "../../src/rules/repair.ts";
import { BAD_MALO, framed, MALO, MELO, MP } from "../support/records.ts";

const SCHEMA = {
  type: "record",
  name: "R",
  fields: [
    { name: "maloIds", type: { type: "array", items: "string" } },
    { name: "mp_id", type: "long" },
    { name: "rest", type: "string" },
  ],
};
const format = avro(JSON.stringify(SCHEMA));
const judge = buildJudge(judgeSchema.parse({}), { schemas: () => format });
const asAvro = (maloIds, mp_id = Number(MP)) =>
  framed(1, avsc.Type.forSchema(SCHEMA).toBuffer({ maloIds, mp_id, rest: "x" }));

function repaired(given, fixes = undefined) {
  const record = { value: Buffer.from(given) };
  return repair(record, judge(record), judge, { safe: true, key: false, fixes })?.value;
}

const edifact = (una, segments) => `${una}UNH+1+UTILMD'${segments}'UNT+3+1'`;

test.each([
  [
    `{ "n": 12345678901234567890,\n"malo" : "\\u00a04137 3559 241", "tr_id":"d0815a23679" }`,
    `{ "n": 12345678901234567890,\n"malo" : "${MALO}", "tr_id":"D0815A23679" }`,
  ],
  [`{"malo":"${MALO}.0","mp_id":"'${MP}"}`, `{"malo":"${MALO}","mp_id":"${MP}"}`],
  [
    `{"op":"u","before":{"melo_id":" ${MELO}"},"after":{"melo_id":" ${MELO}"}}`,
    `{"op":"u","before":{"melo_id":" ${MELO}"},"after":{"melo_id":"${MELO}"}}`,
  ],
  ['{"mastr_nr":"see913862454280; ABR919283764526"}', '{"mastr_nr":"SEE913862454280; ABR919283764526"}'],
  [
    edifact("", `LOC+Z16+?'${MALO}:::2'PIA+5+1-1?:1.8.0 :SRW`),
    edifact("", `LOC+Z16+${MALO}:::2'PIA+5+1-1?:1.8.0:SRW`),
  ],
  [asAvro([`${MALO}${" ".repeat(200)}`, MALO, ` ${MALO}`]), asAvro([MALO, MALO, MALO])],
])("only the identifier's bytes change (%#)", (given, expected) => {
  expect(repaired(given)).toEqual(Buffer.from(expected));
});

test.each([
  ["a check digit", { malo: BAD_MALO }],
  ["a look-alike", { malo: "4137355924I" }],
  ["lost digits", { mp_id: "9,90036E+12" }],
  ["small letters that no check digit confirms", { melo_id: MELO.toLowerCase() }],
  ["an inner blank that no check digit confirms", { melo_id: MELO.replace("AO", " AO") }],
  ["a row within a string", { op: "c", after: `{"malo":"${MALO} "}` }],
])("%s is never repaired", (_, row) => {
  expect(repaired(JSON.stringify(row))).toBeUndefined();
});

test("XML, and Avro in a block that states its size, are left alone", () => {
  expect(repaired(`<a><malo>${MALO} </malo></a>`)).toBeUndefined();
  expect(
    repaired(Buffer.concat([framed(1, [1, 26, 24]), Buffer.from(`${MALO} `), asAvro([]).subarray(5)])),
  ).toBeUndefined();
});

test("a person's fix goes into a long too, and cannot break the record", () => {
  expect(repaired(asAvro([], 9900357000004), new Map([[fixKey("mp_id", "9900357000004"), MP]]))).toEqual(
    asAvro([]),
  );
  const fixedWith = (text) => repaired(`{"malo":"${BAD_MALO}"}`, new Map([[fixKey("malo", BAD_MALO), text]]));
  expect(JSON.parse(fixedWith('","x":"$&'))).toEqual({ malo: '","x":"$&' });
});

test("a value is repaired within its wrapper", () => {
  const record = (malo) =>
    JSON.stringify({ maloId: { string: malo }, extra: [{ name: "malo_id", wert: malo }] });
  expect(`${repaired(record(`000${MALO}`))}`).toBe(record(MALO));
});

test.each(["malo", "data.malo"])("a fix may name the field from the row or from the event: %s", (path) => {
  const event = (malo) => JSON.stringify({ database: "isu", table: "t", type: "insert", data: { malo } });
  expect(`${repaired(event(BAD_MALO), new Map([[fixKey(path, BAD_MALO), MALO]]))}`).toBe(event(MALO));
});
