/** How a case stands is read from what the gate did, and `replay` and `dlq list` agree on it. */
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { correct } from "../support/decisions.ts";
import { brief, decisionsWith, estate, KEPT, topicWith } from "../support/estate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO, MELO, times } from "../support/records.ts";

const waiving = (until) => `type,value,code,reason,until\nmalo,${BAD_MALO},check-digit,known,${until}\n`;

test("a waived letter stays open until it is sent, and opens again when the waiver is gone", async () => {
  const input = await topicWith([good("k"), bad("k")]);
  const site = estate({ input });
  await site.pass();
  const waivers = site.write("waivers.csv", waiving("2999-12-31"));
  site.configure({ waivers });

  expect(await site.cases()).toMatchObject([{ status: "open", consequence: "stale", ready: true }]);
  expect(await site.letters()).toMatchObject([{ status: "open", ready: true }]);
  expect((await site.run("replay")).code).toBe(1);

  expect(brief(await site.redrive())).toEqual(["k sent"]);
  expect(await site.cases()).toMatchObject([
    { status: "waived", consequence: "forwarded", until: "2999-12-31" },
  ]);
  // The past keeps its error rate.
  expect(await site.json("replay")).toMatchObject([{ totals: { faulty: 1, cases: 0, waived: 1 } }]);
  expect((await site.run("replay")).code).toBe(0);

  site.write("waivers.csv", waiving("2020-01-01"));
  expect(brief(await site.cases())).toEqual(["k open forwarded"]);
});

test("a record that the output refused is an open case", async () => {
  const output = await java.createTopic({ config: { "max.message.bytes": "2000" } });
  const input = await topicWith([
    { key: "k", value: { malo: MALO, pad: randomBytes(3000).toString("hex") } },
  ]);
  const site = estate({ input, output });
  await site.pass();
  expect(await site.cases()).toMatchObject([
    { status: "open", consequence: "missing", findings: [{ code: "rejected" }] },
  ]);
  expect(brief(await site.redrive())).toEqual(["k faulty"]);
  await java.call("configure", { topic: output, config: { "max.message.bytes": "100000" } });
  await expect.poll(async () => brief(await site.redrive())).toEqual(["k sent"]);
  expect(await site.cases()).toEqual([]);
});

test("a marked record was forwarded, also after the mode has changed, and what no gate has seen is predicted", async () => {
  const input = await topicWith([bad("marked")]);
  const site = estate({ input, mode: "mark" });
  await site.pass();
  await java.produce(input, [bad("waiting")]);
  expect(brief(await site.cases())).toEqual(["marked open forwarded", "waiting open forwarded"]);
  site.configure({ routes: [{ input }] });
  const cases = await site.cases();
  expect(brief(cases)).toEqual(["marked open forwarded", "waiting open missing"]);
  expect(cases.map(({ predicted }) => predicted)).toEqual([undefined, true]);
});

test("when its letter has expired, the output shows that a record is still held back", async () => {
  const input = await topicWith([
    good("first"),
    good("k"),
    { key: "k", value: { zz_lok: BAD_MALO } },
    bad("x"),
  ]);
  const site = estate({ input, fields: { zz_lok: "malo" } });
  await site.pass();
  await java.call("deleteRecords", { topic: `${input}.dlq`, before: -1 });
  site.configure({ routes: [{ input }] });
  expect(brief(await site.cases())).toEqual(["k open stale", "x open missing"]);
});

test("any own ID that changes is a case", async () => {
  const melo = (melo) => ({ key: "k", value: { melo } });
  const input = await topicWith([melo(MELO), melo(MELO.replace(/S$/, "T"))]);
  const site = estate({ input, fields: { melo: { type: "melo", own: true } } });
  expect(await site.cases()).toMatchObject([{ findings: [{ code: "id-changed", before: MELO }] }]);
});

test("a copy makes the gate's corrections and repairs", async () => {
  const blank = { key: "blank", value: { marktlokationsId: "50395965857 " } };
  const input = await topicWith([bad("known"), blank, bad("other")]);
  const decisions = await decisionsWith(correct({ topic: input, key: "known" }));
  const site = estate({ input, repair: ["whitespace"] }, { decisions });
  const output = uniqueName();
  const cases = await site.cases("--output", output, "--dlq", uniqueName());
  expect(brief(cases).sort()).toEqual(["blank corrected", "known corrected", "other open missing"]);
  const copied = await java.read(output);
  expect(copied.map(({ value }) => JSON.parse(value).marktlokationsId)).toEqual([MALO, "50395965857"]);
});

