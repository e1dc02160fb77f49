/** Records made to hurt, each with the finding that it has to get. `scale` is 1 for the full size. */
import { framed, times } from "./records.ts";

const BILLIONS = [0xfe, 0xff, 0xff, 0xff, 0x3f];
const many = (count, scale, item) => times(Math.round(count * scale), item).join(",");

export const HOSTILE_SCHEMAS = {
  avro: JSON.stringify({
    type: "record",
    name: "H",
    fields: [
      { name: "malo", type: "string" },
      { name: "list", type: { type: "array", items: "null" } },
    ],
  }),
  protobuf: 'syntax = "proto3"; message H { H next = 1; string malo = 2; }',
};

const laughs = times(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`).join("");

/** `ids` are the registry's IDs of `HOSTILE_SCHEMAS`. */
export const hostileRecords = (ids) => ({
  "deep JSON": [(scale) => "[".repeat(1e7 * scale), "too-large"],
  "deep XML": [(scale) => "<a>".repeat(3e6 * scale), "too-large"],
  "an Avro string of billions": [() => framed(ids.avro, BILLIONS), "undecodable"],
  "billions of Avro nulls": [() => framed(ids.avro, [0, ...BILLIONS]), "too-large"],
  "a Protobuf length of billions": [() => framed(ids.protobuf, [0, 0x12, ...BILLIONS]), "undecodable"],
  "XML entity expansion": [() => `<!DOCTYPE a [<!ENTITY e0 "x">${laughs}]><a>&e30;</a>`, "undecodable"],
  "a million faulty IDs": [
    (scale) => `{"maloIds":[${many(1e6, scale, (n) => `"${4e9 + n}X"`)}]}`,
    "too-large",
  ],
  "a million valid IDs": [(scale) => `{"maloIds":[${many(1e6, scale, () => '"41373559241"')}]}`, undefined],
  "seven million tiny values": [(scale) => `{"maloIds":[${many(7e6, scale, () => "1")}]}`, "too-large"],
  "1.5 million objects": [
    (scale) => `{"sparte":"GAS","mp_id":"9900357000003","a":[${many(1.5e6, scale, () => '{"op":0}')}]}`,
    "sparte-mismatch",
  ],
  "an ID of 15 MB": [(scale) => `{"malo":"${"4 x".repeat(5e6 * scale)}"}`, "length"],
  "a million EDIFACT segments": [
    (scale) => `UNH+1+UTILMD'${"LOC+Z99+x'".repeat(1e6 * scale)}UNT+1+1'`,
    undefined,
  ],
  "a million XML elements": [(scale) => `<a>${"<b>1</b>".repeat(1e6 * scale)}</a>`, undefined],
});
