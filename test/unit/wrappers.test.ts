/** Values that lie in wrappers, and the config's paths through them. */
import avsc from "avsc";
import { describe, expect, test } from "vitest";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, framed, MALO, MELO, MP, times } from "../support/records.ts";

const message = (segments) => `UNH+1+UTILMD:D:11A:UN:S2.1'IDE+24+V1'${segments}'UNT+4+1'`;
const xmlText = (text) => text.replaceAll('"', "&quot;");

/** Each puts `{[name]: value}` under `daten`. */
const WRAPPERS = {
  "a union": (name, value) => ({ daten: { [name]: { string: value } } }),
  "a union with a number": (name, value) => ({ daten: { [name]: { long: Number(value) } } }),
  "a union around the object": (name, value) => ({ daten: { "shop.Daten": { [name]: value } } }),
  "a union with no namespace": (name, value) => ({ daten: { Inhalt: { [name]: { string: value } } } }),
  "a union with a map": (name, value) => ({ daten: { map: { [name]: { string: value } } } }),
  "a cell": (name, value) => ({ daten: { [name]: { value, set: true } } }),
  "a cell with a union": (name, value) => ({
    daten: { [name]: { "db.Cell": { value: { string: value }, set: true } } },
  }),
  pairs: (name, value) => ({
    daten: [{ name: "ort", wert: "Ulm" }, { name: "leer" }, { wert: value, name }],
  }),
  "pairs with unions": (name, value) => ({ daten: { array: [{ Key: name, Value: { string: value } }] } }),
  "a cell in a pair": (name, value) => ({ daten: [{ name, wert: { value } }] }),
  "one pair": (name, value) => ({ daten: { name, value } }),
  "JSON in a text": (name, value) => ({ daten: `\n  ${JSON.stringify({ [name]: value })}` }),
  "JSON in a union": (name, value) => ({ daten: { string: JSON.stringify({ [name]: value }) } }),
  "pairs in a text": (name, value) => ({ daten: JSON.stringify([{ name, value }]) }),
  "JSON in JSON in a text": (name, value) =>
    JSON.stringify(JSON.stringify({ daten: JSON.stringify({ [name]: value }) })),
  "JSON in XML": (name, value) => `<a daten="${xmlText(JSON.stringify({ [name]: value }))}"/>`,
  "a pair in XML": (name, value) => `<a><daten><feld name="${name}">${value}</feld></daten></a>`,
  "a pair of attributes": (name, value) => `<a><daten><feld key="${name}" value="${value}"/></daten></a>`,
  "a cell in XML": (name, value) => `<a><daten><${name} value="${value}"/></daten></a>`,
};

describe.each(Object.entries(WRAPPERS))("in %s", (_, wrap) => {
  test("a known name is checked, once", () => {
    expect(verdictOn(wrap("maloId", MALO))).toEqual({
      valid: true,
      ids: [{ path: "daten.maloId", type: "malo", value: MALO }],
      findings: [],
    });
    expect(findingsIn(wrap("maloId", BAD_MALO))).toEqual(["daten.maloId:check-digit"]);
  });

  test.each(["lok", "daten.lok"])("the config's %s is found", (path) => {
    const fields = { [path]: { type: "malo", required: true } };
    expect(findingsIn(wrap("lok", MALO), { fields })).toEqual([]);
    expect(findingsIn(wrap("lok", BAD_MALO), { fields })).toEqual(["daten.lok:check-digit"]);
  });

  test.each(["maloId", "daten"])("the config can ignore %s", (path) => {
    expect(idsIn(wrap("maloId", BAD_MALO), { fields: { [path]: "ignore" } })).toEqual([]);
  });
});

test.each([
  [{ lok: { string: BAD_MALO } }, "lok.string"],
  [{ maloId: { value: BAD_MALO } }, "maloId.value"],
  [{ extra: { name: "ort", wert: BAD_MALO } }, "extra.wert"],
  [{ a: { "shop.Daten": { lok: BAD_MALO } } }, "a.shop.Daten.lok"],
])("a path that spells the wrapper out is taken as it is: %j", (record, path) => {
  expect(findingsIn(record, { fields: { [path]: "malo" } })).toEqual([`${path}:check-digit`]);
});

