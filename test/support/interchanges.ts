import fc from "fast-check";
import { POSITIONS } from "../../src/formats/edifact/positions.ts";
import { BAD_MALO, MALO, MELO, MP } from "./records.ts";

const one = (...values) => fc.constantFrom(...values);
const value = one(
  MALO,
  BAD_MALO,
  MELO,
  MP,
  "",
  "",
  "1",
  "9",
  "293",
  "332",
  "0293",
  "SRW",
  "ZB3",
  "2?93",
  "a?'b??",
  "1-1?:1.8.0",
  "Köln",
  "ä",
  "Z16",
);
const rest = fc
  .array(fc.tuple(one("+", "+", ":"), value), { maxLength: 7, size: "max" })
  .map((parts) => parts.flat().join(""));
const beginning = one(
  ...POSITIONS.flatMap(({ tag, qualifiers = [] }) => qualifiers.map((qualifier) => `${tag}+${qualifier}`)),
  ...[
    "IDE+24",
    "IDE+24",
    "IDE",
    "DTM+137",
    "FTX+ACB",
    "LOC+Z99",
    "LOC+",
    "LOC:1+Z16",
    "L?OC+Z?16",
    "QTY+2200",
    "RFF+ä",
  ],
);
/** Those that only count together. */
const group = fc.subarray([
  "SEQ+Z79+1",
  "PIA+5+9991000002082:Z11",
  "PIA+1+2",
  `CAV+ZV4:::${MELO}`,
  "PIA+5+1-1?:1.8.0:SRW",
  "CAV+ZV4:::4000",
  "CCI+++ZB3",
  `CAV+Z91:${MP}`,
  "CCI+++ZB",
  `CAV+Z88:${MP}`,
  "RFF+Z50:12",
  `STS+Z35+++:::${MALO}`,
  `NAD+MS+${MP}::332`,
]);
const segments = fc.array(
  fc.oneof(
    group,
    fc.tuple(beginning, rest).map((parts) => parts.join("")),
  ),
  { maxLength: 6 },
);
const type = one(
  ...["S2.1", "S2.1", "G1.1"].map((version) => `UTILMD:D:11A:UN:${version}`),
  ...["UTILMD", "MSCONS:D", "ORDERS", "INVOIC", "ORDRSP:D:07A:UN:DVGW17", ""],
);
const message = fc
  .tuple(value, type, segments, fc.nat(30))
  .map(([reference, type, body, count]) => [`UNH+${reference}+${type}`, ...body.flat(), `UNT+${count}+1`]);
const interchange = fc
  .tuple(fc.option(rest, { freq: 3 }), fc.array(message, { minLength: 1, maxLength: 2 }))
  .map(([parties, messages]) =>
    parties === null ? messages.flat() : [`UNB+UNOC:3${parties}`, ...messages.flat(), "UNZ+1+R"],
  );

function written([all, advice, filler, width, encoding]) {
  const marks = advice && { ":": advice[0], "+": advice[1], "?": advice[3], "'": advice[5] };
  const text = all
    .map((segment) => `${segment}'${filler}`)
    .join("")
    .replace(/[:+?']/g, (mark) => marks?.[mark] ?? mark);
  const wrapped = width ? text.replace(new RegExp(`.{${width}}`, "g"), "$&\r\n") : text;
  return Buffer.from((advice ? `UNA${advice}` : "") + wrapped, encoding);
}

/** With every row of the table of positions, in several syntaxes, layouts and encodings. */
export const interchanges = fc
  .tuple(
    interchange,
    one(undefined, undefined, ":+.? '", "|*.\\ ~", ":+,  '", ":+.? \n", "ab.c d", "O+.? '"),
    one("", "", "\n"),
    one(0, 0, 0, 7, 40),
    one("utf8", "latin1"),
  )
  .map(written);
