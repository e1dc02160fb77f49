/** The rules across fields. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { germanDay, parseInstant } from "../../src/rules/german-time.ts";
import { fuzz } from "../support/fuzz.ts";
import { findingsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, MALO, MELO, MP } from "../support/records.ts";

const [GAS_MP, GLN, RAILWAY, NELO, OTHER_MALO] = [
  "9801234567895",
  "4006381333931",
  "1900100300012",
  "E1137355921",
  "12345678913",
];

test.each([
  [MP, "DVGW", true],
  [MP, 332, true],
  [GAS_MP, "BDEW", true],
  [GLN, "BDEW", true],
  [MP, "GLN", true],
  [MP, "BDEW", false],
  [GLN, "GS1", false],
  [GLN, 9, false],
  [RAILWAY, "BDEW", false],
  [MP, 1, false],
  [MP, "ANDERE", false],
])("issuer-mismatch: %s beside %s is %s", (rollencodenummer, rollencodetyp, mismatch) => {
  expect(findingsIn({ rollencodenummer, rollencodetyp, mp_id: GAS_MP })).toEqual(
    mismatch ? ["rollencodenummer:issuer-mismatch?"] : [],
  );
});

test.each([
  [{ sparte: "GAS", netzlokationsId: NELO }, ["netzlokationsId:sparte-mismatch"]],
  [{ nkp_id: "37Z0000000007905", sparte: "Strom" }, ["nkp_id:sparte-mismatch"]],
  [{ sparte: "GAS", mp_id: MP }, ["mp_id:sparte-mismatch?"]],
  [{ sparte: "STROM", mpIds: [GAS_MP, GLN, MP] }, ["mpIds[0]:sparte-mismatch?"]],
  [{ sparte: "STROM", malo: OTHER_MALO, bilanzkreis: "THE0BFH002040000" }, []],
  [{ sparte: "GAS", inner: { netzlokationsId: NELO } }, []],
  [{ sparte: "STROM_UND_GAS", netzlokationsId: NELO }, []],
  [{ sparte: "GAS", netzlokationsId: "E1137355922" }, ["netzlokationsId:check-digit"]],
])("sparte-mismatch: %j", (record, findings) => {
  expect(findingsIn(record)).toEqual(findings);
});

describe("id-changed", () => {
  const update = (table, before, after) => ({ op: "u", source: { table }, before, after });
  const changed = (name, rest = {}) => [
    { ...rest, [name]: MALO },
    { ...rest, [name]: OTHER_MALO },
  ];

  test.each([
    ["a table named for the type", update("Marktlokationen", ...changed("malo_id")), {}],
    ["a BO4E type", update("objekte", ...changed("marktlokationsId", { _typ: "MARKTLOKATION" })), {}],
    [
      "the event's object type",
      {
        objectType: "MARKTLOKATION",
        operation: "UPDATE",
        before: { malo: MALO },
        after: { malo: OTHER_MALO },
      },
      {},
    ],
    ["the only column of the type", update("malo", ...changed("zz")), { zz: "malo" }],
    ["own: true", update("vertrag", ...changed("zz")), { zz: { type: "malo", own: true } }],
  ])("is found by %s", (_, event, fields) => {
    expect(verdictOn(event, { fields }).findings).toMatchObject([
      { code: "id-changed", severity: "error", value: OTHER_MALO, before: MALO },
    ]);
  });

  test.each([
    ["a reference from another table", update("vertrag", ...changed("malo_id"))],
    ["a link table", update("vertrag_marktlokation", ...changed("malo_id"))],
    [
      "a reference from the same type",
      update("marktlokation", ...changed("referenzMarktlokationsId", { malo_id: MALO })),
    ],
    ["a Tranche's Marktlokation", update("tranche", ...changed("marktlokationsId"))],
    [
      "a nested object",
      update("vertrag", ...changed("malo_id", { boTyp: "MARKTLOKATION" }).map((ort) => ({ ort }))),
    ],
    ["a first assignment", update("marktlokation", { malo_id: null }, { malo_id: MALO })],
    ["a correction", update("marktlokation", { malo_id: BAD_MALO }, { malo_id: OTHER_MALO })],
    ["an update with no before", update("marktlokation", null, { malo_id: MALO })],
    ["the same ID as a number", update("marktlokation", { malo_id: Number(MALO) }, { malo_id: MALO })],
    ["a MeLo", update("messlokation", { melo_id: MELO }, { melo_id: MELO.replace("S", "T") })],
  ])("is not %s", (_, event) => {
    expect(findingsIn(event)).toEqual([]);
  });

  test("is only a warning where Debezium has already sent the delete", () => {
    const create = {
      op: "c",
      source: { table: "marktlokation" },
      before: null,
      after: { malo_id: OTHER_MALO },
    };
    const withOldKey = (malo_id) =>
      findingsIn(create, {}, { headers: { "__debezium.oldkey": JSON.stringify({ malo_id }) } });
    expect([withOldKey(MALO), withOldKey(BAD_MALO), findingsIn(create)]).toEqual([
      ["malo_id:id-changed?"],
      [],
      [],
    ]);
  });
});

describe("the Paket list", () => {
  const base = { paketId: "P9705070235", bezeichnung: "Süd", netzbetreiberAlt: MP };
  const APRIL = "2026-03-31T22:00:00Z";
  const open = { ...base, geplanterAenderungszeitpunkt: APRIL, nbWechselFindetNichtStatt: false };
  const settled = { ...base, netzbetreiberNeu: GLN, aenderungszeitpunkt: APRIL };
  const cancelled = { ...base, nbWechselFindetNichtStatt: true };
  const reasons = (...record) =>
    verdictOn(...record).findings.map(({ path, reason, code }) => `${path} ${reason ?? code}`);
  const event = (op, before, after, day = "2026-01-15") => ({
    op,
    before,
    after,
    source: { ts_ms: Date.parse(day) },
  });

  test.each([
    [open, []],
    [settled, []],
    [cancelled, []],
    [{ paketId: base.paketId, aenderungszeitpunkt: "gestern" }, []],
    [base, ["paketId state"]],
    [{ ...open, netzbetreiberNeu: GLN }, ["paketId state"]],
    [{ ...settled, nbWechselFindetNichtStatt: "x" }, ["paketId state"]],
    [{ ...settled, aenderungszeitpunkt: null }, ["paketId state"]],
    [{ ...settled, netzbetreiberNeu: MP }, ["netzbetreiberNeu same-operator"]],
    [{ ...open, netzbetreiberAlt: "n/a" }, ["netzbetreiberAlt placeholder"]],
    [{ ...open, bezeichnung: "😀".repeat(250) }, []],
    [{ ...open, bezeichnung: "ü".repeat(251) }, ["bezeichnung too-long"]],
  ])("the entry %j", (entry, expected) => {
    expect(reasons(entry)).toEqual(expected);
  });

  test.each([
    ...[
      "2026-04-01",
      "01.04.2026",
      "1.4.26 00:00 Uhr",
      "2026-04-01T00:00:00+02:00",
      "2026-10-31T23:00:00Z",
      "2026-09-30T22:00:00.000Z",
      Date.parse(APRIL),
      Date.parse(APRIL) * 1000,
      20544,
    ].map((date) => [date, []]),
    ...[
      "2026-04-01T00:00:00Z",
      "2026-03-31T23:00:00Z",
      "2026-10-31T22:00:00Z",
      "02.04.2026",
      "01.04.2026 06:00",
    ].map((date) => [date, ["aenderungszeitpunkt not-first-of-month"]]),
    ...["April", "31.02.2026", "04/01/2026"].map((date) => [date, ["aenderungszeitpunkt not-a-date"]]),
  ])("the date %j", (aenderungszeitpunkt, expected) => {
    expect(reasons({ ...settled, aenderungszeitpunkt })).toEqual(expected);
  });

  test("Debezium's time with no zone is German time", () => {
    expect(
      reasons(event("c", null, { ...settled, aenderungszeitpunkt: Date.UTC(2026, 3, 1) * 1000 })),
    ).toEqual([]);
  });

  test.each([
    ["open to settled", open, settled, []],
    ["open to cancelled", open, cancelled, []],
    ["open to a later date", open, { ...open, geplanterAenderungszeitpunkt: "2026-05-01" }, []],
    ["settled, in other words", settled, { ...settled, aenderungszeitpunkt: "01.04.2026", note: 1 }, []],
    ["a faulty final entry, corrected", { ...settled, netzbetreiberNeu: "4006381333932" }, settled, []],
    [
      "settled to another operator",
      settled,
      { ...settled, netzbetreiberNeu: RAILWAY },
      ["netzbetreiberNeu final"],
    ],
    ["settled, renamed", settled, { ...settled, bezeichnung: "Nord" }, ["bezeichnung final"]],
    ["cancelled to open", cancelled, open, ["geplanterAenderungszeitpunkt final"]],
  ])("%s", (_, before, after, expected) => {
    expect(reasons(event("u", before, after))).toEqual(expected);
  });

  test("a date has to lie after the event's own time, but only when it is set", () => {
    const late = "2026-06-01";
    const past = ["geplanterAenderungszeitpunkt not-in-future"];
    expect(reasons(event("c", null, open, late))).toEqual(past);
    expect(reasons(event("u", { ...open, geplanterAenderungszeitpunkt: "2026-07-01" }, open, late))).toEqual(
      past,
    );
    expect(
      reasons({ objectType: "PAKET", operation: "CREATE", after: open, time: Date.parse(late) }),
    ).toEqual(past);
    expect(reasons({ op: "c", after: open }, {}, { timestamp: Date.parse(late) })).toEqual(past);

    expect(reasons(event("c", null, open), {}, { timestamp: Date.parse(late) })).toEqual([]);
    expect(reasons(event("r", null, open, late))).toEqual([]);
    expect(reasons(event("u", null, open, late))).toEqual([]);
    expect(reasons(event("u", open, { ...open, bezeichnung: "Nord" }, late))).toEqual([]);
    expect(reasons(open, {}, { timestamp: Date.parse(late) })).toEqual([]);
  });
});

test("German time agrees with the time zone database", () => {
  const clock = new Intl.DateTimeFormat("sv", {
    timeZone: "Europe/Berlin",
    dateStyle: "short",
    timeStyle: "short",
  });
  fuzz(
    fc.noBias(fc.integer({ min: Date.UTC(1997, 0) / 3_600_000, max: Date.UTC(2037, 0) / 3_600_000 })),
    (hours) => {
      const shown = clock.format(hours * 3_600_000);
      expect(germanDay(hours * 3_600_000)).toBe(shown.slice(0, 10));
      expect(clock.format(parseInstant(shown))).toBe(shown);
    },
  );
});
