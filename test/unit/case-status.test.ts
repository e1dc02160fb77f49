/** How a case stands, and what speaks against sending it, as tables. */
import { expect, test } from "vitest";
import { letterStatusOf, newRecord } from "../../src/cases/model/record.ts";
import { objectionTo } from "../../src/cases/model/refusal.ts";
import { stateOf } from "../../src/cases/model/status.ts";
import { DecisionLedger } from "../../src/decisions/ledger.ts";
import { NO_REFERENCE } from "../../src/rules/reference.ts";
import { findingOf } from "../support/cases.ts";
import { correct, revoke, waive } from "../support/decisions.ts";
import { BAD_MALO, MALO } from "../support/records.ts";

const OTHER = "51238696781";
const recordWith = (facts) => ({
  ...newRecord({ topic: "in", partition: 0, offset: 7, timestamp: 1000 }, Buffer.from("a")),
  object: "0a",
  reported: JSON.stringify([findingOf()]),
  ...facts,
});

const referenceOf = (decisions) =>
  new DecisionLedger().with(decisions).mergedInto(NO_REFERENCE, "2027-01-01");

const circumstances = ({ decisions = [], ...changes }) => ({
  reference: referenceOf(decisions),
  route: { output: "out", marks: false, remembers: false },
  ...{ knowsWaivers: true, knowsRules: true, isPassed: true, hasWholeInput: true, hasWholeOutput: true },
  decidedAt: () => 5000,
  ...changes,
});

const held = { gate: { outcome: "held", keptAt: 3 }, isLetter: true };
const met = { inInput: true, earlier: null };
const sentWith = (code, to) => ({
  sent: {
    at: 2000,
    keptAt: 3,
    changes: { repairs: [{ path: "malo", code, from: BAD_MALO, to }], ownIds: [] },
  },
});
const sent = { sent: { at: 2000, keptAt: 3, isRepaired: false, changes: { repairs: [], ownIds: [] } } };
const mistaken = correct({ to: OTHER });
const notPassed = { isPassed: false };

// biome-ignore format: one row a line
test.each([
  ["held, and readers never had the object", held, { delivered: null }, "open missing"],
  ["held, and readers have an earlier state", held, { delivered: { timestamp: 1, isDelete: false } }, "open stale"],
  ["held after a delete", held, { delivered: { timestamp: 1, isDelete: true } }, "open missing"],
  ["held, and only the gate knows what readers have", { gate: { ...held.gate, consequence: "stale" } }, {}, "open stale"],
  ["held, and nothing shows what readers have", held, {}, "open unknown"],
  ["held, and waived since", held, { delivered: null, decisions: [waive()] }, "open missing wouldPass"],
  ["held, and corrected since", held, { delivered: null, decisions: [correct()] }, "open missing wouldPass"],
  ["held, and waived for another key", held, { delivered: null, decisions: [waive({ key: "b" })] }, "open missing"],
  ["held, and today's rules find nothing", { ...held, judged: [] }, { delivered: null }, "open missing wouldPass"],
  ["held under rules that are not at hand", { ...held, judged: [] }, { delivered: null, knowsRules: false }, "open missing"],
  ["held, and dismissed", held, { delivered: null, dismissal: { id: "d", at: 1 } }, "dismissed missing"],
  ["held, and replaced by a later record", { ...held, replacedAt: 1001 }, {}, "none"],
  ["closed by the gate, and gone from the input", { isLetter: true }, {}, "none"],
  ["sent with a repair", { ...held, ...sentWith("fix", MALO) }, {}, "corrected"],
  ["sent under a waiver", { ...held, ...sent }, { decisions: [waive()] }, "waived forwarded"],
  ["sent under a waiver that has ended", { ...held, ...sent }, {}, "open forwarded"],
  ["sent under a waiver, and corrected since", { ...held, ...sent }, { decisions: [waive(), correct()] }, "open forwarded wouldPass"],
  ["sent by rules that find nothing", { ...held, ...sent, judged: [] }, {}, "none"],
  ["sent with a correction", { ...held, ...sentWith("correction", OTHER) }, { decisions: [mistaken] }, "corrected"],
  ["sent with a correction that was revoked", { ...held, ...sentWith("correction", OTHER) }, { decisions: [mistaken, revoke(mistaken)] }, "open forwarded"],
  ["sent with a correction that was replaced", { ...held, ...sentWith("correction", OTHER) }, { decisions: [mistaken, revoke(mistaken), correct()] }, "open forwarded wouldPass"],
  ["sent to another output", { ...held, sent: { at: 2000, output: "old" } }, { delivered: null }, "open missing"],
  ["sent to an output that was made again", { ...held, ...sent }, { delivered: null, outputLostAt: 3000 }, "open missing"],
  ["sent, and held again by a gate that started over", { ...sent, gate: { outcome: "held", keptAt: 9 } }, { delivered: null }, "open missing"],
  ["forwarded with a mark", { gate: { outcome: "forwarded", keptAt: 3 } }, {}, "open forwarded"],
  ["forwarded, and overwritten by another route", { gate: { outcome: "forwarded", keptAt: 3 } }, { delivered: { timestamp: 1500, isDelete: false } }, "open stale"],
  ["passed under a waiver for its value", met, { decisions: [waive()] }, "waived forwarded"],
  ["passed, and the output does not show whether it was corrected", met, { decisions: [correct()], hasWholeOutput: false }, "open unknown wouldPass"],
  ["not passed", met, notPassed, "open missing predicted"],
  ["not passed by a route that marks", met, { ...notPassed, route: { output: "out", marks: true } }, "open forwarded predicted"],
  ["not passed, and waived", met, { ...notPassed, decisions: [waive()] }, "waived forwarded predicted"],
  ["waived, and before the gate's start", met, { ...notPassed, isBeforeStart: true, delivered: null, decisions: [waive()] }, "waived missing predicted"],
  ["a gap", { gap: { from: 1, to: 5, reason: "retention" }, reported: undefined }, {}, "open unknown"],
])("%s", (_, facts, known, expected) => {
  const { status = "none", consequence, isPredicted, wouldPass } = stateOf(recordWith(facts), circumstances(known));
  const words = [status, consequence, isPredicted && "predicted", wouldPass && "wouldPass"];
  expect(words.filter(Boolean).join(" ")).toBe(expected);
});

