/** What every format has to do alike, and the formats that come through the registry. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createJudge } from "../../src/index.ts";
import {
  AVRO_SCHEMA,
  asAvro,
  asProtobuf,
  CASES,
  essence,
  JSON_SCHEMA,
  PROTO_SCHEMA,
  writers,
} from "../support/formats.ts";
import { damaged, fuzz } from "../support/fuzz.ts";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, framed, MALO, MELO, MP } from "../support/records.ts";

const GUID = "0b9a3c52-7d1e-4f60-8a55-2f3c9d1e7b44";
const schemas = {
  1: AVRO_SCHEMA,
  2: { schemaType: "PROTOBUF", schema: PROTO_SCHEMA },
  3: { schemaType: "JSON", schema: JSON_SCHEMA },
};
const judge = createJudge({ schemas });

describe.each(Object.entries(writers({ avro: 1, protobuf: 2, json: 3 })))("%s", (_, write) => {
  test.each(CASES)("%j", (row, findings) => {
    const verdict = judge({ value: write(row) });
    expect(essence(verdict.findings)).toEqual(findings);
    expect(verdict.ids.map(({ value }) => value)).toEqual(Object.values(row).filter(Boolean));
  });

  test("a record that is cut off is undecodable, with its position", () => {
    const value = Buffer.from(write(CASES[0][0])).subarray(0, -4);
    expect(judge({ value }).findings).toMatchObject([
      { code: "undecodable", reason: "cut-off", byte: expect.any(Number) },
    ]);
  });

  test("damaged bytes always get a verdict", () => {
    const whole = fc.constantFrom(...CASES.map(([row]) => Buffer.from(write(row))));
    fuzz(damaged(whole, "<>&/'\"+:?{}\x00\x80\xff"), (value) => {
      const { valid, findings } = judge({ value });
      expect(valid).toBe(findings.every(({ severity }) => severity === "warning"));
    });
  });
});

describe("a schema named in a header", () => {
  const header = (...rest) =>
    Buffer.concat([Buffer.from(`01${GUID.replaceAll("-", "")}`, "hex"), Buffer.from(rest)]);
  const [row, findings] = CASES[1];

  test.each([
    ["Avro by GUID", schemas[1], header(), asAvro(row)],
    [
      "Protobuf by GUID, with the message indexes after it",
      schemas[2],
      header(0),
      asProtobuf(row).subarray(1),
    ],
    ["Avro by ID", schemas[1], framed(1, ""), asAvro(row)],
  ])("%s", (_, schema, __value_schema_id, value) => {
    expect(
      essence(
        verdictOn(value, { schemas: { ...schemas, [GUID]: schema } }, { headers: { __value_schema_id } })
          .findings,
      ),
    ).toEqual(findings);
  });
});

describe("Protobuf", () => {
  const PROTO = `syntax = "proto3"; package netz;
    message First { string unused = 1; }
    message Vertrag {
      enum Typ { UNBEKANNT = 0; MELO = 1; }
      message Inner { string code = 1 [(confluent.field_meta).tags = "mp"]; Inner next = 2; }
      repeated uint64 maloIds = 1;
      repeated Inner partner = 2;
      map<string, string> orte = 3 [(confluent.field_meta) = { tags: ["PII", "lokation"] }];
      oneof kennung { sint64 mp_id = 4; double malo = 5; }
      Typ lokationsTyp = 6;
      string lokationsId = 7;
      fixed64 marktlokationsId = 8;
    }`;
  const proto = (payload, schema = PROTO, references = {}) => [
    framed(1, payload),
    { schemas: { 1: { schemaType: "PROTOBUF", schema, references } } },
  ];

  test("reads the message that its indexes name, with tags, packed lists, maps, enums and recursion", () => {
    const row = {
      maloIds: [MALO, BAD_MALO],
      partner: [{ code: MP, next: { code: MP } }],
      orte: { a: MELO },
      mp_id: MP,
      lokationsTyp: 1,
      lokationsId: MALO,
      marktlokationsId: MALO,
    };
    const record = proto(asProtobuf(row, PROTO, "Vertrag", [2, 2]));
    expect(idsIn(...record)).toEqual([
      "maloIds[0]:malo",
      "maloIds[1]:malo",
      "partner[0].code:mp",
      "partner[0].next.code:mp",
      "orte.a:melo",
      "mp_id:mp",
      "lokationsId:melo",
      "marktlokationsId:malo",
    ]);
    expect(findingsIn(...record)).toEqual(["maloIds[1]:check-digit", "lokationsId:wrong-type?"]);
    expect(idsIn(...proto(asProtobuf({ code: MP }, PROTO, "Inner", [4, 2, 0])))).toEqual(["code:mp"]);
  });

  test("sees through wrappers and references, and passes over what it does not know", () => {
    const reader = `syntax = "proto3"; import "p.proto"; import "google/protobuf/wrappers.proto";
      message Row { google.protobuf.StringValue malo = 1; other.Partner p = 2; google.type.Date day = 3; }`;
    const writer =
      'syntax = "proto3"; message W { string value = 1; } message Row { W malo = 1; W p = 2; W day = 3; string later = 9; }';
    const references = {
      "p.proto": 'syntax = "proto3"; package other; message Partner { string mp_id = 1; }',
    };
    const payload = asProtobuf(
      { malo: { value: MALO }, p: { value: MP }, day: { value: "x" }, later: "y" },
      writer,
    );
    expect(idsIn(...proto(payload, reader, references))).toEqual(["malo:malo", "p.mp_id:mp"]);
  });

  test.each([
    ["a message that is not there", [2, 40]],
    ["a length of billions", [0, 0x0a, 0xff, 0xff, 0xff, 0xff, 0x0f]],
    ["a number where a string is due", [0, 0x08, 1]],
  ])("%s is undecodable", (_, payload) => {
    expect(findingsIn(...proto(payload))).toEqual([":undecodable"]);
  });
});

test("JSON Schema's tags are followed through items, choices, references and recursion", () => {
  const schema = {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    properties: {
      a: { oneOf: [{ type: "null" }, { type: "string", "makogate.type": "malo", "connect.index": 0 }] },
      list: { type: "array", items: { $ref: "#/$defs/node" } },
      far: { $ref: "other.json" },
    },
    $defs: { node: { properties: { code: { "confluent:tags": ["mp"] }, next: { $ref: "#/$defs/node" } } } },
  };
  const references = {
    "other.json": { properties: { x: { $ref: "#/$defs/id" } }, $defs: { id: { "makogate.type": "melo" } } },
  };
  const value = {
    a: MALO,
    code: "?",
    list: [{ code: MP, a: "?", next: { next: { code: MP } } }],
    far: { x: MELO },
    mp_id: MP,
  };
  expect(
    idsIn(framed(1, JSON.stringify(value)), { schemas: { 1: { schemaType: "JSON", schema, references } } }),
  ).toEqual(["a:malo", "list[0].code:mp", "list[0].next.next.code:mp", "far.x:melo", "mp_id:mp"]);
});

test("a route's format takes no other", () => {
  expect(verdictOn("<a/>", { format: "json" }).findings).toMatchObject([{ format: "JSON" }]);
  expect(verdictOn("{}", { format: "xml" }).findings).toMatchObject([{ format: "XML" }]);
  expect(verdictOn("{}", { format: "edifact" }).findings).toMatchObject([{ format: "EDIFACT" }]);
});
