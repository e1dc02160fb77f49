/** Which fields are judged, and as what. */
import { describe, expect, test } from "vitest";
import { demoEvents } from "../../src/demo/events.ts";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, MALO, MELO, MP, seeded, times } from "../support/records.ts";

const EIC = "11XRWENET12345-2";

describe("built-in names", () => {
  test.each([
    ...[
      "marktlokationsId",
      "malo",
      "MaLo-ID",
      "MALO_ID",
      " Marktlokation ",
      "marketLocationId",
      "referenzMarktlokationsIds",
      "tranchenId",
    ].map((name) => [name, MALO, "malo"]),
    ...["Zählpunkt", "zaehlpunkt", "Zahlpunkt_Nr", "messlokationId", "meteringLocationId"].map((name) => [
      name,
      MELO,
      "melo",
    ]),
    ...[
      "mp_id",
      "Marktpartner-ID",
      "rollencodenummer",
      "grundzustaendigerMSBCodeNr",
      "Einsatzverantwortlicher",
    ].map((name) => [name, MP, "mp"]),
    ["networkOperator", Number(MP), "mp"],
    ["nebe_id", "F0000000018", "nebe"],
    ["steuergruppenId", "B4Y57JUBBZ9", "sg"],
    ["paketId", "P9705070235", "paket"],
    ...["EinheitMastrNummer", "\tMaStR-Nr. der Einheit", "leadingGrid_code"].map((name) => [
      name,
      "SEE913862454280",
      "mastr",
    ]),
    ...["eic_code_block", "regelzoneEic", "bilanzkreis"].map((name) => [name, EIC, "eic"]),
    ["bilanzkreisAn", "THE0BFH002040000", "gas-bilanzkreis"],
    ["obisKennzahl", "1-0:1.8.1", "obis"],
    ["EEG-Anlagenschlüssel", "E418600100000000RÖB2009/018100001", "eeg"],
  ])("%j", (name, value, type) => {
    expect(verdictOn({ [name]: value })).toEqual({
      valid: true,
      ids: [{ path: name, type, value: `${value}` }],
      findings: [],
    });
  });

  test("are found at any depth and in arrays", () => {
    expect(findingsIn([{ a: { b: [[{ maloIds: [MALO, null, BAD_MALO] }]] } }])).toEqual([
      "[0].a.b[0][0].maloIds[2]:check-digit",
    ]);
  });

  test.each([
    ["no value", { malo: null, maloId: "", malo_nr: "   ", maloIds: [] }],
    ["a flag", { malo: true }],
    ["an object", { marktlokation: { name: "x" } }],
    ["a UUID", { marketLocation_id: "0b9a3c52-7d1e-4f60-8a55-2f3c9d1e7b44" }],
    [
      "a name under a bare noun",
      {
        regelzone: "50Hertz Transmission",
        marktgebiet: "Trading Hub Europe",
        bilanzierungsgebiet: "50HERTZ NORD",
        bilanzkreis: "BK1",
      },
    ],
    [
      "a catalogue key",
      {
        Marktgebiet: 1000001,
        RegelzoneNetzanschlusspunkt: 1000572,
        Weic_nv: "1",
        WeicDisplayName: "KW Nord 12",
      },
    ],
    ["a Produktpaket's number", { boTyp: "PRODUKTPAKET", paketId: 1, produktpaketId: "7" }],
    ["an Id elsewhere", { Id: MELO, mabisZaehlpunkt: { _id: "x" } }],
    ["an OBIS name with no colon", { obisKennzahl: "4-5-6-7" }],
    ["a grid code in words", { gridCode: "VDE-AR-N 4105" }],
    [
      "product and structure codes",
      {
        produktCode: "9991000002082",
        messprodukt: "9991000000044",
        lokationsbuendelstrukturId: "9992000000018",
        lokationsbuendelcode: "9992000000018",
      },
    ],
    [
      "numbers that only look like IDs",
      {
        umsatzsteuerId: "DE229960178",
        bic: "DEUTDEFFXXX",
        zaehlernummer: MALO,
        steuernummer: MALO,
        rufnummer: MALO,
        INT_UI: MALO,
        trn_id: "1",
      },
    ],
    [
      "other nouns",
      {
        netzbetreiber: "Netz 24",
        marktlokationsbezeichnung: MALO,
        netzkonto: EIC,
        bezeichnung: EIC,
        wertedetails: EIC,
      },
    ],
  ])("pass over %s", (_, record) => {
    expect(verdictOn(record)).toEqual({ valid: true, ids: [], findings: [] });
  });

  test("still count where a code lost a digit or its capitals", () => {
    expect(findingsIn({ marktlokation: "4137355924", regelzone: "10yde-eon------1" })).toEqual([
      "marktlokation:length",
      "regelzone:lowercase",
    ]);
  });

  test("count where their place says so", () => {
    const record = {
      a: { boTyp: "MABISZAEHLPUNKT", Id: MELO },
      bilanzkreise: [{ bezeichnung: EIC }],
      b: { wertedetails: EIC, produktCode: "9991000002082" },
    };
    expect(idsIn(record)).toEqual(["a.Id:melo", "bilanzkreise[0].bezeichnung:eic", "b.wertedetails:eic"]);
  });

  test("a MaStR field may hold a list", () => {
    const { ids, findings } = verdictOn({
      VerknuepfteEinheitenMaStRNummern: "SEE913862454280, SEE913862454281; ABR919283764526;",
    });
    expect(ids).toHaveLength(3);
    expect(findings).toMatchObject([{ value: "SEE913862454281", code: "check-digit" }]);
  });

  test.each([
    [{ lokationsId: MALO, lokationsTyp: "MaLo" }, "malo", []],
    [{ lokationstyp: 1, lokationsId: MELO }, "melo", []],
    [{ lokationsId: MELO, lokationsTyp: "MALO" }, "malo", ["lokationsId:wrong-type?"]],
    [{ lokationsId: MP, lokationsTyp: "MALO" }, "malo", ["lokationsId:wrong-type"]],
    [{ lokationsId: "DE47108155927", lokationstyp: "MELO" }, "melo", ["lokationsId:length"]],
    [{ lokationsId: "37Z0000000007905", lokationsTyp: "NKP" }, "gas-nkp", []],
    [{ lokationsId: MELO, other: { lokationsTyp: "MALO" } }, "melo", []],
    [{ boTyp: "TECHNISCHE_RESSOURCE", ressourcenId: "C816417ST77" }, "tr", ["ressourcenId:wrong-type?"]],
    [{ EXT_UI: BAD_MALO, UISTRUTYP: "MA", INT_UI: "x" }, "malo", ["EXT_UI:check-digit"]],
  ])("a sibling narrows the type in %j", (record, type, findings) => {
    expect(verdictOn(record).ids).toMatchObject([{ type }]);
    expect(findingsIn(record)).toEqual(findings);
  });
});

