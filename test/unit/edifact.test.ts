import { expect, test } from "vitest";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, MALO, MELO, MP } from "../support/records.ts";

const [NELO, SR, TR, EIC, ZONE] = [
  "E1137355921",
  "C816417ST77",
  "D0815A23679",
  "11XRWENET12345-2",
  "10YDE-EON------1",
];
const VERSIONS = { S: "UTILMD:D:11A:UN:S2.1", G: "UTILMD:D:11A:UN:G1.1" };
const message = (type, segments) => `UNH+1+${VERSIONS[type] ?? `${type}:D:04B:UN:2.4c`}'${segments}'UNT+3+1'`;

test.each([
  [
    "S",
    `LOC+Z16+${MALO}:::2'LOC+Z21+${MALO}'LOC+Z22+${MALO}'LOC+Z17+${MELO}'LOC+Z15+${MELO}`,
    "malo malo malo melo melo",
  ],
  ["S", `LOC+Z18+${NELO}'RFF+Z18:${MALO}'CCI+Z18++${ZONE}`, "nelo malo eic"],
  ["S", `LOC+Z19+${SR}'RFF+Z19:${MELO}'CCI+Z19++THE0BFH007200001`, "sr melo gas-bilanzkreis"],
  ["S", `LOC+Z20+${TR}'RFF+Z20:${MALO}'CCI+Z20++${ZONE}`, "tr malo eic"],
  [
    "S",
    `RFF+Z16:${MALO}'RFF+Z32:${NELO}'RFF+Z35:${NELO}'RFF+Z34:${MELO}'RFF+Z37:${TR}'RFF+Z38:${SR}'RFF+AVE:${MELO}`,
    "malo nelo nelo melo tr sr melo",
  ],
  ["S", `RFF+Z50:1'RFF+Z51:123'RFF+Z52:${MALO}`, "malo"],
  ["S", `CCI+Z28++${EIC}'CCI+Z29++${EIC}'CCI+Z67++P9705070235'NAD+VY+${MP}::293`, "eic eic paket mp"],
  ["S", `CCI+++ZB3'CAV+Z88:::Z06'CAV+Z91:${MP}::Z39'CAV+ZF0:${MP}'CCI+++Z88'CAV+Z89:free`, "mp mp"],
  [
    "S",
    `SEQ+Z79+1'PIA+5+9991000002082:Z11'CCI+Z66'CAV+ZV4:::${EIC}'SEQ+Z79+1'PIA+5+9991000002090:Z11'CCI+Z66'CAV+ZV4:::4000`,
    "eic",
  ],
  ["S", `PIA+5+1-1?:1.8.0:SRW'PIA+5+9991000000044:Z11'STS+Z35++A32:E_0624+ZW5:::${MALO}`, "obis malo"],
  [
    "S",
    `BGM+E01+${MALO}'IDE+24+${MALO}'COM+${MALO}:TE'CAV+ZH9:9991000000044'LIN+1++9990001000053:Z01'RFF+Z31:9992000000018'RFF+Z33:9992000001016'RFF+VA:DE229960178'RFF+Z13:55001'CAV+Z30:::${MALO}'NAD+Z09+++Name`,
    "",
  ],
  [
    "G",
    `LOC+172+${MALO}'LOC+Z08+${MELO}'CCI+Z21++37Y700100MH10008'CCI+Z20++x'LOC+Z18+x`,
    "malo melo gas-marktgebiet",
  ],
  [
    "MSCONS",
    `LOC+172+${TR}'LOC+172+37Z0000000007905'LOC+237+${EIC}+${EIC}'LOC+107+${ZONE}'RFF+Z18:x`,
    "tr gas-nkp eic eic eic",
  ],
  [
    "ORDERS",
    `LOC+172+${SR}'LOC+231+${ZONE}'RFF+Z59:${MALO}'NAD+DEB+${MP}'NAD+DDM+${MP}'NAD+SU+${MP}'NAD+Z31+${MP}`,
    "sr eic malo mp mp mp mp",
  ],
  ["IFTSTA", `RFF+AVE:${MALO}'NAD+DEB+${MP}`, "malo mp"],
  ["INSRPT", `RFF+Z21:${MELO}`, "melo"],
  ["PARTIN", `RFF+Z21:DE12345678901234567890'NAD+SU+x'CCI+Z19++${EIC}`, "eic"],
  ["INVOIC", `RFF+Z56:${MP}'LOC+172+${NELO}`, "mp nelo"],
  ["APERAK", `RFF+Z08:${MP}'FTX+ABO+++${BAD_MALO}'FTX+Z02+++LOC?+Z16?+${BAD_MALO}`, "mp"],
])("in %s, %s", (type, segments, types) => {
  const { ids, findings } = verdictOn(message(type, segments));
  expect(findings).toEqual([]);
  expect(ids.map((id) => id.type).join(" ")).toBe(types);
});

