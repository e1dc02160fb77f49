/** What connectors and their encodings do to a row, and identifiers that sit outside it. */
import avsc from "avsc";
import { expect, test } from "vitest";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, framed, MALO, MELO, MP } from "../support/records.ts";

const [right, wrong] = [{ malo: MALO }, { malo: BAD_MALO }];
const base64 = (value) => Buffer.from(JSON.stringify(value)).toString("base64");
const unscaled = (digits) =>
  Buffer.from(
    BigInt(digits)
      .toString(16)
      .replace(/^(..)*.$/, "0$&")
      .replace(/^[89a-f]/, "00$&"),
    "hex",
  );
const numeric = (digits) => unscaled(digits).toString("base64");

test.each([
  ["MongoDB", (before, after) => ({ op: "u", before: JSON.stringify(before), after: JSON.stringify(after) })],
  ["a CloudEvent", (_, data) => ({ specversion: "1.0", id: "1", subject: "x", data })],
  ["a CloudEvent with text", (_, data) => ({ specversion: "1.0", data: JSON.stringify(data) })],
  [
    "a CloudEvent with a null beside its base64",
    (_, data) => ({ specversion: "1.0", data: null, data_base64: base64(data) }),
  ],
  ["a CloudEvent with base64", (_, data) => ({ specversion: "1.0", data_base64: base64(data) })],
  [
    "Debezium in a CloudEvent",
    (before, after) => ({
      specversion: "1.0",
      iodebeziumop: "u",
      data: { schema: {}, payload: { before, after } },
    }),
  ],
])("in %s the new row is judged, and paths begin there", (_, event) => {
  expect(verdictOn(event(wrong, right))).toMatchObject({ valid: true, ids: [{ path: "malo" }] });
  expect(findingsIn(event(right, wrong), { fields: { malo: { type: "malo", required: true } } })).toEqual([
    "malo:check-digit",
  ]);
});

test("a binary CloudEvent is its plain value, and EDIFACT may ride in a structured one", () => {
  expect(findingsIn(wrong, {}, { headers: { ce_specversion: "1.0" } })).toEqual(["malo:check-digit"]);
  const data_base64 = Buffer.from(`UNH+1+UTILMD'LOC+Z16+${BAD_MALO}'UNT+3+1'`).toString("base64");
  expect(findingsIn({ specversion: "1.0", data_base64 })).toEqual(["UNH+1.LOC+Z16:check-digit"]);
});

test("an audit row with words in before and after is no envelope", () => {
  expect(findingsIn({ op: "u", before: "alt", after: "neu", ...wrong })).toEqual(["malo:check-digit"]);
});

test.each([
  [{ malo: numeric(MALO), mp_id: numeric(MP) }, [MALO, MP], []],
  [{ malo: numeric(`${MALO}00`) }, [MALO], []],
  [{ mp_id: numeric("4006381333931") }, ["4006381333931"], []],
  [{ malo: numeric(BAD_MALO) }, [BAD_MALO], ["malo:check-digit"]],
  [{ malo: numeric("4137355924") }, ["4137355924"], ["malo:length"]],
  [{ malo: { scale: 0, value: numeric(MALO) } }, [MALO], []],
  [{ zz: { scale: 0, value: numeric(BAD_MALO) } }, [BAD_MALO], ["zz:check-digit"]],
  [{ malo: { $numberLong: MALO } }, [MALO], []],
  [{ malo: "__debezium_unavailable_value" }, [], []],
])("Debezium's %j", (after, values, findings) => {
  const record = [{ op: "c", before: null, after }, { fields: { zz: "malo" } }];
  expect(verdictOn(...record).ids.map(({ value }) => value)).toEqual(values);
  expect(findingsIn(...record)).toEqual(findings);
});

test("a flattened row's NUMERIC is understood, but a word is not taken for one", () => {
  expect(verdictOn({ malo: numeric(MALO), mp_id: numeric(MP) })).toMatchObject({
    findings: [],
    ids: [{ value: MALO }, { value: MP }],
  });
  expect(verdictOn({ mp_id: "Beispiel" }).findings).toMatchObject([{ value: "Beispiel", code: "length" }]);
});

