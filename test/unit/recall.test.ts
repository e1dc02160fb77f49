/** The step after the judge, and the gate's memory of a partition, with no broker. */
import { describe, expect, test } from "vitest";
import { configSchema, rulesOf } from "../../src/config/schema.ts";
import { DecisionLedger } from "../../src/decisions/ledger.ts";
import { WireRecord } from "../../src/kafka/codec/record.ts";
import { rulesHash } from "../../src/routing/headers.ts";
import { correct as applyCorrections } from "../../src/routing/repairing.ts";
import { correctedFact, markCorrected } from "../../src/rules/across/known.ts";
import { recalling } from "../../src/rules/across/recall.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { isWithdrawn, NO_REFERENCE, waiverKey, waiverTable } from "../../src/rules/reference.ts";
import { Journal } from "../../src/state/journal.ts";
import { keyIn } from "../../src/state/memory/known-keys.ts";
import { Memories, PartitionMemory } from "../../src/state/memory/partition-memory.ts";
import { checkpointIn, entryIn, handoverIn, handoverRecord } from "../../src/state/memory/records.ts";
import { correct, revoke, waive } from "../support/decisions.ts";
import { A, B, C, gone, model, ort, paket, randomRecord, update } from "../support/objects.ts";
import { BAD_MALO, seeded, times } from "../support/records.ts";

const PLACE = { partition: 0, input: { partitions: 1 }, topic: { partitions: 2 }, isShared: false };

function rulesFor(route) {
  const config = configSchema.parse({ kafka: { brokers: ["h:1"] }, routes: [{ input: "in", ...route }] });
  return rulesOf(config, config.routes[0]);
}

/** As a gate that enforces. Gives the function from records to their findings. */
function gate(route = {}) {
  const rules = rulesFor({ remember: true, ...route });
  const keys = new PartitionMemory(new Memories(), PLACE);
  let reference = NO_REFERENCE;
  const surroundings = { rules, topic: "in", reference: () => reference };
  const judge = recalling(
    buildJudge(rules, { ...surroundings, schemas: () => "no-registry" }),
    keys.lookUp,
    surroundings,
  );
  return (records, ...waived) => {
    const waivers = waived.map((fault) => ({
      about: waiverKey(...fault),
      lastDay: "2999-12-31",
      reason: "r",
    }));
    reference = { ...NO_REFERENCE, waivers: waiverTable(waivers) };
    return records.map(({ key, value }) => {
      const record = { key: key && Buffer.from(key), value: value && Buffer.from(JSON.stringify(value)) };
      const { valid, leaves, leavesIfHeld, findings } = judge(record);
      const taught = valid ? leaves : leavesIfHeld;
      if (taught) keys.set(keyIn(record), taught);
      return (
        findings.map(({ problem, severity }) => problem.code + (severity === "error" ? "" : "?")).join() ||
        "ok"
      );
    });
  };
}

