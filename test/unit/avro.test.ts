import avsc from "avsc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { avro } from "../../src/formats/avro/index.ts";
import { Unreadable } from "../../src/formats/format.ts";
import { Names } from "../../src/formats/names.ts";
import { damaged, fuzz } from "../support/fuzz.ts";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { leavesOf, leavesRead } from "../support/leaves.ts";
import { BAD_MALO, framed, MALO, MP } from "../support/records.ts";

const record = (fields, name = "R") => ({ type: "record", name, fields });
const raw = (schema, payload) => [framed(1, payload), { schemas: { 1: schema } }];
const written = (schema, value) => raw(schema, avsc.Type.forSchema(schema).toBuffer(value));

const EVERYTHING = record([
  { name: "s", type: "string" },
  { name: "n", type: "long" },
  { name: "d", type: "double" },
  { name: "b", type: "boolean" },
  { name: "e", type: { type: "enum", name: "E", symbols: ["A", "B"] } },
  { name: "list", type: { type: "array", items: ["null", "int", "string"] } },
  { name: "map", type: { type: "map", values: "string" } },
  { name: "next", type: ["null", "R"] },
]);
const everythingType = avsc.Type.forSchema(EVERYTHING);
const { everything } = fc.letrec((tie) => ({
  everything: fc.record({
    s: fc.string({ unit: "grapheme" }),
    n: fc.integer({ min: -(2 ** 51), max: 2 ** 51 }),
    d: fc.double(),
    b: fc.boolean(),
    e: fc.constantFrom("A", "B"),
    list: fc.array(fc.oneof(fc.constant(null), fc.integer(), fc.string())),
    map: fc.dictionary(fc.stringMatching(/^k[a-z]{0,4}$/), fc.string()),
    next: fc.option(tie("everything"), { freq: 2, maxDepth: 5 }),
  }),
}));
const read = avro(JSON.stringify(EVERYTHING))(new Names(() => true), { depth: 64, values: 1e5 });

test("finds the values that avsc finds", () => {
  fuzz(everything, (value) => {
    const bytes = everythingType.toBuffer(value);
    expect(leavesRead(read(bytes, 0))).toEqual(leavesOf(everythingType.fromBuffer(bytes), ""));
  });
});

test("damaged bytes are read to their end or are unreadable, and nothing else", () => {
  fuzz(damaged(everything.map((value) => everythingType.toBuffer(value))), (bytes) => {
    try {
      for (const { start, end } of read(bytes, 0)) expect(start <= end && end <= bytes.length).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(Unreadable);
    }
  });
});

test("tags find fields, on the field, its type, a list's items and a map's values", () => {
  const schema = record([
    { name: "a", type: "string", "makogate.type": "malo" },
    { name: "b", type: ["null", { type: "string", "makogate.type": "malo" }] },
    { name: "c", type: { type: "array", items: "long" }, "confluent:tags": ["PII", "mp"] },
    { name: "d", type: { type: "map", values: "string" }, "makogate.type": "lokation" },
    { name: "e", type: "string", "confluent:tags": ["PII"] },
    { name: "malo", type: "string", "makogate.type": "ignore" },
    { name: "misspelt", type: "string", "makogate.type": "mallo" },
  ]);
  const value = { a: MALO, b: MALO, c: [Number(MP)], d: { x: MALO }, e: MALO, malo: "?", misspelt: MALO };
  expect(idsIn(...written(schema, value))).toEqual([
    "a:malo",
    "b:malo",
    "c[0]:mp",
    "d.x:malo",
    "misspelt:malo",
  ]);
});

test("the config outranks a tag, and a tag a built-in name", () => {
  const [bytes, options] = written(record([{ name: "malo", type: "string", "makogate.type": "mp" }]), {
    malo: MP,
  });
  expect(idsIn(bytes, options)).toEqual(["malo:mp"]);
  expect(idsIn(bytes, { ...options, fields: { malo: "nelo" } })).toEqual(["malo:nelo"]);
});

const decimal = (digits) => Buffer.from(BigInt(digits).toString(16).padStart(16, "0"), "hex");

test.each([
  ["long", Number(MALO), []],
  ["double", Number(MALO), []],
  ["float", Number(MALO), ["malo:number-format"]],
  [{ type: "bytes", logicalType: "decimal", precision: 11 }, decimal(MALO), []],
  [
    { type: "fixed", name: "F", size: 8, logicalType: "decimal", precision: 11, scale: 0 },
    decimal(BAD_MALO),
    ["malo:check-digit"],
  ],
  [
    { type: "bytes", logicalType: "decimal", precision: 13, scale: 2 },
    decimal(`${MALO}00`),
    ["malo:number-format"],
  ],
  [{ type: "fixed", name: "F", size: 16, logicalType: "uuid" }, Buffer.alloc(16, 0xa7), []],
  ["bytes", Buffer.from(MALO), []],
])("an ID of type %j", (type, malo, findings) => {
  expect(findingsIn(...written(record([{ name: "malo", type }]), { malo }))).toEqual(findings);
});

test("a long past 2^53 is read exactly", () => {
  const largest = [0xfe, ...Array(8).fill(0xff), 0x01];
  expect(verdictOn(...raw(record([{ name: "malo", type: "long" }]), largest)).ids[0].value).toBe(
    "9223372036854775807",
  );
});

test("a block with a negative count, and a default that does not fit its type, are read", () => {
  const schema = record([{ name: "maloIds", type: { type: "array", items: "string" }, default: "wrong" }]);
  expect(idsIn(...raw(schema, [1, 24, 22, ...Buffer.from(MALO), 0]))).toEqual(["maloIds[0]:malo"]);
});

test("references are resolved", () => {
  const references = { Partner: record([{ name: "mp_id", type: "string" }], "Partner") };
  const schemas = { 1: { schema: record([{ name: "p", type: "Partner" }]), references } };
  expect(idsIn(framed(1, [26, ...Buffer.from(MP)]), { schemas })).toEqual(["p.mp_id:mp"]);
});

const BILLIONS = [0xfe, 0xff, 0xff, 0xff, 0x3f];

test.each([
  ["a string of billions", "string", BILLIONS, "undecodable"],
  ["billions of nulls", { type: "array", items: "null" }, BILLIONS, "too-large"],
  ["a negative length", "string", [1], "undecodable"],
  ["a branch that is not there", ["null", "int"], [8], "undecodable"],
  ["a record that holds itself", "R", [], "too-large"],
  ["bytes left over", "int", [2, 2], "undecodable"],
])("%s", (_, type, payload, code) => {
  expect(findingsIn(...raw(record([{ name: "x", type }]), payload))).toEqual([`:${code}`]);
});

test("format: avro takes nothing else, and format: json no framing", () => {
  expect(verdictOn({}, { format: "avro" }).findings).toMatchObject([{ reason: "not-framed" }]);
  expect(verdictOn(framed(1, "{}"), { format: "json" }).findings).toMatchObject([{ reason: "syntax" }]);
});