test("a Meldepunkt takes only what its kind of message does", () => {
  expect(verdictOn(message("UTILTS", `LOC+172+${MELO}`)).findings).toMatchObject([
    {
      code: "wrong-type",
      severity: "error",
      message: "this is a valid MeLo-ID, but the field is for a MaLo-ID or a NeLo-ID.",
    },
  ]);
  expect(verdictOn(message("MSCONS", "LOC+172+37Z0000000007906")).findings).toMatchObject([
    { type: "gas-nkp", code: "check-digit" },
  ]);
});

const INTERCHANGE = `UNB+UNOC:3+${MP}:500+4006381333931:14+260101:1200+R'UNH+M1+UTILMD:D:11A:UN:S2.1'NAD+MS+${MP}::332'IDE+24+A'LOC+Z16+${MALO}'IDE+24+B?'1'LOC+Z16+${BAD_MALO}'UNT+7+M1'UNH+M2+MSCONS:D:04B:UN:2.4c'LOC+172+${BAD_MALO}'UNT+3+M2'UNZ+2+R'`;
const FINDINGS = [
  "UNH+M1.IDE+B'1.LOC+Z16:check-digit",
  "UNH+M2.LOC+172:check-digit",
  "UNH+M1.NAD+MS:issuer-mismatch?",
];

test("a finding names the message, the transaction and the segment", () => {
  expect(findingsIn(INTERCHANGE)).toEqual(FINDINGS);
  expect(idsIn(INTERCHANGE).slice(0, 2)).toEqual(["UNB+sender:mp", "UNB+recipient:mp"]);
});

test.each([
  ["a UNA", `UNA:+.? '${INTERCHANGE}`],
  ["line breaks", `\ufeffUNA:+,? '\r\n${INTERCHANGE.replace(/(?<!\?)'/g, "'\r\n")}\r\n`],
  ["a fixed width", INTERCHANGE.replace(/.{40}/g, "$&\n")],
  [
    "other separators",
    `UNA|*.\\ ~${INTERCHANGE.replace(/\?'|[:+']/g, (mark) => ({ ":": "|", "+": "*", "'": "~", "?'": "'" })[mark])}`,
  ],
])("%s changes nothing", (_, text) => {
  expect(findingsIn(text)).toEqual(FINDINGS);
});

test("a released release character does not release the terminator", () => {
  expect(idsIn(message("S", `FTX+ACB+++what??'LOC+Z16+${MALO}`))).toHaveLength(1);
});

test.each([
  ["UNZ", INTERCHANGE.replace(/UNZ.*/, ""), "cut-off"],
  ["the last terminator", INTERCHANGE.slice(0, -1), "cut-off"],
  ["a UNT", INTERCHANGE.replace("UNT+7+M1'", ""), "syntax"],
  ["a tag", INTERCHANGE.replace("IDE+24+A", "+24+A"), "syntax"],
  ["everything after UNA", "UNA:+.? '", "cut-off"],
])("without %s it is undecodable", (_, text, reason) => {
  expect(verdictOn(text).findings).toMatchObject([{ code: "undecodable", format: "EDIFACT", reason }]);
});

test("the config can ignore a segment", () => {
  expect(findingsIn(INTERCHANGE, { fields: { "LOC+Z16": "ignore", "NAD+MS": "ignore" } })).toEqual([
    "UNH+M2.LOC+172:check-digit",
  ]);
});

test.each([
  ["RFF+ZZZ", `RFF+ZZZ:${BAD_MALO}:1`],
  ["LOC+Z99", `LOC+Z99+${BAD_MALO}::293`],
  ["CCI+Z99", `CCI+Z99++${BAD_MALO}`],
  ["FTX+ACB", `FTX+ACB+++${BAD_MALO}`],
  ["rff+z59", `RFF+Z59:${BAD_MALO}`],
])("the config can name the segment %s, which is not listed", (name, segment) => {
  const text = message("S", `${segment}'RFF+ZZY:1'NAD+Z99++++Hauptstraße`);
  expect(verdictOn(text, { fields: { [name]: "malo", "NAD+Z99": "mp" } }).findings).toMatchObject([
    { value: BAD_MALO, code: "check-digit" },
  ]);
  expect(idsIn(text)).toEqual([]);
});

test("outside its condition, a listed segment that the config names is only a likely place", () => {
  expect(findingsIn(message("S", `PIA+5+${BAD_MALO}:Z11`), { fields: { "PIA+5": "malo" } })).toEqual([
    "UNH+1.PIA+5:check-digit",
  ]);
  expect(idsIn(message("S", "PIA+5+9991000000044:Z11"), { fields: { "PIA+5": "obis" } })).toEqual([]);
});

test("a message with fewer segments than it states gets a warning", () => {
  const text = `UNH+1+UTILMD'FTX+ACB+++Stimmt das?'LOC+Z16+${BAD_MALO}'UNT+4+1'`;
  expect(verdictOn(text)).toMatchObject({
    valid: true,
    findings: [{ path: "UNH+1.UNT", code: "segment-count", stated: 4, counted: 3, severity: "warning" }],
  });
  expect(findingsIn(text, { fields: { UNT: "ignore" } })).toEqual([]);
  expect(findingsIn(text.replace("?", ""))).toEqual(["UNH+1.LOC+Z16:check-digit"]);
});
