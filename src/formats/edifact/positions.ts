/**
 * Where the messages of EDI@Energy hold identifiers. A qualifier means different things in different segments
 * and messages: Z18 is a NeLo in LOC, a MaLo in RFF and a Regelzone in CCI. So nothing counts outside its row.
 * The reference page is made from this table.
 */

/** Element and component, counted from 1 after the tag: in `LOC+Z16+X:::2`, X is at `[2, 1]`. */
export type At = readonly [element: number, component: number];

export const QUALIFIER: At = [1, 1];

export interface SegmentPosition {
  readonly tag: string;
  /** What stands at `[1, 1]`. None: anything. */
  readonly qualifiers?: readonly string[];
  readonly at: At;
  readonly type: string;
  readonly among?: readonly string[];
  /** `UTILMD-S` and `UTILMD-G` are Strom and Gas, and `DVGW` is any of that association's messages. None: all. */
  readonly messages?: readonly string[];
  /** Where the code stands that names an MP-ID's issuer. */
  readonly agencyAt?: At;
  readonly when?: Condition;
  /** Known only second hand. */
  readonly likely?: boolean;
}

export const CONDITIONS = {
  "no-period": "it is not a Zeitraum-ID of up to three digits",
  obis: "2.2 is `SRW`",
  partner: "it follows `CCI+++ZB3`",
  "bilanzkreis-product": "its `SEQ+Z79` group has `PIA+5+9991000002082`",
} as const;

export type Condition = keyof typeof CONDITIONS;

export const STROM = "UTILMD-S";
export const GAS = "UTILMD-G";
const UTILMD = [STROM, GAS];
export const DVGW = "DVGW";

const at =
  (place: At) =>
  (
    tag: string,
    qualifiers: string,
    type: string,
    messages?: readonly string[],
    rest?: Partial<SegmentPosition>,
  ): SegmentPosition => ({
    tag,
    qualifiers: qualifiers.split(" "),
    at: place,
    type,
    messages,
    ...rest,
  });
const [at12, at14, at21, at31, at44] = [at([1, 2]), at([1, 4]), at([2, 1]), at([3, 1]), at([4, 4])];
const party = (qualifiers: string, messages?: readonly string[]) =>
  at21("NAD", qualifiers, "mp", messages, { agencyAt: [2, 3] });
const meldepunkt = (among: string, messages: readonly string[]) =>
  at21("LOC", "172", "lokation", messages, { among: among.split(" ") });

export const POSITIONS: readonly SegmentPosition[] = [
  { tag: "UNB", at: [2, 1], type: "mp", agencyAt: [2, 2] },
  { tag: "UNB", at: [3, 1], type: "mp", agencyAt: [3, 2] },
  party("MS MR"),
  party("VY", [...UTILMD, "ORDERS", "ORDRSP", "QUOTES"]),
  party("SU Z31", ["ORDERS"]),
  party("DEB", ["ORDERS", "IFTSTA"]),
  party("DDM", ["ORDERS", "REQOTE"]),

  at21("LOC", "Z16", "malo", UTILMD),
  at21("LOC", "Z17", "melo", UTILMD),
  at21("LOC", "Z21 Z22", "malo", [STROM]),
  at21("LOC", "Z15", "melo", [STROM]),
  at21("LOC", "Z18", "nelo", [STROM]),
  at21("LOC", "Z19", "sr", [STROM]),
  at21("LOC", "Z20", "tr", [STROM]),
  at21("LOC", "Z08", "lokation", [GAS], { among: ["malo", "melo"] }),
  meldepunkt("malo melo", [...UTILMD, "INSRPT"]),
  meldepunkt("malo melo nelo tr gas-nkp", ["MSCONS"]),
  meldepunkt("malo melo nelo tr sr", ["ORDERS"]),
  meldepunkt("malo melo nelo sr", ["INVOIC", "IFTSTA", "QUOTES", "REQOTE"]),
  meldepunkt("malo nelo", ["UTILTS"]),
  at21("LOC", "237", "bilanzkreis", ["MSCONS", "ORDERS"]),
  at31("LOC", "237", "bilanzkreis", ["MSCONS"]),
  at21("LOC", "107", "eic", ["MSCONS", "ORDERS"]),
  at21("LOC", "231", "eic", ["ORDERS", "PRICAT"]),

  at12("RFF", "Z18", "malo", [...UTILMD, "ORDERS", "QUOTES", "REQOTE"]),
  at12("RFF", "Z19", "melo", [...UTILMD, "ORDERS", "UTILTS"]),
  at12("RFF", "Z20", "malo", [STROM, "ORDERS"]),
  at12("RFF", "Z16", "malo", [STROM]),
  at12("RFF", "Z21", "melo", ["INSRPT"]),
  at12("RFF", "Z32 Z35", "nelo", [STROM]),
  at12("RFF", "Z34", "melo", [STROM]),
  at12("RFF", "Z37", "tr", [STROM, "ORDERS", "REQOTE"]),
  at12("RFF", "Z38", "sr", [STROM]),
  at12("RFF", "Z59", "malo", ["ORDERS"]),
  at12("RFF", "Z50 Z51 Z52", "malo", [STROM], { when: "no-period" }),
  at12("RFF", "AVE", "melo", UTILMD),
  at12("RFF", "AVE", "malo", ["IFTSTA"]),
  at12("RFF", "Z56", "mp", ["INVOIC", "PRICAT"]),
  at12("RFF", "Z08", "mp", ["APERAK"]),

  at31("CCI", "Z19", "bilanzkreis", [...UTILMD, "PARTIN"]),
  at31("CCI", "Z28 Z29", "bilanzkreis", [STROM]),
  at31("CCI", "Z18 Z20", "eic", [STROM]),
  at31("CCI", "Z21", "eic", [GAS]),
  at31("CCI", "Z67", "paket", [STROM]),
  at12("CAV", "Z88 Z89 Z90 Z91 ZB4 ZF0", "mp", UTILMD, { when: "partner" }),
  at14("CAV", "ZV4", "bilanzkreis", [STROM], { when: "bilanzkreis-product" }),
  at21("PIA", "5", "obis", ["MSCONS", ...UTILMD, "ORDERS", "QUOTES"], { when: "obis" }),
  at12("RFF", "Z10", "obis", UTILMD),
  at44("STS", "Z35", "malo", UTILMD),

  at21("NAD", "ZSY", "mp", [DVGW], { likely: true, agencyAt: [2, 3] }),
  at21("NAD", "ZEU ZES", "bilanzkreis", [DVGW], { likely: true }),
  at21("LOC", "Z19", "eic", [DVGW], { likely: true }),
];

/**
 * Where the value stands in a segment that the table does not list. These have one place for it, and other things
 * after that. In all others it is the first component after the qualifier that is not empty.
 */
export const USUAL_PLACES: Readonly<Partial<Record<string, At>>> = {
  NAD: [2, 1],
  LOC: [2, 1],
  PIA: [2, 1],
  RFF: [1, 2],
};