describe("recall", () => {
  test("agrees with a plain model on random histories", () => {
    const random = seeded(5);
    const records = times(5000, (n) => randomRecord(random, n, 2));
    expect(gate()(records)).toEqual(model(records).verdicts);
  });

  test.each([
    ["a changed ID stays held back", [A, B, B, A], ["ok", "id-changed", "id-changed", "ok"]],
    [
      "an invalid ID is neither remembered nor a change",
      [BAD_MALO, A, BAD_MALO],
      ["check-digit", "ok", "check-digit"],
    ],
    ["a record without the ID does not free it", [A, undefined, B], ["ok", "ok", "id-changed"]],
  ])("%s", (_, ids, expected) => {
    expect(gate()(ids.map((id) => ort("k", id)))).toEqual(expected);
  });

  test("a delete frees the key and the ID, and a heartbeat does not", () => {
    const heartbeat = { key: "k", value: { op: "m", source: {}, message: {}, ts_ms: 1 } };
    expect(gate()([ort("k", A), heartbeat, ort("k", B), gone("k"), ort("other", A), ort("k", B)])).toEqual([
      ...["ok", "ok", "id-changed"],
      ...["ok", "ok", "ok"],
    ]);
  });

  test("references and records with no key have no history", () => {
    const contract = (marktlokationsId) => ({ key: "k", value: { boTyp: "VERTRAG", marktlokationsId } });
    expect(gate()([contract(A), contract(B), ort(null, A), ort(null, B)])).toEqual(times(4, () => "ok"));
  });

  test("a waiver accepts the new ID for good, and a milder severity does not", () => {
    const judge = gate();
    expect(judge([ort("k", A), ort("k", B)], ["malo", B, "id-changed"])).toEqual(["ok", "id-changed?"]);
    expect(judge([ort("k", B), ort("k", A)])).toEqual(["ok", "id-changed"]);
    const mild = gate({ severity: { "id-changed": "warning" } });
    expect(mild([A, B, B, A].map((id) => ort("k", id)))).toEqual(["ok", "id-changed?", "id-changed?", "ok"]);
  });

  test("with a `before`, a change is reported once, and the update that undoes it passes", () => {
    const [a, b, c] = [A, B, C].map((id) => ort("k", id));
    expect(gate()([a, update("k", a, b), update("k", b, b), update("k", b, c), update("k", c, a)])).toEqual([
      ...["ok", "id-changed", "id-changed", "id-changed", "ok"],
    ]);
    const [one, other] = [paket("p", 0), paket("p", 1)];
    expect(gate()([one, update("p", one, other), update("p", other, one)])).toEqual([
      "ok",
      "paket-state",
      "ok",
    ]);
  });

  test("where a key's history is gone, the `before` of a change says what its ID was", () => {
    const [a, b] = [A, B].map((id) => ort("k", id));
    const history = [update("k", a, b), update("k", b, b), update("k", b, a)];
    expect(gate()(history)).toEqual(["id-changed", "id-changed", "ok"]);
    expect(gate()(history, ["malo", B, "id-changed"])).toEqual(["id-changed?", "ok", "id-changed"]);
  });

  test("a final entry is the same however its date is written, and a waiver may open it again", () => {
    const judge = gate();
    const reworded = { key: "p", value: { ...paket("p", 0).value, aenderungszeitpunkt: "01.04.2026" } };
    expect(judge([paket("p"), paket("p", 0), reworded, paket("p")])).toEqual([
      "ok",
      "ok",
      "ok",
      "paket-state",
    ]);
    expect(judge([paket("p")], ["paket", "P9705070235", "paket-state"])).toEqual(["paket-state?"]);
    expect(judge([paket("p", 1), paket("p", 0)])).toEqual(["ok", "paket-state"]);
  });

  test("only a route that remembers has another hash of its rules", () => {
    const { remember: _, ...without } = rulesFor({ remember: true });
    expect(rulesHash(rulesFor({}), NO_REFERENCE)).toBe(rulesHash(without, NO_REFERENCE));
    expect(rulesHash(rulesFor({ remember: true }), NO_REFERENCE)).not.toBe(rulesHash(without, NO_REFERENCE));
  });
});

