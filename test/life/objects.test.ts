/** Which object a record is about and how much of it, as the cases and the memory see it. */
import { expect, test } from "vitest";
import { caseTopic, openCases } from "../support/case-topic.ts";
import { cli } from "../support/cli.ts";
import { waive } from "../support/decisions.ts";
import { decisionsWith } from "../support/estate.ts";
import { installation } from "../support/installation.ts";
import { java } from "../support/java.ts";
import { A, B, gone } from "../support/objects.ts";
import { BAD_MALO, bad, good, times } from "../support/records.ts";

const goldenGate = (key, op_type, after, rest = {}) => ({
  key,
  value: { table: "ISU.MARKTLOKATION", op_type, after, ...rest },
});
const debezium = (key, op, table, after, rest = {}) => ({
  key,
  value: { op, before: null, after, source: { table } },
  ...rest,
});
const truncate = (table, rest = {}) => ({ key: null, value: { op: "t", source: { table } }, ...rest });
const canal = (type, ...data) => ({
  key: null,
  value: { isDdl: false, type, table: "marktlokation", pkNames: ["nr"], data },
});
const REMEMBER = { route: { remember: true } };

test("a partial update closes a case only if it sets all that the held records set", async () => {
  const { input, pass } = await installation([
    goldenGate("k", "U", { NR: 1, MALO_ID: BAD_MALO, ORT: "Kiel" }),
    goldenGate("k", "U", { NR: 1, MALO_ID: BAD_MALO, PLZ: "24103" }),
    goldenGate("k", "U", { NR: 1, MALO_ID: A, ORT: "Kiel" }),
  ]);
  await pass();
  const [open] = (await caseTopic(input)).open;
  expect(open).toMatchObject({
    overtaken: true,
    consequence: "stale",
    columns: ["NR", "MALO_ID", "ORT", "PLZ"],
  });
  expect(open.kept.map(({ value }) => Object.keys(JSON.parse(value).after).at(-1))).toEqual(["ORT", "PLZ"]);
  await pass([goldenGate("k", "U", { NR: 1, MALO_ID: A, ORT: "Kiel", PLZ: "24103", NAME: "x" })]);
  expect(await openCases(input)).toEqual([]);
});

test("an update that leaves a large value out is partial too", async () => {
  const row = (malo_id, notiz) => ({ malo_id, notiz });
  const unchanged = "__debezium_unavailable_value";
  const { input, pass } = await installation([
    debezium("set", "c", "t", row(BAD_MALO, "lang")),
    debezium("unset", "u", "t", row(BAD_MALO, unchanged)),
    ...["set", "unset"].map((key) => debezium(key, "u", "t", row(A, unchanged))),
  ]);
  await pass();
  expect(await openCases(input)).toEqual(["set held"]);
});

test("a busy object keeps one record for each set of columns, and a field that is removed counts as set", async () => {
  const mongo = (updatedFields, removedFields = []) => ({
    key: "m",
    value: {
      op: "u",
      after: null,
      source: { collection: "c" },
      updateDescription: { updatedFields: JSON.stringify(updatedFields), removedFields },
    },
  });
  const { input, pass } = await installation([
    debezium("k", "c", "t", { malo_id: BAD_MALO, notiz: "lang" }),
    ...times(50, (n) =>
      debezium("k", "u", "t", { malo_id: BAD_MALO, n, notiz: "__debezium_unavailable_value" }),
    ),
    mongo({ malo_id: BAD_MALO }, ["ort"]),
    mongo({ malo_id: A }),
  ]);
  await pass();
  const [busy, removed] = (await caseTopic(input)).open;
  expect([busy.records, busy.kept.map(({ value }) => JSON.parse(value).after.n)]).toEqual([
    51,
    [undefined, 49],
  ]);
  expect(removed).toMatchObject({ columns: ["malo_id", "ort"], overtaken: true });
});