test("ordinary objects that look like wrappers keep their paths", () => {
  const record = {
    a: { Vertrag: { malo_id: MALO } },
    b: { map: { malo_id: MALO } },
    c: { key: "malo", value: { malo_id: MALO } },
    marktlokation: [{ name: "zaehlernummer", value: "12345678901" }],
  };
  expect(idsIn(record)).toEqual(["a.Vertrag.malo_id:malo", "b.map.malo_id:malo", "c.value.malo_id:malo"]);
});

test("the pairs of one list are each other's siblings", () => {
  const pairs = Object.entries({ lokationsId: MELO, lokationsTyp: "MALO" }).map(([name, value]) => ({
    name,
    value,
  }));
  expect(findingsIn({ pairs })).toEqual(["pairs.lokationsId:wrong-type?"]);
});

test.each([
  [{ maloIds: { array: [{ string: MALO }, null, { string: BAD_MALO }] } }, "maloIds[2]"],
  [{ maloIds: `[${MALO}, "${BAD_MALO}"]` }, "maloIds[1]"],
  [{ a: [{ name: "maloIds", value: [MALO, BAD_MALO] }] }, "a.maloIds[1]"],
  [{ marktlokationen: `${MALO};${BAD_MALO};` }, "marktlokationen"],
  [{ loks: `${MALO}, ${BAD_MALO}` }, "loks"],
])("the list in %j", (record, path) => {
  expect(verdictOn(record, { fields: { loks: "malo" } })).toMatchObject({
    ids: [{ value: MALO }, { value: BAD_MALO }],
    findings: [{ path, code: "check-digit" }],
  });
});

test("a singular field holds no list, and a decimal comma makes none", () => {
  expect(findingsIn({ malo_id: `${MALO};${MALO}`, malo_ids: "4,13736E+10" })).toEqual([
    "malo_id:length",
    "malo_ids:number-format",
  ]);
});

test("a text is opened in Avro too", () => {
  const schema = { type: "record", name: "R", fields: ["a", "b"].map((name) => ({ name, type: "string" })) };
  const row = { a: `{"mp_id":"${MP}"}`, b: message(`LOC+Z16+${BAD_MALO}`) };
  expect(idsIn(framed(1, avsc.Type.forSchema(schema).toBuffer(row)), { schemas: { 1: schema } })).toEqual([
    "a.mp_id:mp",
    "b.UNH+1.IDE+V1.LOC+Z16:malo",
  ]);
});

test.each([
  "[INFO] done [1]",
  `{"malo_id":"${BAD_MALO}"`,
  `{"malo_id":"${BAD_MALO}",}`,
  "[".repeat(1000),
  "UNH+1+UTILMD'LOC+Z16+1",
  "UNAbhängig",
])("%j only looks like a document, and stays text", (notiz) => {
  expect(verdictOn({ notiz })).toEqual({ valid: true, ids: [], findings: [] });
});

test("documents in texts count towards the record's limits, unless they are ignored", () => {
  const deep = { a: { notiz: `${"[".repeat(9)}${"]".repeat(9)}` } };
  expect(verdictOn(deep, { limits: { depth: 10 } }).findings).toMatchObject([
    { code: "too-large", limit: "depth" },
  ]);
  expect(findingsIn(deep, { limits: { depth: 10 }, fields: { "a.notiz": "ignore" } })).toEqual([]);
  const many = { a: times(10, () => JSON.stringify({ maloIds: times(10, () => MALO) })) };
  expect(verdictOn(many, { limits: { values: 100 } }).findings).toMatchObject([
    { code: "too-large", limit: "values" },
  ]);
});