describe("configured fields", () => {
  test("a bare name matches at any depth, a path only from the row", () => {
    const fields = { zz_lokation: "malo", "partner.code": "mp" };
    const record = {
      x: { "ZZ-Lokation": MALO, partner: { code: "?" } },
      partner: [{ code: MP }],
      code: "?",
      "partner.code": MP,
    };
    expect(idsIn(record, { fields })).toEqual([
      "x.ZZ-Lokation:malo",
      "partner[0].code:mp",
      "partner.code:mp",
    ]);
  });

  test("are always judged", () => {
    const record = { marktlokation: "Am Markt", a: "0b9a3c52-7d1e-4f60-8a55-2f3c9d1e7b44", b: {}, c: true };
    const fields = { marktlokation: "malo", a: "malo", b: "malo", c: "malo" };
    expect(findingsIn(record, { fields })).toEqual([
      "marktlokation:length",
      "a:length",
      "b:wrong-type",
      "c:length",
    ]);
  });

  test("ignore covers all that is in an object, but for a full path", () => {
    const record = { paketId: "xyz", historie: [{ malo: BAD_MALO, alt: { mp_id: MP } }] };
    expect(
      idsIn(record, { fields: { paketId: "ignore", historie: "ignore", "historie.alt.mp_id": "mp" } }),
    ).toEqual(["historie[0].alt.mp_id:mp"]);
  });

  test.each([
    [{}, ["partner.code:missing"]],
    [{ partner: null }, ["partner.code:missing"]],
    [{ partner: { code: " " } }, ["partner.code:missing"]],
    [{ partner: { code: "0000000000000" } }, ["partner.code:missing"]],
    [{ partner: [{ code: MP }, {}, { code: [] }] }, ["partner[1].code:missing", "partner[2].code:missing"]],
    [{ partner: { code: [MP] } }, []],
    [{ op: "u", after: { partner: { code: "__debezium_unavailable_value" } } }, []],
    [{ op: "d", before: {}, after: null }, []],
  ])("required, in %j", (record, findings) => {
    expect(
      findingsIn(record, {
        fields: { "partner.code": { type: "mp", required: true, empty: ["0000000000000"] } },
      }),
    ).toEqual(findings);
  });

  test("severity goes either way", () => {
    const severity = { "check-digit": "warning", "legacy-form": "error" };
    expect(verdictOn({ malo: BAD_MALO }, { severity }).valid).toBe(true);
    expect(verdictOn({ mastr_nummer: "SVE01234567895" }, { severity }).valid).toBe(false);
  });
});

