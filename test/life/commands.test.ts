/** What `replay`, `dlq list` and `dlq redrive` make of each kind of record, and of each thing that befalls an installation. */
import { describe, expect, test } from "vitest";
import { expire, installation } from "../support/installation.ts";
import { java } from "../support/java.ts";
import { A, B, gone, ort } from "../support/objects.ts";
import { blank, good } from "../support/records.ts";

const BLANK = `${A} `;
const goldenGate = (after) => ({ key: "k", value: { table: "ISU.MARKTLOKATION", op_type: "U", after } });
const debezium = (key, table, malo_id) => ({
  key,
  value: { op: "c", before: null, after: { malo_id }, source: { table } },
});
const truncate = (table) => ({ key: null, value: { op: "t", source: { table } } });
const deleted = (key, table) => ({ key, value: { op: "d", before: null, after: null, source: { table } } });
/** Within the millisecond of the case's record, the output could not show that it is later. */
const laterTombstone = { ...gone("1"), timestamp: Date.now() + 600_000 };
const canal = (nr, malo_id) => ({
  key: "ort",
  value: { isDdl: false, type: "UPDATE", table: "ort", pkNames: ["nr"], data: [{ nr, malo_id }] },
});
const keyless = (nr, malo) => ({ key: null, value: { nr, malo } });

/** The open cases by their offsets, and what `--force` does with them. A second redrive has to send nothing. */
async function outcomeOf(own, flags = []) {
  const commands = own.commands();
  const open = (await commands.cases()).filter(({ status }) => status === "open");
  const letters = await commands.letters("--status", "open");
  expect(letters.map(({ offset }) => offset)).toEqual(
    open.filter(({ heldBack, predicted }) => heldBack && !predicted).map(({ offset }) => offset),
  );
  const plan = await commands.redrive("--repair", "--dry-run", ...flags);
  const steps = await commands.redrive("--repair", "--force", ...flags);
  const again = await commands.redrive("--repair", "--force", ...flags);
  expect(again.filter(({ result }) => result === "sent")).toEqual([]);
  return {
    open: open.map(({ offset, gap, caution }) => [gap ? gap.reason : offset, caution].join(" ").trim()),
    steps: steps.map(
      ({ offset, result }, at) =>
        `${offset} ${result === "sent" && plan[at].result !== "ready" ? "forced" : result}`,
    ),
  };
}

describe("which object, and how much of it", () => {
  // biome-ignore format: one row a line
  test.each([
    ["a partial update that sets less", [goldenGate({ MALO_ID: BLANK, ORT: "Kiel" }), goldenGate({ MALO_ID: A })], {}, ["0 overtaken"], ["0 refused"]],
    ["a partial update that sets all", [goldenGate({ MALO_ID: BLANK }), goldenGate({ MALO_ID: A, ORT: "Kiel" })], {}, [], []],
    ["two partial updates that are held", [goldenGate({ MALO_ID: BLANK, ORT: "Kiel" }), goldenGate({ MALO_ID: BLANK, PLZ: "24103" })], {}, ["0", "1"], ["0 sent", "1 sent"]],
    ["a truncate", [debezium("1", "a", BLANK), debezium("2", "b", BLANK), truncate("a")], {}, ["1"], ["1 sent"]],
    ["a tombstone on a topic of one table", [debezium("1", "a", BLANK), gone("1")], {}, [], []],
    ["a row's delete and tombstone beside another table", [debezium("1", "b", A), debezium("1", "a", BLANK), deleted("1", "a"), gone("1")], {}, [], []],
    ["the delete and tombstone of another table's row", [debezium("1", "a", BLANK), deleted("1", "b"), laterTombstone], {}, ["0 maybe-deleted"], ["0 refused"]],
    ["a tombstone that may be of either table", [debezium("2", "b", A), debezium("1", "a", BLANK), laterTombstone], {}, ["1 maybe-deleted"], ["1 refused"]],
    ["events whose key is their table's name", [canal(1, BLANK), canal(2, `${B} `), canal(1, A)], {}, ["1"], ["1 sent"]],
    ["events of no object", [debezium(null, "a", BLANK), debezium(null, "a", B), debezium(null, "b", BLANK)], {}, ["0", "2"], ["0 refused", "2 sent"]],
    ["records with an identity", [keyless(1, BLANK), keyless(2, BLANK), keyless(1, A)], { identity: ["nr"] }, ["1"], ["1 sent"]],
    ["records with no key", [keyless(1, BLANK), keyless(2, BLANK), keyless(1, A)], {}, ["0", "1"], ["0 superseded", "1 sent"]],
  ])("%s", async (_, records, route, open, steps) => {
    const own = await installation(records, { route });
    await own.pass();
    expect(await outcomeOf(own)).toEqual({ open, steps });
  });

  test("another table's tombstone ends no predicted case, and is a doubt once the output has lost it", async () => {
    const own = await installation([debezium("1", "a", BLANK), deleted("1", "b"), gone("1")]);
    expect(await own.commands().cases()).toMatchObject([{ offset: 0, status: "open", predicted: true }]);
    await own.pass();
    await expire(own.output);
    expect(await outcomeOf(own)).toEqual({ open: ["0 maybe-deleted"], steps: ["0 forced"] });
  });

  test.each([
    ["a tombstone", gone("1")],
    ["Connect's empty payload", { key: "1", value: { schema: null, payload: null } }],
  ])("%s is a doubt against each table's row under its key", async (_, nameless) => {
    const own = await installation([debezium("1", "a", BLANK), debezium("1", "b", `${B} `)]);
    await own.pass();
    await own.pass([nameless]);
    await expire(own.output);
    expect(await outcomeOf(own)).toEqual({
      open: ["0 maybe-deleted", "1 maybe-deleted"],
      steps: ["0 forced", "1 forced"],
    });
  });

  test("a record that was sent under a repaired key is open again once the source's delete has missed it", async () => {
    const own = await installation([ort(BLANK, BLANK)]);
    await own.pass();
    expect(await outcomeOf(own, ["--repair-key"])).toEqual({ open: ["0"], steps: ["0 sent"] });
    await own.pass([gone(BLANK)]);
    expect(await own.commands().cases()).toMatchObject([{ status: "open", caution: "rekeyed" }]);
  });
});

