import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFINITIONS } from "../../src/identifiers/catalogue.ts";
import { examine, flawlessFor } from "../../src/identifiers/examine.ts";
import { identifyIn } from "../../src/identifiers/identify.ts";
import { ID_TYPES, identify, isValid } from "../../src/identifiers/index.ts";
import { FIELD_TYPES } from "../../src/identifiers/types.ts";
import { MELO } from "../support/records.ts";

const examples = Object.values(DEFINITIONS).flatMap(({ type, examples }) =>
  examples.map((value) => [type, value]),
);

test.each(examples)("%s %s is flawless", (type, value) => {
  expect(identify(value, type)).toMatchObject({ type, valid: true, findings: [] });
  expect(identify(value).type).toBe(type === "zaehler" ? null : type);
});

test("every type has its definition", () => {
  expect(Object.values(DEFINITIONS).map(({ type }) => type)).toEqual(ID_TYPES);
});

test.each([
  ["41373559241", "malo", []],
  ["A1137355925", "cr", []],
  ["D0815A23679", "tr", []],
  ["37Y700100MH10008", "gas-marktgebiet", []],
  ["37Z700876ML0001E", "gas-vhp", []],
  ["37Z0000000007905", "gas-nkp", []],
  ["37Y000000000001Z", "gas-ausspeisezone", []],
  ["37ZM00000000001V", "gas-mini-muet", []],
  ["BS123ABC456DEF", "gas-bilanzkreis", []],
  ["98718935B1234567", "gas-bilanzkreis", ["legacy-form"]],
  ["SVE01234567895", "mastr", ["legacy-form"]],
  ["SEE10234567893", "mastr", ["legacy-form"]],
  // The concept's own example breaks the concept's rule.
  ["SEE12345678907", "mastr", ["check-digit"]],
])("the standards' example %s", (value, type, codes) => {
  expect(identify(value, type).findings.map(({ code }) => code)).toEqual(codes);
});

test.each([
  ["12345678913", { issuer: "DVGW", assignedBy: "Netzbetreiber" }],
  ["9801234567895", { issuer: "DVGW", sparte: "Gas", assignedBy: "Codeinhaber" }],
  ["1900100300012", { issuer: "DB Energie", sparte: "Strom", assignedBy: "Codeinhaber" }],
  ["4006381333931", { issuer: "GS1", assignedBy: "Codeinhaber" }],
  [
    "C816417ST77",
    { sparte: "Strom", issuer: "Energie Codes und Services", assignedBy: "Einsatzverantwortlicher" },
  ],
  [
    "GNB901234567898FN",
    {
      prefix: "GNB",
      kind: "Gasnetzbetreiber",
      group: "Akteur",
      role: "Fernleitungsnetzbetreiber",
      sparte: "Gas",
      issuer: "Bundesnetzagentur",
    },
  ],
  [
    "SOM901234567898",
    { prefix: "SOM", kind: "Sonstiger Marktakteur", group: "Akteur", issuer: "Bundesnetzagentur" },
  ],
  [
    "AEM01234567895SLT",
    {
      prefix: "AEM",
      kind: "Akteur im Energiemarkt",
      group: "Akteur",
      role: "Stromlieferant",
      issuer: "Bundesnetzagentur",
    },
  ],
  ["10YDE-EON------1", { office: "10", kind: "Y", issuer: "ENTSO-E" }],
  ["37Z700876ML0001E", { netzbetreiber: "700876", gasqualitaet: "L", sparte: "Gas", issuer: "DVGW" }],
  ["THE0BFH002040000", { netzbetreiber: "TH", sparte: "Gas", issuer: "DVGW" }],
  [MELO, { netzbetreiber: "000562", plz: "66802" }],
])("the details of %s", (value, details) => {
  expect(identify(value).details).toEqual(details);
});