test("a path may go through names with dots, and names may stand for several steps", () => {
  const fields = { "a.b.c.d": { type: "malo", required: true } };
  for (const record of [
    { "a.b": { "c.d": BAD_MALO } },
    { a: { "b.c": { d: BAD_MALO } } },
    { "a.b.c.d": BAD_MALO },
  ])
    expect(findingsIn(record, { fields })).toEqual(["a.b.c.d:check-digit"]);
  expect(idsIn({ x: { "c.d": BAD_MALO }, "b.c": { d: BAD_MALO } }, { fields })).toEqual([]);
});

test("a path goes through an EDIFACT message in a text", () => {
  const record = { nachricht: message(`RFF+ZZZ:${BAD_MALO}`), kopie: message(`RFF+ZZZ:${BAD_MALO}`) };
  expect(findingsIn(record, { fields: { "nachricht.RFF+ZZZ": "malo" } })).toEqual([
    "nachricht.UNH+1.IDE+V1.RFF+ZZZ:check-digit",
  ]);
});

test.each([
  { a: { value: { lok: BAD_MALO } } },
  { a: { value: JSON.stringify({ lok: BAD_MALO }) } },
  { a: { "com.shop.adresse": { lok: BAD_MALO } } },
  { op: "c", after: { Value: { a: { lok: BAD_MALO } } } },
  [{ name: "a", value: { lok: BAD_MALO } }],
])("the path a.lok goes through what may be a wrapper in %j", (record) => {
  const { findings } = verdictOn(record, { fields: { "a.lok": { type: "malo", required: true } } });
  expect(findings).toMatchObject([{ code: "check-digit" }]);
});

test.each([
  { malo: { id: MALO, value: 1234 } },
  { marktlokation: { marktlokationsId: MALO, wert: "4000123456" } },
  { regelzone: { name: "50Hertz", value: 12345.678 } },
])("an object with a reading is no cell: %j", (record) => {
  expect(findingsIn(record)).toEqual([]);
});

test.each([
  [{ maloIds: [{ name: "Haupt", value: BAD_MALO }] }, {}, "maloIds[0]:check-digit"],
  [
    `<a><maloIds><string>${MALO}</string><string>${BAD_MALO}</string></maloIds></a>`,
    {},
    "maloIds:check-digit",
  ],
  [{ name: "op", value: "t", source: {}, maloId: BAD_MALO }, {}, "maloId:check-digit"],
  [{ key: "malo", value: [{ lok: BAD_MALO }] }, { "value.lok": "malo" }, "value[0].lok:check-digit"],
  [
    {
      a: [
        { name: "Haus", value: 1, lok: MALO },
        { name: "Hof", value: 2 },
      ],
    },
    { "a.lok": { type: "malo", required: true } },
    "a[1].lok:missing",
  ],
  [
    { t: [{ "zone.code": MALO }, { x: 1 }] },
    { "t.zone.code": { type: "malo", required: true } },
    "t[1].zone.code:missing",
  ],
  [{ maloId: "{}" }, {}, "maloId:length"],
])("unwrapping hides no fault in %j", (record, fields, finding) => {
  expect(findingsIn(record, { fields })).toEqual([finding]);
});

test("a required segment is found in a message in a text", () => {
  const fields = { "e.LOC+Z16": { type: "malo", required: true } };
  expect(findingsIn({ e: message(`LOC+Z16+${MALO}`) }, { fields })).toEqual([]);
});

test("the old row of a change event in a text gets only warnings", () => {
  const outbox = (before, after) => ({
    id: 1,
    payload: JSON.stringify({ op: "u", before: { malo_id: before }, after: { malo_id: after } }),
  });
  expect(findingsIn(outbox(BAD_MALO, MALO))).toEqual(["payload.before.malo_id:check-digit?"]);
  expect(findingsIn(outbox(MALO, BAD_MALO))).toEqual(["payload.after.malo_id:check-digit"]);
});

test("ignore covers a flattened name too", () => {
  expect(idsIn({ "historie.maloId": BAD_MALO }, { fields: { historie: "ignore" } })).toEqual([]);
});
