import fc from "fast-check";
import { expect, test } from "vitest";
import { Unreadable } from "../../src/formats/format.ts";
import { json } from "../../src/formats/json.ts";
import { Names } from "../../src/formats/names.ts";
import { damaged, fuzz } from "../support/fuzz.ts";
import { idsIn, verdictOn } from "../support/judge.ts";
import { leavesOf, leavesRead } from "../support/leaves.ts";
import { MALO, times } from "../support/records.ts";

const read = json(new Names(() => true), { depth: 64, values: 1e6 });

const documents = fc.dictionary(
  fc.string({ unit: "grapheme" }),
  fc.jsonValue({ stringUnit: "binary", maxDepth: 4 }),
);

test("finds the values that JSON.parse finds", () => {
  fuzz(fc.tuple(documents, fc.nat(2)), ([document, indent]) => {
    const text = JSON.stringify(document, null, indent);
    expect(leavesRead(read(Buffer.from(text), 0))).toEqual(leavesOf(JSON.parse(text), ""));
  });
});

test("accepts exactly what JSON.parse accepts", () => {
  const throws = (work) => {
    try {
      work();
      return false;
    } catch (error) {
      return error instanceof SyntaxError || error instanceof Unreadable || error;
    }
  };
  fuzz(
    damaged(
      documents.map((document) => Buffer.from(JSON.stringify(document))),
      '{}[]",:\\0-+.eEu \n',
    ),
    (bytes) => {
      expect(throws(() => read(bytes, 0))).toBe(
        throws(() => JSON.parse(bytes.toString().replace(/^\ufeff/, ""))),
      );
    },
  );
});

test.each([
  ['{"a":1,}', { reason: "syntax", byte: 7 }],
  ['{"a":"b', { reason: "cut-off", byte: 7 }],
  ['{"a":"\\u12', { reason: "cut-off" }],
  ['{"a":01}', { reason: "syntax", byte: 6 }],
  ["{} {}", { reason: "trailing-bytes", byte: 3 }],
])("%s is undecodable, with the place", (value, where) => {
  expect(verdictOn(value)).toMatchObject({
    valid: false,
    findings: [{ code: "undecodable", path: null, type: null, ...where }],
  });
});

test("reads escapes, a byte order mark and Latin-1 names", () => {
  expect(verdictOn('\ufeff{"m\\u0061lo":"\\u00341373559241"}')).toMatchObject({
    valid: true,
    ids: [{ path: "malo", value: MALO }],
  });
  expect(idsIn(Buffer.from('{"Zählpunkt-ID":"x"}', "latin1"))).toEqual(["Zählpunkt-ID:melo"]);
});

test("still knows a name after more names than it remembers", () => {
  const crowd = Object.fromEntries(
    times(20_000, (n) => [`${String.fromCharCode(97 + (n % 26))}${"x".repeat(n % 40)}${n}`, n]),
  );
  expect(idsIn({ a: { malo: MALO }, ...crowd, malo: MALO })).toEqual(["a.malo:malo", "malo:malo"]);
});

test.each([
  ["depth", 3, "[[[1]]]", "[[[[1]]]]"],
  ["values", 4, "[1,2,3]", "[1,2,3,4]"],
  ["recordBytes", 5, "12345", "123456"],
])("past limits.%s a record is too-large", (limit, maximum, within, past) => {
  const options = { limits: { [limit]: maximum } };
  expect(verdictOn(within, options).valid).toBe(true);
  expect(verdictOn(past, options).findings).toMatchObject([{ code: "too-large", limit, maximum }]);
});
