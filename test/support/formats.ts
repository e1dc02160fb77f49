/** One set of records, and a way to write it in every format. */
import avsc from "avsc";
import protobufjs from "protobufjs";
import { BAD_MALO, framed, MALO, MELO, MP } from "./records.ts";

/** Each with the findings that it has to give, whatever it is written in. */
export const CASES = [
  [{ mp_id: MP, malo: MALO, messlokationsId: MELO }, []],
  [{ mp_id: MP, malo: BAD_MALO, messlokationsId: MELO }, ["malo check-digit"]],
  [{ mp_id: "9990001000053", malo: `${MALO} `, messlokationsId: MELO }, ["mp prefix", "malo whitespace"]],
  [
    { mp_id: "9,90036E+12", malo: MELO, messlokationsId: MELO.toLowerCase() },
    ["mp number-format", "malo wrong-type", "melo lowercase"],
  ],
  [
    { mp_id: MP, malo: "4137355924Ö", messlokationsId: MELO.replace("DE", "AT") },
    ["malo character", "melo unknown-prefix"],
  ],
  [{ mp_id: MP, malo: "", messlokationsId: "n/a" }, ["melo placeholder"]],
];

const NAMES = Object.keys(CASES[0][0]);

export const AVRO_SCHEMA = {
  type: "record",
  name: "Row",
  fields: NAMES.map((name) => ({ name, type: "string" })),
};
export const PROTO_SCHEMA = `syntax = "proto3"; message Row { ${NAMES.map((name, at) => `string ${name} = ${at + 1};`).join(" ")} }`;
export const JSON_SCHEMA = {
  type: "object",
  properties: Object.fromEntries(NAMES.map((name) => [name, { type: "string" }])),
};

export const asAvro = (row) => avsc.Type.forSchema(AVRO_SCHEMA).toBuffer(row);

export function asProtobuf(row, schema = PROTO_SCHEMA, name = "Row", indexes = [0]) {
  const type = protobufjs.parse(schema, { keepCase: true }).root.lookupType(name);
  return Buffer.concat([Buffer.from(indexes), type.encode(type.fromObject(row)).finish()]);
}

export const asXml = (row) =>
  `<Row>${Object.entries(row)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join("")}</Row>`;

export function asEdifact(row) {
  const [mp, malo, melo] = Object.values(row).map((value) => value.replace(/[+:'?]/g, "?$&"));
  return `UNH+1+UTILMD:D:11A:UN:S2.1'NAD+MS+${mp}'IDE+24+V1'LOC+Z16+${malo}'LOC+Z17+${melo}'UNT+6+1'`;
}

/** `ids` are the registry's IDs of the three schemas above. */
export const writers = (ids) => ({
  JSON: (row) => JSON.stringify(row),
  "JSON in UTF-16": (row) => Buffer.from(`\ufeff${JSON.stringify(row)}`, "utf16le"),
  "JSON Schema": (row) => framed(ids.json, JSON.stringify(row)),
  Avro: (row) => framed(ids.avro, asAvro(row)),
  Protobuf: (row) => framed(ids.protobuf, asProtobuf(row)),
  XML: asXml,
  "XML in Latin-1": (row) =>
    Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\n${asXml(row)}`, "latin1"),
  EDIFACT: asEdifact,
  "EDIFACT in Latin-1": (row) => Buffer.from(asEdifact(row), "latin1"),
});

export const essence = (findings) => findings.map(({ type, code }) => `${type} ${code}`);