describe("a corrected ID", () => {
  const referenceOf = (decisions) =>
    new DecisionLedger().with(decisions).mergedInto(NO_REFERENCE, "2030-06-15");
  const [NELO, BAD_NELO] = ["E1688117482", "E1688117483"];
  const [toA, toB, toNelo] = [
    correct(),
    correct({ to: B }),
    correct({ type: "nelo", value: BAD_NELO, to: NELO }),
  ];
  const [bad, a, b] = [BAD_MALO, A, B].map((id) => ort("k", id));
  const both = (malo, nelo) => ({ key: "k", value: { malo, nelo } });
  const [MARKED_A, ONLY_B] = [[`malo:${A}`, correctedFact(`malo:${A}`)], [`malo:${B}`]];

  /** Decisions and records of one object, which is not named by its key. `writes` are the changes of its memory. */
  function run(steps) {
    const fields = { malo: { type: "malo", own: true }, nelo: { type: "nelo", own: true } };
    const rules = rulesFor({ remember: true, fields });
    const [decisions, codes, writes] = [[], [], []];
    const surroundings = { rules, topic: "in", reference: () => referenceOf(decisions) };
    const plain = buildJudge(rules, { ...surroundings, schemas: () => "no-registry" });
    const judge = recalling(plain, () => writes.at(-1) ?? [], surroundings);
    const route = { plan: { config: { repair: [] }, input: "in", output: "out" } };
    for (const step of steps) {
      if (step.action) {
        decisions.push(step);
        continue;
      }
      const record = { key: Buffer.from(step.key), value: Buffer.from(JSON.stringify(step.value)) };
      const judged = judge(record);
      const verdict =
        applyCorrections(route, judge, record, judged, referenceOf(decisions))?.verdict ?? judged;
      const taught = verdict.valid ? verdict.leaves : verdict.leavesIfHeld;
      if (taught) writes.push(taught);
      codes.push(verdict.valid ? "ok" : verdict.findings[0].problem.code);
    }
    return { codes, writes, judge };
  }

  test("is withdrawn where every correction to it that covers the record is revoked", () => {
    const isGone = (...decisions) =>
      isWithdrawn(referenceOf(decisions), { topic: "in", key: Buffer.from("k") }, "malo", A);
    const [ofKey, ofOther, elsewhere] = [{ key: "k" }, { key: "other" }, { topic: "x" }].map((to) =>
      correct(to),
    );
    const [expired, again] = [correct({ until: "2020-01-01" }), correct()];
    for (const decisions of [
      [toA, revoke(toA)],
      [toA, revoke(toA), toB],
      [expired, revoke(expired)],
      [ofKey, revoke(ofKey), ofOther, elsewhere],
    ])
      expect(isGone(...decisions)).toBe(true);
    for (const decisions of [
      [],
      [toA],
      [expired],
      [toB, revoke(toB)],
      [toA, revoke(toA), again],
      [again, toA, revoke(toA)],
      [toA, revoke(toA), ofKey],
      [expired, ofKey, revoke(ofKey)],
      [ofOther, revoke(ofOther), elsewhere, revoke(elsewhere)],
    ])
      expect(isGone(...decisions)).toBe(false);
  });

  test("leaves no trace in the reference's hash once it is withdrawn", () => {
    const waiver = waive();
    expect(referenceOf([toA, revoke(toA)]).hash).toBe(NO_REFERENCE.hash);
    expect(referenceOf([waiver, toA, revoke(toA)]).hash).toBe(referenceOf([waiver]).hash);
  });

  test("is marked once, holds while its correction does, and gives way after it", () => {
    expect(run([toA, bad, bad, b, revoke(toA), b, a])).toMatchObject({
      codes: ["ok", "ok", "id-changed", "ok", "id-changed"],
      writes: [MARKED_A, ONLY_B],
    });
  });

  test("gives way to the correction that replaces its own", () => {
    expect(run([toA, bad, revoke(toA), toB, bad, a])).toMatchObject({
      codes: ["ok", "ok", "id-changed"],
      writes: [MARKED_A, [...ONLY_B, correctedFact(`malo:${B}`)]],
    });
  });

  test.each([
    ["before the correction", [toA, a, bad, revoke(toA)]],
    ["after the correction", [toA, bad, a, bad, revoke(toA)]],
    ["after the revocation", [toA, bad, revoke(toA), a]],
  ])("stays if the source sends it %s", (_, steps) => {
    const { codes, writes } = run([...steps, b]);
    expect([codes.at(-1), writes.at(-1)]).toEqual(["id-changed", [`malo:${A}`]]);
  });

  test("goes by the key of the record", () => {
    const ofKey = correct({ key: "k" });
    expect(run([ofKey, bad, revoke(ofKey), ort("other", B), b]).codes).toEqual(["ok", "id-changed", "ok"]);
  });

  test("gives way to the ID in a `before`, and loses its marker with a waived change", () => {
    const c = ort("k", C);
    expect(run([toA, bad, revoke(toA), update("k", b, c)]).writes).toEqual([MARKED_A, ONLY_B]);
    expect(run([toA, bad, waive({ value: B, code: "id-changed" }), b]).writes).toEqual([MARKED_A, ONLY_B]);
  });

  test("is marked apart from the object's IDs of other types", () => {
    const last = (...steps) =>
      run([toA, toNelo, ...steps])
        .writes.at(-1)
        .toSorted();
    const nelo = [`nelo:${NELO}`, correctedFact(`nelo:${NELO}`)];
    expect(last(both(BAD_MALO, BAD_NELO))).toEqual([...MARKED_A, ...nelo].sort());
    expect(last(both(A), both(BAD_MALO, BAD_NELO))).toEqual([`malo:${A}`, ...nelo].sort());
    expect(last(both(BAD_MALO, BAD_NELO), both(BAD_MALO, NELO))).toEqual([...MARKED_A, nelo[0]].sort());
  });

  test("is not marked for a fix, or for a correction of another field", () => {
    const verdict = run([]).judge({ key: Buffer.from("k"), value: Buffer.from(JSON.stringify(a.value)) });
    const made = { path: "marktlokationsId", code: "correction", from: BAD_MALO, to: A };
    const leaves = (changes) => markCorrected(verdict, [{ ...made, ...changes }]).leaves;
    expect([{}, { code: "fix" }, { path: "other" }].map(leaves)).toEqual([
      MARKED_A,
      [`malo:${A}`],
      [`malo:${A}`],
    ]);
  });
});

