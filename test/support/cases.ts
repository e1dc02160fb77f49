/** Cases as a store would give them, with no Kafka behind them. */
import { explain } from "../../src/identifiers/wording/index.ts";
import { BAD_MALO } from "./records.ts";

export function findingOf(value = BAD_MALO, lang = "en", problem = undefined) {
  const own = problem ?? { code: "check-digit", position: 11, expected: "1", found: "2" };
  return {
    path: "malo",
    type: "malo",
    value,
    severity: "error",
    ...own,
    message: explain(own, "malo", lang),
  };
}

export const caseOf = (n, changes = {}) => ({
  status: "open",
  topic: "stammdaten",
  partition: 0,
  offset: n,
  key: `ort-${n}`,
  findings: [findingOf()],
  // Half past midnight on 1 April, in Germany.
  firstSeen: Date.UTC(2026, 2, 31, 22, 30),
  lastSeen: Date.UTC(2026, 5, 1),
  heldBack: 1,
  consequence: "missing",
  ...changes,
});

/** Made anew for each walk. */
export const manyCases = (count, make = caseOf) => ({
  *[Symbol.iterator]() {
    for (let n = 0; n < count; n++) yield make(n);
  },
});

/** One case for each thing that a case can say. */
export const variedCases = (lang) =>
  [
    {
      consequence: "stale",
      heldBack: 1200,
      sender: "9900357000003",
      context: { plz: "01067", ort: "Dresden" },
    },
    { status: "waived", until: "2027-03-31", consequence: "forwarded", sender: "SAP" },
    { status: "corrected", consequence: undefined, change: "newly-valid", topic: "zaehler" },
    { status: "dismissed", consequence: "unknown", findings: [], key: null },
    { predicted: true, change: "newly-faulty", sender: "SAP" },
    {
      ready: true,
      findings: [findingOf("51238696781", lang, { code: "not-listed", suggestion: "51238696799" })],
    },
  ].map((changes, n) => caseOf(n, { findings: [findingOf(BAD_MALO, lang)], ...changes }));

export const BACKLOG = [
  { day: "2026-04-01", opened: 6, closed: 0, open: 6 },
  { day: "2026-04-04", opened: 1, closed: 4, open: 3 },
];