test("rows of two tables with one key have a case each", async () => {
  const row = (table, malo_id) => debezium("1", "c", table, { malo_id });
  const { input, pass } = await installation([
    row("a", BAD_MALO),
    row("c", A),
    row("b", BAD_MALO),
    row("b", BAD_MALO),
  ]);
  const cases = async () => (await caseTopic(input)).open.map(({ table, records }) => `${table} ${records}`);
  await pass();
  expect(await cases()).toEqual(["a 1", "b 2"]);
  await pass([row("a", A), row("b", BAD_MALO)]);
  expect(await cases()).toEqual(["b 3"]);
  await pass([row("b", A)]);
  expect(await cases()).toEqual([]);
});

test("a tombstone closes the case of a row only while its partition has shown no second table", async () => {
  const row = (key, table, malo_id) => debezium(key, "c", table, { malo_id });
  const deleted = (key, table) => [debezium(key, "d", table, null), gone(key)];
  const { input, pass } = await installation([row("0", "a", BAD_MALO), gone("0")]);
  const cases = async () =>
    (await caseTopic(input)).open.map(({ key, table, mayBeDeleted = false }) => [key, table, mayBeDeleted]);
  await pass([row("1", "b", A)]);
  expect(await cases()).toEqual([]);
  // The next gate meets no row of the other table before this tombstone.
  await pass([row("1", "a", BAD_MALO), gone("1"), bad("no-table"), gone("no-table")]);
  expect(await cases()).toEqual([["1", "a", true]]);
  await pass([
    row("1", "a", BAD_MALO),
    row("2", "a", BAD_MALO),
    row("2", "b", BAD_MALO),
    ...deleted("2", "b"),
  ]);
  expect(await cases()).toEqual([
    ["1", "a", false],
    ["2", "a", true],
  ]);
  await pass([...deleted("1", "a"), ...deleted("2", "a")]);
  expect(await cases()).toEqual([]);
});

test("a truncate closes the earlier cases of its table in every partition, and frees their IDs", async () => {
  const row = (key, table, id, partition, timestamp) =>
    debezium(key, "c", table, { marktlokationsId: id, boTyp: "MARKTLOKATION" }, { partition, timestamp });
  const own = await installation(
    [0, 1].flatMap((p) => [
      row(`a${p}`, "a", BAD_MALO, p, 1000),
      row(`b${p}`, "b", BAD_MALO, p, 1000),
      row(`x${p}`, "a", A, p, 1000),
      row(`y${p}`, "b", A, p, 1000),
    ]),
    { topic: { partitions: 2 }, ...REMEMBER },
  );
  const gates = [await own.start(), await own.start()];
  await expect.poll(() => java.call("members", { group: own.group })).toEqual([1, 1]);
  await own.produce([row("later", "a", BAD_MALO, 1, 3000)]);
  await gates[0].caughtUp();
  await own.produce([truncate("a", { partition: 0, timestamp: 2000 })]);
  await gates[0].caughtUp();
  for (const gate of gates) await gate.stop();
  expect(await openCases(own.input)).toEqual(["b0 held", "b1 held", "later held"]);
  expect((await caseTopic(own.input)).closed.map(({ closedBy }) => closedBy)).toEqual([
    "truncate",
    "truncate",
  ]);

  await own.pass([0, 1].flatMap((p) => [row(`x${p}`, "a", B, p, 4000), row(`y${p}`, "b", B, p, 4000)]));
  expect((await own.held()).filter((line) => line.endsWith("id-changed"))).toEqual([
    "y0 id-changed",
    "y1 id-changed",
  ]);
});

test("a truncate may close more cases than one transaction holds", async () => {
  const { input, pass } = await installation(
    times(12_000, (n) => debezium(`${n}`, "c", "a", { malo_id: BAD_MALO })),
  );
  await pass([truncate("a")]);
  const { open, closed } = await caseTopic(input);
  expect([open.length, closed.length]).toEqual([0, 12_000]);
});