test("a copy that began later refuses to go back", async () => {
  const input = await topicWith(times(4, (n) => good(`${n}`)));
  const [site, output] = [estate({ input }), uniqueName()];
  const copy = ["replay", "--output", output, "--dlq", uniqueName()];
  expect((await site.run(...copy, "--from", "2")).stdout).toContain("No case is open in this range.");
  expect(await site.run(...copy)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("from offset 2 on"),
  });
  expect(await java.keys(output)).toEqual(["2", "3"]);
});

test("an open upstream transaction is said, and never passes for clean", async () => {
  const input = await topicWith([good("a")]);
  const properties = { "transactional.id": uniqueName(), "transaction.timeout.ms": 60_000 };
  await java.produce(input, [bad("b")], { properties, begin: true });
  const { stdout } = await estate({ input }).run("replay");
  await java.produce(input, [], { properties, end: "abort" });
  expect(stdout).toContain(
    "What could be read holds no open case.\n1 offset lies behind an open transaction",
  );
});

test("a pattern covers all its topics, and a report is split by sender, in German", async () => {
  const stem = uniqueName();
  const from = (key, absender) => ({ key, value: { malo: BAD_MALO, absender, ort: "Kiel" } });
  const inputs = [
    await topicWith([from("a", "Nord")], { name: `${stem}.a`, ...KEPT }),
    await topicWith([from("b", "West"), from("c", "Nord")], { name: `${stem}.b`, ...KEPT }),
  ];
  const site = estate({ input: `${stem}\\..*`, source: { field: "absender" }, context: ["ort"] });
  await site.pass(inputs);

  for (const lines of [await site.cases(), await site.letters(), await site.redrive("--dry-run")])
    expect(lines.map(({ topic, sender, context }) => [topic, sender, context.ort])).toEqual([
      [inputs[0], "Nord", "Kiel"],
      [inputs[1], "West", "Kiel"],
      [inputs[1], "Nord", "Kiel"],
    ]);
  const { stdout, stderr } = await site.run(
    "replay",
    "--status",
    "open",
    "--lang",
    "de",
    "--report",
    "r-{sender}.csv",
  );
  expect(stdout + stderr).not.toMatch(/\b(the|is|open|cases?|records?|wrote|missing)\b/i);
  const files = readdirSync(site.cwd).filter((name) => name.startsWith("r-"));
  expect(files.map((name) => readFileSync(join(site.cwd, name), "utf8").match(/Kiel/g).length)).toEqual([
    2, 1,
  ]);
});

test("a dismissed case is on record, is not redriven, and opens again with a new faulty record", async () => {
  const input = await topicWith([{ key: "k", value: { malo: `${MALO} ` } }, bad("other")]);
  const site = estate({ input }, { decisions: uniqueName() });
  await site.pass();
  const dismiss = (...args) =>
    site.run("dlq", "dismiss", "--by", "clearing", "--reason", "abgerissen", ...args);

  expect(await dismiss()).toMatchObject({ code: 2, stderr: expect.stringContaining("name the cases") });
  expect(await dismiss(`${input}:0:0`, `${input}:0:9`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("nothing was dismissed"),
  });
  expect(await dismiss(`${input}:0:0`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("1 dismissed"),
  });
  expect(brief(await site.cases())).toEqual(["k dismissed missing", "other open missing"]);
  expect(brief(await site.letters())).toEqual(["k dismissed missing", "other open missing"]);
  expect(brief(await site.redrive("--repair"))).toEqual(["other faulty"]);

  await java.produce(input, [bad("k")]);
  await site.pass();
  expect(brief(await site.cases())).toEqual(["other open missing", "k open missing"]);

  site.write(
    "fixes.csv",
    `source,partition,offset,path,value,corrected\n${input},0,1,marktlokationsId,${BAD_MALO},${MALO}`,
  );
  await site.redrive("--fixes", "fixes.csv", "--by", "clearing", "--reason", "laut Netzbetreiber");
  expect(brief(await site.cases())).toEqual(["other corrected", "k open missing"]);
  expect(await site.json("decisions")).toMatchObject([
    { action: "dismiss", by: "clearing", reason: "abgerissen", key: "k" },
    {
      action: "redrive",
      by: "clearing",
      reason: "laut Netzbetreiber",
      sentAs: "fixed",
      changes: [{ from: BAD_MALO, to: MALO }],
    },
  ]);
});