const FINDINGS = [
  ["0000000000000", "mp", { code: "placeholder" }],
  ["-", "malo", { code: "placeholder" }],
  [" N/a", "gas-bilanzkreis", { code: "placeholder" }],
  ["Unbekannt", "bilanzkreis", { code: "placeholder" }],
  ["41373559241 ", "malo", { code: "whitespace", position: 12, suggestion: "41373559241" }],
  ["4137 3559 241", "any", { code: "whitespace", position: 5, suggestion: "41373559241" }],
  ["\u200b4137355924\u00a01", "malo", { code: "whitespace", suggestion: "41373559241" }],
  [" a1137355925", "cr", { code: "whitespace", suggestion: "A1137355925" }],
  [
    "E10349010000000z16979010P00100001\t",
    "eeg",
    { code: "whitespace", suggestion: "E10349010000000z16979010P00100001" },
  ],
  ["a1137355925", "any", { code: "lowercase", suggestion: "A1137355925" }],
  ["41373559241.0", "malo", { code: "number-format", suggestion: "41373559241" }],
  ["'41373559241", "any", { code: "number-format", suggestion: "41373559241" }],
  ["41.373.559.241", "malo", { code: "number-format", suggestion: "41373559241" }],
  ["4.1373559241e10", "malo", { code: "number-format", suggestion: "41373559241" }],
  ["4137355924", "malo", { code: "length", length: 10, lengths: [11] }],
  ["4137355924I", "malo", { code: "character", position: 11, found: "I", suggestion: "41373559241" }],
  ["4137 35S9241", "malo", { code: "character", position: 8, suggestion: "41373559241" }],
  ["А1137355925", "cr", { code: "character", position: 1, suggestion: "A1137355925" }],
  ["4137355924😀", "malo", { code: "character", position: 11, found: "😀" }],
  ["1–0:1.8.1", "obis", { code: "character", position: 2, suggestion: "1-0:1.8.1" }],
  ["1-0:1.8.256", "obis", { code: "character", position: 9 }],
  ["10Q168Y4E6H0041Z", "eic", { code: "character", position: 3 }],
  ["01373559241", "any", { code: "prefix", position: 1 }],
  ["9990001000053", "mp", { code: "prefix" }],
  ["P8705070236", "paket", { code: "prefix", position: 2 }],
  ["E50349010000000Z16979010P00100001", "any", { code: "prefix" }],
  ["SEE901234567898AN", "mastr", { code: "suffix", position: 16, suffixes: [] }],
  ["NBR01234567895SLT", "mastr", { code: "suffix" }],
  ["SEE91386245428", "mastr", { code: "length", lengths: [15] }],
  ["SNB01234567898", "mastr", { code: "length" }],
  ["41373559242", "any", { code: "check-digit", position: 11, expected: "1" }],
  [" 41373559242", "malo", { code: "check-digit", position: 12 }],
  ["SNB901234567899AN", "mastr", { code: "check-digit", position: 15, expected: "8" }],
  ["23X--130302DLGW0", "eic", { code: "check-digit", expected: "-" }],
  ["9900357000004", "mp", { code: "check-digit", expected: "3" }],
  [MELO, "malo", { code: "wrong-type", actual: "melo" }],
  ["D0000000010", "nelo", { code: "wrong-type", actual: "tr" }],
  ["37ZM00000000001V", "gas-nkp", { code: "wrong-type", actual: "gas-mini-muet" }],
  ["XYZ901234567898", "mastr", { code: "unknown-prefix", severity: "warning" }],
  ["SEE001234567895", "mastr", { code: "unknown-prefix", severity: "warning" }],
  [MELO.replace("DE", "AT"), "melo", { code: "unknown-prefix", severity: "warning" }],
  ["GASPOOL", "gas-bilanzkreis", { code: "unknown-prefix", severity: "warning" }],
  ["ZABC0000000001", "zaehler", { code: "unknown-prefix", severity: "warning" }],
  ["11XMAINOVADELlMK", "bilanzkreis", { code: "issued-invalid", severity: "warning" }],
];