describe("envelopes", () => {
  const [right, wrong] = [{ malo: MALO }, { malo: BAD_MALO }];

  test.each([
    ["a Debezium update", (before, after) => ({ before, after, source: { malo: "?" }, op: "u" })],
    [
      "the same with its schema",
      (before, after) => ({ schema: { fields: [] }, payload: { op: "u", after, before } }),
    ],
    [
      "the same with a null schema",
      (before, after) => ({ payload: { op: "u", after, before }, schema: null }),
    ],
    [
      "makogate's own event",
      (before, after) => ({ objectType: "MARKTLOKATION", key: "k", operation: "UPDATE", before, after }),
    ],
  ])("of %s only the new row is judged", (_, event) => {
    expect(verdictOn(event(wrong, right))).toMatchObject({ valid: true, ids: [{ path: "malo" }] });
    expect(findingsIn(event(right, wrong))).toEqual(["malo:check-digit"]);
  });

  test.each([
    [null],
    [{ op: "d", before: wrong, after: null }],
    [{ op: "t", source: {} }],
    [{ schema: null, payload: null }],
    [{ objectType: "X", operation: "DELETE", before: wrong, after: wrong }],
    [{ ...wrong, __deleted: "true" }],
    [{ schema: {}, payload: { ...wrong, __deleted: true } }],
    [{ ...wrong, ODQ_CHANGEMODE: "D" }],
    [{ ...wrong, RECORDMODE: "D" }],
  ])("%j always passes", (record) => {
    expect(verdictOn(record, { fields: { malo: { type: "malo", required: true } } })).toEqual({
      valid: true,
      ids: [],
      findings: [],
    });
  });

  test.each([
    [{ ...wrong, __deleted: "false" }],
    [{ ...wrong, op: "u", source: "sap" }],
    [{ ...wrong, payload: {}, schema: "v1" }],
    [{ ...wrong, nested: { op: "d", after: null } }],
  ])("%j is a plain row", (record) => {
    expect(findingsIn(record)).toEqual(["malo:check-digit"]);
  });
});

test("a long value is cut in the finding", () => {
  expect(verdictOn({ malo: "12".repeat(5000) }).findings).toMatchObject([
    { code: "length", length: 10_000, value: `${"12".repeat(100)}…` },
  ]);
});

test("the demo's feed has the faults that people make", () => {
  const events = demoEvents(seeded(3));
  const codes = times(3000, () => events.next().value).flatMap(({ value }) =>
    verdictOn(value).findings.map(({ code }) => code),
  );
  expect([...new Set(codes)]).toEqual(
    expect.arrayContaining([
      "check-digit",
      "whitespace",
      "lowercase",
      "number-format",
      "length",
      "character",
      "placeholder",
      "wrong-type",
    ]),
  );
});