test.each([
  [held, {}, "open"],
  [held, { dismissal: { id: "d", at: 1 } }, "dismissed"],
  [{ ...held, ...sent }, {}, "redriven"],
  [{ ...held, replacedAt: 1001 }, {}, "superseded"],
  [met, notPassed, undefined],
])("the status of a dead letter, row %#", (facts, known, expected) => {
  const record = recordWith(facts);
  expect(letterStatusOf({ ...record, state: stateOf(record, circumstances(known)) })).toBe(expected);
});

const unverified = { gate: { outcome: "held", unverified: true } };
const conflict = { en: "it conflicts", de: "es widerspricht" };

// biome-ignore format: one row a line
const OBJECTIONS = [
  [{}, { repairedKey: "later" }, "superseded", "a later record under its repaired key"],
  [{}, { isSentOver: true }, "superseded", "a later record under its repaired key"],
  [{}, { repairedKey: "earlier" }, "refused", "another object already has its repaired key"],
  [{ gate: { ...held.gate, rekeyed: true } }, {}, "refused", "sent under another key"],
  [{ isOvertaken: true }, {}, "refused", "only some of its columns"],
  [{}, { hasLaterPart: true }, "refused", "only some of its columns"],
  [{}, { lacksEarlierPart: true }, "refused", "still held back"],
  [{}, { hasLaterEvents: true }, "refused", "its table has had later events"],
  [{}, { needsConfig: true }, "refused", "Give the gate's config"],
  [{}, { neighbour: { topic: "crm", isLater: true } }, "refused", '"crm" writes to the same output, and has a later'],
  [{}, { output: "later" }, "refused", "the output has a later record"],
  [{}, { isMemoryBehind: true }, "refused", "has not yet learnt"],
  [{}, { hasUncheckedChange: true }, "refused", "changes an own ID"],
  [{}, { conflict }, "refused", "it conflicts"],
  [{ state: { isPredicted: true } }, {}, "doubt", "has not passed its record"],
  [{}, { isSetBack: true }, "doubt", "lie before this record"],
  [{ ...sent, state: { isHeld: true } }, {}, "doubt", "it was sent before"],
  [{ gate: { outcome: "unknown" } }, {}, "doubt", "may have forwarded it"],
  [unverified, {}, "doubt", "newer records may be gone too"],
  [{}, { isBeforeGap: true }, "doubt", "newer records may be gone too"],
  [{}, { mayLackRivals: true }, "doubt", "may be later ones of its key"],
  [{ state: { mayHaveNewValue: true } }, {}, "doubt", "may have forwarded it"],
  [{}, { hasMoved: true }, "doubt", "partition has changed"],
  [{}, { neighbour: { topic: "crm", isLater: false } }, "doubt", "has yet to pass the gate"],
  [{}, { output: "unclear" }, "doubt", "may be no older"],
];
const objection = (facts, sending) =>
  objectionTo(recordWith({ ...held, ...facts }), { group: "g", ...sending });

test.each(OBJECTIONS)("%j with %j is a %s: %s", (facts, sending, kind, words) => {
  expect(objection(facts, sending)).toMatchObject({ kind, reason: { en: expect.stringContaining(words) } });
});

test("nothing speaks against a record for which the gate or the input vouches", () => {
  expect([objection({}, {}), objection(unverified, { isInInput: true, isBeforeGap: true })]).toEqual([
    undefined,
    undefined,
  ]);
});

test("no doubt, which force would overrule, hides what can be seen", () => {
  for (const [facts, sending, kind] of OBJECTIONS.filter(([, , kind]) => kind !== "doubt"))
    for (const [moreFacts, more] of OBJECTIONS.filter(([, , kind]) => kind === "doubt"))
      expect(objection({ ...moreFacts, ...facts }, { ...more, ...sending }).kind).toBe(kind);
});