test.each(FINDINGS)("%j as %s", (value, type, finding) => {
  const result = identify(value, type);
  expect(result.findings).toMatchObject([{ severity: "error", ...finding }]);
  expect(result.valid).toBe(finding.severity === "warning");
  expect(identifyIn("de", value, type).findings[0].message).not.toBe(result.findings[0].message);
});

test("nothing is suggested where digits were lost or the fault may be anywhere", () => {
  for (const value of ["9,90036E+12", "41373559242.0", "41373559242"])
    expect(identify(value).findings[0]).not.toHaveProperty("suggestion");
  expect(identify("9,90036E+12")).toMatchObject({ type: "mp", findings: [{ code: "number-format" }] });
});

test.each([
  ["37Z0000000007905", "eic", "gas-nkp", true],
  ["21Z0000000000228", "gas-nkp", "eic", true],
  ["11XRWENET12345-2", "bilanzkreis", "eic", true],
  ["BS123", "bilanzkreis", "gas-bilanzkreis", true],
  ["11WD8JAEN1L---AD", "bilanzkreis", "bilanzkreis", false],
  ["41373559242", "lokation", "malo", false],
  ["413735", "lokation", "lokation", false],
  ["A1137355925", "lokation", "lokation", false],
  ["A1137355925", "ressource", "cr", true],
  [MELO, "malo", "malo", false],
  ["BS123", "any", null, false],
])("%s in a field for %s counts as %s", (value, wanted, type, valid) => {
  expect(identify(value, wanted)).toMatchObject({ type, valid });
});

test("a value with no outline has no type, and its message names the nearest", () => {
  expect(identify("4137355924")).toMatchObject({
    type: null,
    findings: [{ code: "length", message: expect.stringContaining("nearest is a MaLo-ID") }],
  });
  expect(identify("990035700000").findings[0].message).toContain("nearest is an MP-ID");
});

test("numbers are taken as their digits, and an unknown type is an error", () => {
  expect([isValid(41373559241), isValid(9900357000003n, "mp"), isValid(41373559241, "mp")]).toEqual([
    true,
    true,
    false,
  ]);
  expect(() => identify("x", "mallo")).toThrow('Unknown type "mallo"');
});

describe("junk", () => {
  const character = fc.oneof(
    fc.constantFrom(..."0189AEXZaz -.:*,'\u00a0Ö"),
    fc.string({ unit: "binary", maxLength: 1 }),
  );
  const edit = fc.tuple(fc.nat(35), fc.nat(2), character);
  const nearMiss = fc
    .tuple(fc.constantFrom(...examples.map(([, value]) => value)), fc.array(edit, { maxLength: 3 }))
    .map(([value, edits]) =>
      edits.reduce(
        (text, [at, cut, added]) =>
          text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut),
        value,
      ),
    );
  const junk = fc.oneof(nearMiss, nearMiss, fc.string({ unit: "binary" }));
  const forAll = (check) =>
    fc.assert(fc.property(junk, fc.oneof(fc.constant("any"), fc.constantFrom(...FIELD_TYPES)), check), {
      numRuns: 20_000,
      seed: 1,
    });

  test("gets at most one finding, a whole sentence in both languages, and only suggestions that are valid", () => {
    forAll((value, type) => {
      for (const language of ["en", "de"]) {
        const { findings } = identifyIn(language, value, type);
        expect(findings.length).toBeLessThan(2);
        for (const { message, suggestion } of findings) {
          expect(message).toMatch(/^(?!.*(undefined|NaN)).+\.$/s);
          if (suggestion) expect(isValid(suggestion, type)).toBe(true);
        }
      }
    });
  });

  test("never passes the check on bytes unless the slow way agrees", () => {
    forAll((value, wanted) => {
      const bytes = Buffer.from(`xx${value}yy`);
      const quick = flawlessFor(wanted)(bytes, 2, bytes.length - 2);
      const { type, problem } = examine(value, wanted);
      if (quick || /^[ -~]*$/.test(value)) expect(quick).toBe(problem ? undefined : type);
    });
  });
});