test("a variable-scale decimal is read in Avro too", () => {
  const decimal = {
    type: "record",
    name: "V",
    fields: [
      { name: "scale", type: "int" },
      { name: "value", type: "bytes" },
    ],
  };
  const schema = { type: "record", name: "R", fields: [{ name: "malo", type: decimal }] };
  const value = framed(
    1,
    avsc.Type.forSchema(schema).toBuffer({ malo: { scale: 0, value: unscaled(MALO) } }),
  );
  expect(verdictOn(value, { schemas: { 1: schema } })).toMatchObject({
    findings: [],
    ids: [{ value: MALO }],
  });
});

test("links hold identifiers, under any name and as a name", () => {
  const record = {
    absender: `bo4e://Marktteilnehmer/${MP}`,
    marktlokation: `bo4e://Marktlokation/${BAD_MALO}`,
    links: {
      [`bo4e://Messlokation/${MELO}/Messlokationszaehler`]: [
        `bo4e://zaehler/${BAD_MALO}`,
        "bo4e://Marktlokation/0b9a3c52-7d1e-4f60-8a55-2f3c9d1e7b44",
      ],
    },
  };
  const text = JSON.stringify(record);
  for (const written of [text, text.replaceAll("/", "\\/")]) {
    expect(verdictOn(written).ids.map(({ value }) => value)).toEqual([MP, BAD_MALO, MELO]);
    expect(findingsIn(written)).toEqual(["marktlokation:check-digit"]);
  }
});

test("the three BO4E dialects", () => {
  const standard = {
    _typ: "TECHNISCHERESSOURCE",
    _id: "1",
    technischeRessourceId: "D0815A23679",
    zugeordneteMarktlokationId: MALO,
  };
  const hochfrequenz = {
    stammdaten: [
      { boTyp: "PRODUKTPAKET", paketId: 2 },
      { boTyp: "MARKTLOKATION", marktlokationsId: MALO, regelzone: "10YDE-EON------1" },
    ],
  };
  const conuti = [
    {
      data: {
        stammdaten: {
          MARKTLOKATION: [
            { paketId: "P9705070235", referenzLokationsId: MELO, referenzLokationsTyp: "MELO" },
          ],
        },
        transaktionsdaten: { bilanzkreis: [{ bezeichnung: "THE0BFH002040000" }] },
      },
    },
  ];
  const types = (record) => idsIn(record).map((id) => id.split(":")[1]);
  expect([standard, hochfrequenz, conuti].map(types)).toEqual([
    ["tr", "malo"],
    ["malo", "eic"],
    ["paket", "melo", "gas-bilanzkreis"],
  ]);
  expect([standard, hochfrequenz, conuti].flatMap((record) => findingsIn(record))).toEqual([]);
});

const long = (digits) => Buffer.from(BigInt(digits).toString(16).padStart(16, "0"), "hex");

test.each([
  ["text", (id) => id],
  ["a JSON string", (id) => `"${id}"`],
  ["a long", long],
  ["Debezium's key", (id) => JSON.stringify({ id: Number(id) })],
  [
    "the same with its schema",
    (id) => JSON.stringify({ schema: { type: "struct" }, payload: { id: { scale: 0, value: numeric(id) } } }),
  ],
  ["a key of several columns", (id) => JSON.stringify({ mandant: 100, malo_id: id })],
  ["an Avro string", (id) => framed(1, `\x16${id}`)],
])("a key is checked as %s", (_, write) => {
  const options = { key: "malo", schemas: { 1: '"string"' } };
  expect(verdictOn({}, options, { key: write(MALO) })).toEqual({
    valid: true,
    ids: [{ path: "(key)", type: "malo", value: MALO }],
    findings: [],
  });
  expect(findingsIn({}, options, { key: write(BAD_MALO) })).toEqual(["(key):check-digit"]);
});

test("a key is not checked unless the route says so, nor on a tombstone", () => {
  expect([
    findingsIn({}, {}, { key: BAD_MALO }),
    findingsIn(null, { key: "malo" }, { key: BAD_MALO }),
    findingsIn({}, { key: "malo" }),
  ]).toEqual([[], [], []]);
});

test("a CloudEvent's plain text is not taken for JSON", () => {
  expect(findingsIn({ specversion: "1.0", datacontenttype: "text/plain", data: "[INFO] done" })).toEqual([]);
});
