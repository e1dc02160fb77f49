import { expect, test } from "vitest";
import { hers, inLatest, inStore, KEY, NAME, site, UNTIL, WHO } from "../support/erasure.ts";
import { brief, estate, topicWith } from "../support/estate.ts";
import { uniqueName } from "../support/java.ts";
import { A, B, C, gone, ort } from "../support/objects.ts";
import { BAD_MALO, times } from "../support/records.ts";

/** As Debezium writes it with `schemas.enable`, which is too long to be remembered as it is. */
const debeziumKey = (id) =>
  JSON.stringify({
    schema: {
      type: "struct",
      fields: [
        { type: "int32", optional: false, default: 0, field: "id" },
        { type: "string", optional: false, field: "mandant" },
      ],
      optional: false,
      name: "abrechnung.stammdaten_strom.marktlokationen.Key",
    },
    payload: { id, mandant: "100" },
  });

const event = (key, table, op, { value }) => ({
  key,
  value: {
    op,
    before: op === "d" ? value : null,
    after: op === "d" ? null : value,
    source: { table },
    ts_ms: 1,
  },
});

const waive = ({ commands, input }, key) =>
  commands.json("decisions", "waive", BAD_MALO, "--type", "malo", "--topic", input, "--key", key, ...UNTIL);

test("with Debezium's keys, a customer's waiver goes, and another table's row with the same key stays", async () => {
  const [shared, alone] = [debeziumKey(4711), debeziumKey(4712)];
  const own = await site(
    [
      event(shared, "strom", "c", hers(`${A} `)),
      event(shared, "gas", "c", ort("", `${B} `)),
      event(alone, "strom", "c", hers(C)),
    ],
    { remember: true },
  );
  const { commands, store } = own;
  await own.pass();
  await commands.redrive("--repair", "--store", store);
  await waive(own, alone);
  await own.pass([
    event(shared, "strom", "d", hers()),
    gone(shared),
    event(alone, "strom", "d", hers(C)),
    gone(alone),
  ]);

  await expect(own.erase("--key", shared, "--store", store, "--dry-run")).rejects.toThrow(
    "may mean different objects",
  );
  expect(await own.erase("--key", alone, "--store", store)).toMatchObject({ objects: 1, decisions: 1 });
  expect(await own.erase("--value", A, "--store", store)).toMatchObject({
    objects: 1,
    undeletedIn: [],
    decisions: 1,
    ledgerEntries: 1,
  });
  expect(await commands.letters("--store", store)).toMatchObject([{ offset: 1, status: "redriven" }]);
  expect([await inLatest(own.compacted, [A, C, NAME]), inStore(store, [A, C, NAME])]).toEqual([[], []]);

  // The store still knows the other row, so its next record is no second object with its ID.
  await own.pass([event(shared, "gas", "u", ort("", B))]);
  expect(await commands.cases("--store", store)).toEqual(await commands.cases());
});

test("objects that go by their fields keep their redrives and waivers under a key that they share", async () => {
  const row = (nr, malo, name) => ({ key: "werk-nord", value: { nr, malo, name } });
  const own = await site([row(7, `${B} `, "other"), row(4711001, `${A} `, NAME)], { identity: ["nr"] });
  await own.pass();
  await own.commands.redrive("--repair");
  await waive(own, "werk-nord");
  expect(await own.erase("--key", "4711001")).toMatchObject({ objects: 1, decisions: 1, ledgerEntries: 1 });
  expect(await own.commands.letters()).toMatchObject([{ offset: 0, status: "redriven" }]);
});

test("an ID leaves the next tenant and an object that once had it by mistake, and a later redrive sends theirs", async () => {
  const own = await site([
    hers(),
    gone(KEY),
    ort("next", `${A} `),
    ort("mistaken", C),
    ort("mistaken", `${B} `),
  ]);
  await own.pass();
  expect(await own.erase("--value", A)).toMatchObject({ objects: 1, cases: 0, others: [{ key: "next" }] });
  expect(await own.erase("--value", C)).toMatchObject({ objects: 0, others: [{ key: "mistaken" }] });
  await own.commands.redrive("--repair");
  expect(brief(await own.commands.letters())).toEqual(["next redriven", "mistaken redriven"]);
});

test.each([2, 40])("an ID that %i contracts refer to takes only the deleted ones with it", async (count) => {
  const contract = (n, malo = `${A} `) => ({ key: `vertrag-${n}`, value: { boTyp: "VERTRAG", malo } });
  // Fetches that come later overwrite the bytes of the first.
  const filler = times(300, (n) => ({ key: `filler-${n}`, value: { text: "x".repeat(20_000) } }));
  const own = await site([
    hers(`${A} `),
    ...times(count, (n) => contract(n)),
    contract("other", `${B} `),
    contract("gone", `${C} `),
    ...filler,
    ...[KEY, "vertrag-0", "vertrag-gone"].map(gone),
  ]);
  await own.pass();
  const report = await own.erase("--value", A, "--store", own.store);
  // Of each, a record and a tombstone in the input, a letter, and a tombstone in the output.
  expect(report).toMatchObject({ objects: 2, records: 8, otherCount: count - 1, undeletedIn: [] });
  expect((await own.commands.letters()).map(({ key }) => key)).toEqual([
    ...times(count - 1, (n) => `vertrag-${n + 1}`),
    "vertrag-other",
    "vertrag-gone",
  ]);
  expect(inStore(own.store, [KEY, NAME, "vertrag-0"])).toEqual([]);
});

test("an erasure in one input leaves a waiver that holds in the others", async () => {
  const inputs = [await topicWith([hers(BAD_MALO), gone(KEY)]), await topicWith([ort("other", BAD_MALO)])];
  const commands = estate(
    inputs.map((input) => ({ input })),
    { decisions: uniqueName("decisions") },
  );
  await commands.pass();
  const [{ id }] = await commands.json("decisions", "waive", BAD_MALO, "--type", "malo", ...UNTIL);
  expect(await commands.json("erase", "--key", KEY, "--input", inputs[0], ...WHO)).toMatchObject([
    { objects: 1, decisions: 0, sharedDecisions: [id] },
  ]);
});