describe("an installation's life", () => {
  const ofInput = (own) => own.makeAgain(own.input).then(() => own.pass([good("new")]));
  // biome-ignore format: one row a line
  test.each([
    ["the offsets expire", (own) => java.call("deleteGroup", { group: own.group }), ["2"], ["2 sent"]],
    ["the offsets expire, and the gate goes on", (own) => java.call("deleteGroup", { group: own.group }).then(() => own.pass([good("c")])), ["2"], ["2 sent"]],
    ["the offsets are set back, and the gate goes on", (own) => own.setOffset(0).then(() => own.pass()), ["2"], ["2 sent"]],
    ["the offsets are set forward", (own) => own.produce([good("c")]).then(() => own.setOffset(4)).then(() => own.pass()), ["2", "skipped"], ["2 sent"]],
    ["the input gains partitions", (own) => own.addPartitions(4).then(() => own.pass()), ["2"], ["2 sent"]],
    ["retention overtakes the gate", (own) => own.produce([good("c")]).then(() => expire(own.input)).then(() => own.pass()), ["2", "retention"], ["2 forced"]],
    ["retention overtakes a gate that is stopped", (own) => own.produce([good("c")]).then(() => expire(own.input)), ["2", "retention"], ["2 forced"]],
    ["the input is made again", ofInput, ["input-replaced", "2"], ["2 forced"]],
    ["the output is made again", (own) => own.makeAgain(own.output).then(() => own.pass()), ["output-replaced", "2"], ["2 sent"]],
    ["the dead-letter topic is made again", (own) => own.makeAgain(`${own.input}.dlq`).then(() => own.pass()), ["2"], ["2 sent"]],
  ])("%s", async (_, happen, open, steps) => {
    const own = await installation([blank("mended"), good("mended"), blank("open")]);
    await own.pass();
    await happen(own);
    const outcome = await outcomeOf(own);
    expect({ ...outcome, open: outcome.open.sort() }).toEqual({ open: open.sort(), steps });
    expect((await own.out()).filter((key) => key === "open")).toEqual(["open"]);
  });

  test("what went out after the offsets were set back is not sent again", async () => {
    const own = await installation([blank("k")]);
    await own.pass();
    await own.setOffset(0);
    await own.pass([], { severity: { whitespace: "warning" } });
    expect([await own.commands().redrive("--repair", "--force"), await own.out()]).toEqual([[], ["k"]]);
  });
});