describe("a partition's memory", () => {
  const names = ["", "checkpoint", "x".repeat(300), "x".repeat(301), ...times(40, (n) => `${n}`)];
  const contents = (keys) => names.map((name) => keys.lookUp({ key: Buffer.from(name) }));

  test("goes back to any offset that may be committed, and its records restore the same", () => {
    const random = seeded(7);
    const below = (count) => Math.floor(random() * count);
    const journal = new Journal({ offset: 0, metadata: undefined });
    let records = [];
    const sink = {
      write: (_topic, _partition, { record }) => records.push(record),
      onAbort: (...undo) => journal.onAbort(...undo),
    };
    const [memory, restored] = [
      new PartitionMemory(new Memories(), PLACE, sink),
      new PartitionMemory(new Memories(), PLACE),
    ];
    let last = {
      mark: { offset: 0, metadata: undefined },
      checkpoint: memory.checkpoint,
      plain: names.map(() => []),
    };

    for (let session = 0; session < 300; session++) {
      let { plain } = last;
      const change = () => {
        for (let left = below(20); left > 0; left--) {
          const [at, known] = [
            below(names.length),
            [`malo:${below(9)}`, `final:${below(9)}`].slice(below(3)),
          ];
          memory.set(keyIn({ key: Buffer.from(names[at]) }), known);
          plain = plain.with(at, known);
        }
      };
      const states = [{ ...last, records: [] }];
      for (let left = below(5); left > 0; left--) {
        records = [];
        change();
        memory.update({ inbox: memory.checkpoint.inbox + 1 });
        memory.seal(session);
        const mark = { offset: session, metadata: journal.stamp() };
        journal.seal(mark);
        states.push({ mark, checkpoint: checkpointIn(records.pop(), 1)[1], plain, records });
      }
      records = [];
      change();
      const committed = states.slice(0, 1 + below(states.length));
      // The answer to the last commits may have been lost.
      journal.confirm(committed[below(committed.length)].mark);
      last = committed.at(-1);
      expect(journal.goBackTo(last.mark)).not.toBe("unknown");
      for (const { key, known } of committed.flatMap(({ records }) => records.map(entryIn)))
        restored.set(key, known);

      expect([contents(memory), contents(restored), memory.checkpoint]).toEqual([
        last.plain,
        last.plain,
        last.checkpoint,
      ]);
      const size = last.plain.filter(({ length }) => length > 0).length;
      expect([memory.size, restored.size, last.checkpoint.keys]).toEqual([size, size, size]);
    }
  });

  test("knows another instance's state from its own at the same offset", () => {
    const [own, other] = [new Journal(undefined), new Journal(undefined)];
    own.seal({ offset: 1, metadata: own.stamp() });
    expect(own.goBackTo({ offset: 1, metadata: other.stamp() })).toBe("unknown");
  });

  test("forgets the keys of one table or of all, and then learns them anew", () => {
    const memory = new PartitionMemory(new Memories(), PLACE);
    const tables = ["malo", "nelo", undefined];
    const learn = () => {
      for (const table of tables) memory.set(keyIn({ key: Buffer.from(`${table}`) }), ["fact"], table);
    };
    const kept = () => tables.filter((table) => memory.lookUp({ key: Buffer.from(`${table}`) }).length > 0);
    learn();
    memory.forget("malo");
    expect(kept()).toEqual(["nelo"]);
    learn();
    expect(kept()).toEqual(tables);
    memory.forget();
    expect(kept()).toEqual([]);
  });

  test.each([[[]], [[`malo:${A}`, "final:1.2"]]])("a handover of %j comes back as it was", (known) => {
    const key = keyIn(WireRecord.of({ key: Buffer.from("a:b"), value: null, headers: [] }, 0));
    const back = handoverIn(handoverRecord({ partition: 12, key, known }));
    expect(back).toMatchObject({ partition: 12, known });
    expect(back.key.bytes.toString("utf8", back.key.start, back.key.end)).toBe("a:b");
  });
});