test("where the key is the table's name, the event's primary key tells the object, to the cases and to the memory", async () => {
  const event = (op, NR, MARKTLOKATIONS_ID) =>
    goldenGate("ISU.MARKTLOKATION", op, op === "D" ? undefined : { NR, MARKTLOKATIONS_ID }, {
      primary_keys: ["NR"],
      ...(op === "D" && { before: { NR } }),
    });
  const { input, pass, held } = await installation(
    [
      event("I", 1, A),
      event("I", 2, B),
      event("I", 3, BAD_MALO),
      event("I", 4, BAD_MALO),
      event("D", 3),
      event("U", 1, B),
    ],
    REMEMBER,
  );
  await pass();
  expect((await held()).map((line) => line.split(" ")[1])).toEqual([
    "check-digit",
    "check-digit",
    "id-changed",
  ]);
  expect((await caseTopic(input)).open.map(({ offset }) => offset)).toEqual([3, 5]);
});

test("an event with several rows closes the case of each, and is a case of its own when it is held", async () => {
  const row = (nr, malo_id) => ({ nr, malo_id });
  const { input, pass } = await installation([
    ...["1", "2", "3"].map((nr) => canal("INSERT", row(nr, BAD_MALO))),
    canal("UPDATE", row("1", A), row("2", B)),
    canal("INSERT", row("4", A), row("5", BAD_MALO)),
  ]);
  await pass();
  expect((await caseTopic(input)).open).toMatchObject([
    { offset: 2, isObject: true },
    { offset: 4, isObject: false, table: "marktlokation" },
  ]);
});

test("with neither key nor primary key, each change event is a case of its own", async () => {
  const { input, pass } = await installation(
    [1, 2].flatMap((nr) => [BAD_MALO, A].map((malo_id) => debezium(null, "u", "t", { nr, malo_id }))),
  );
  await pass();
  expect((await caseTopic(input)).open).toMatchObject(times(2, () => ({ isObject: false, table: "t" })));
});

test("identity tells the object of a record with no key, in whichever partition it lands", async () => {
  const message = (vorgang, malo, partition, timestamp) => ({
    key: null,
    value: `UNB+UNOC:3+9900357000003:500+9900357000003:500+260101:1200+1'UNH+1+UTILMD:D:11A:UN:S2.1'IDE+24+${vorgang}'LOC+Z16+${malo}'UNT+4+1'UNZ+1+1'`,
    partition,
    timestamp,
  });
  const own = await installation(
    [
      message("V1", BAD_MALO, 2, 1000),
      message("V1", A, 0, 2000),
      message("V2", A, 1, 1000),
      message("V2", BAD_MALO, 0, 3000),
    ],
    { topic: { partitions: 3 }, route: { identity: ["IDE+24"] } },
  );
  const [gate] = await Promise.all([own.start(), own.start()]);
  await gate.caughtUp();
  const { open, closed } = await caseTopic(own.input);
  expect([open.map(({ firstSeen }) => firstSeen), closed.map(({ closedAt }) => closedAt)]).toEqual([
    [3000],
    [2000],
  ]);
});

test("with no identity, only the very same bytes supersede a record with no key", async () => {
  const other = { key: null, value: { ...bad().value, ort: "Kiel" } };
  const { input, pass } = await installation([bad(null), other, good(null)]);
  await pass();
  expect(await openCases(input)).toEqual(["null held", "null held"]);
  await pass([bad(null)], {}, { decisions: await decisionsWith(waive()) });
  expect((await caseTopic(input)).open).toMatchObject([{ offset: 1 }]);
});

test("a case that was sent under a repaired key stays open and says so, since the source's delete misses that key", async () => {
  const padded = (id) => ({ key: `${id} `, value: { malo: `${id} ` } });
  const { input, group, pass, out } = await installation([padded(A), padded(B)]);
  await pass();
  const flags = [
    "--brokers",
    java.brokers.join(),
    "--input",
    input,
    "--key",
    `${A} `,
    "--repair",
    "--repair-key",
  ];
  expect(await cli(["dlq", "redrive", ...flags], { env: { MAKOGATE_GROUP: group } })).toMatchObject({
    code: 0,
  });
  expect(await out()).toEqual([A]);
  await pass([gone(`${A} `), gone(`${B} `)]);
  expect((await caseTopic(input)).open).toMatchObject([{ key: `${A} `, rekeyed: true }]);
});
