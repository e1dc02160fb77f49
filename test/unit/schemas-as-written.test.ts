import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { validate } from "../../src/config/validate.ts";
import { formatFor } from "../../src/formats/registered.ts";
import { asProtobuf } from "../support/formats.ts";
import { findingsIn, idsIn } from "../support/judge.ts";
import { BAD_MALO, framed, MALO } from "../support/records.ts";

const text = (value) => [2 * value.length, ...Buffer.from(value)];
const record = (name, fields, more = {}) => ({
  type: "record",
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
  ...more,
});
const LOK = record("Lok", { malo: "string" });

test.each([
  ["letters beyond ASCII", record("Straße", { straße: LOK }), {}, ["straße.malo"]],
  [
    "a namespace with a hyphen",
    record("R", { a: LOK, b: "stadt-werke.Lok" }, { namespace: "stadt-werke" }),
    {},
    ["a.malo", "b.malo"],
  ],
  ["a name in an object", record("R", { a: LOK, b: { type: "Lok" } }), {}, ["a.malo", "b.malo"]],
  ["a type in an object", record("R", { malo: { type: { type: "string" } } }), {}, ["malo"]],
  [
    "a field called default, with a blank",
    record("R", { default: record("In", { "Malo Id": "string" }) }),
    {},
    ["default.Malo Id"],
  ],
  [
    "a type outside every namespace",
    record("x.R", { a: { ...LOK, namespace: "" }, b: "Lok" }),
    {},
    ["a.malo", "b.malo"],
  ],
  [
    "one name in two namespaces",
    record("x.R", { n: record("y.Lok", {}), a: LOK, m: "y.Lok", b: "Lok" }),
    {},
    ["a.malo", "b.malo"],
  ],
  [
    "one type in two references",
    record("R", { a: "A", b: "B" }),
    { A: record("A", { l: LOK }), B: record("B", { l: LOK }) },
    ["a.l.malo", "b.l.malo"],
  ],
])("Avro with %s", (_, schema, references, paths) => {
  const value = framed(
    1,
    paths.flatMap(() => text(MALO)),
  );
  expect(idsIn(value, { schemas: { 1: { schema, references } } })).toEqual(
    paths.map((path) => `${path}:malo`),
  );
});

test.each([
  [record("R", { a: "Missing" }), 'the type "Missing"'],
  [{ type: "record", name: "R" }, "no list of fields"],
  [{ type: "array" }, "a type is missing"],
  [{ type: "fixed", name: "F", size: -1 }, "no size"],
])("Avro that cannot be read by is refused: %j", (schema, message) => {
  expect(() => formatFor({ schema: JSON.stringify(schema), referenced: [] })).toThrow(message);
});

test("a schema that is just bytes is read with or without a length, and a document in it is judged", () => {
  const options = { schemas: { 1: '"bytes"' } };
  const document = JSON.stringify({ malo: BAD_MALO });
  for (const payload of [[], [0xff], [0xff, 1, 2], Array(20).fill(0xff), text("ab")])
    expect(findingsIn(framed(1, payload), options)).toEqual([]);
  for (const payload of [document, text(document)])
    expect(findingsIn(framed(1, payload), options)).toEqual(["malo:check-digit"]);
});

const PLAIN =
  'syntax = "proto3"; message First { int32 n = 1; } message Row { string lok = 1; int32 n = 2; }';
const asOptions = (schema) => ({ schemas: { 1: { schemaType: "PROTOBUF", schema } } });

test.each([
  '(confluent.field_meta) = { params: [ { key: "connect.type", value: "int16" }, { key: "tags", value: "mp" } ], tags: ["malo"] }',
  '(confluent.field_meta) = { tags: [ "PII", "malo" ], params: [] }',
  '(confluent.field_meta) = { doc: "= { ] // \\" mp", /* } */ params < tags: "mp" > [x.y]: 1 tags: "malo" }',
  '(confluent.field_meta).tags = ["PII", "malo"], (other) = [], (more) = [{ a: [] }, { a: [{ b: 1 }] }]',
  '(confluent.field_meta).tags = "malo", deprecated = true',
])("Protobuf with the options [%s]", (options) => {
  const schema = PLAIN.replace("lok = 1", `lok = 1 [${options}]`).replace(
    "message First",
    "option (f) = { a: [] }; $&",
  );
  expect(idsIn(framed(1, asProtobuf({ lok: MALO }, PLAIN, "Row", [2, 2])), asOptions(schema))).toEqual([
    "lok:malo",
  ]);
});

test("a Protobuf message is found by each of Apicurio's ways to name it", () => {
  const schema = { schemaType: "PROTOBUF", schema: PLAIN };
  const options = { fields: { lok: "malo" }, schemas: { 1: schema, "globalId 1": schema } };
  const withPrefix = (prefix) => asProtobuf({ lok: BAD_MALO }, PLAIN, "Row", prefix);
  const ref = [5, 0x0a, 3, ...Buffer.from("Row")];
  const byHeader = (headers) =>
    findingsIn(withPrefix([]), options, {
      headers: { "apicurio.value.globalId": Buffer.from("0000000000000001", "hex"), ...headers },
    });

  for (const prefix of [ref, [...ref, 2, 2]])
    expect(findingsIn(framed(1, withPrefix(prefix)), options)).toEqual(["lok:check-digit"]);
  expect(byHeader({ "apicurio.value.msgType": "de.markt.Rows$Row" })).toEqual(["lok:check-digit"]);
  expect(byHeader({ "apicurio.protobuf.type": "Missing" })).toEqual([":undecodable"]);
});

test.each([
  [{ "Authorization: Bearer s3cret": "x" }, "registry.headers has no valid name in entry 1"],
  [{ "x-key": "s3cret\r\nhost: x" }, "registry.headers.x-key must be printable ASCII"],
  [{ Authorization: "s3cret" }, "registry.headers.Authorization is set by makogate itself"],
  [{ "x-key": "" }, "registry.headers.x-key must not be empty"],
])("registry.headers %j is refused, and no value is quoted", (headers, message) => {
  const config = {
    kafka: { brokers: ["a:1"] },
    registry: { url: "http://a", headers },
    routes: [{ input: "t" }],
  };
  expect(() => validate(configSchema, config)).toThrow(message);
  expect(() => validate(configSchema, config)).not.toThrow("s3cret");
});
