/** A redrive sends a letter only for a reason that it can name, and never so that old data lands last. */
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { brief, estate, makeAgain, topicWith } from "../support/estate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, blank, good, MALO, times } from "../support/records.ts";

const ort = (key, marktlokationsId) => ({ key, value: { boTyp: "MARKTLOKATION", marktlokationsId } });

test("without the gate's config, a fault that only its fields show is refused", async () => {
  const input = await topicWith([{ key: "own-field", value: { zz_lok: BAD_MALO } }, blank("repairable")]);
  const site = estate({ input, fields: { zz_lok: "malo" } });
  await site.pass();

  expect(await site.bare.json("dlq", "redrive", "--input", input, "--repair", "--force")).toMatchObject([
    { key: "own-field", result: "refused", reason: expect.stringContaining("config with -c") },
    { key: "repairable", result: "sent" },
  ]);
  expect(brief(await site.redrive("--repair"))).toEqual(["own-field faulty"]);
  expect(await java.keys(`${input}.valid`)).toEqual(["repairable"]);
  // Nor does an audit without the config overlook the letter.
  expect(brief((await site.bare.json("replay", input)).slice(0, -1))).toEqual(["own-field open missing"]);
});

test("a later record of another route into the same output is never overwritten", async () => {
  const [output, now] = [uniqueName(), Date.now()];
  const keys = ["updated", "deleted", "on-its-way", "alone"];
  const first = await topicWith(keys.map((key) => blank(key, { timestamp: now - 1000 })));
  const second = await topicWith([good("updated"), { key: "deleted", value: null }]);
  const site = estate([first, second].map((input) => ({ input, output })));
  await site.pass();
  await java.produce(second, [good("on-its-way")]);

  const steps = await site.redrive("--repair", "--force", "--input", first);
  expect(brief(steps)).toEqual(["updated refused", "deleted refused", "on-its-way refused", "alone sent"]);
  expect(steps[0].reason).toContain(`"${second}" writes to the same output`);
  // With no config, only the output shows the other route.
  const flags = ["--input", first, "--output", output, "--repair", "--dry-run"];
  expect(brief(await site.bare.json("dlq", "redrive", ...flags)).slice(0, 2)).toEqual([
    "updated refused",
    "deleted refused",
  ]);
  expect(await java.keys(output)).toEqual(["updated", "deleted", "alone"]);
});

test("a copy's letter waits until the gate has passed its record", async () => {
  const input = await topicWith([good("other")]);
  const site = estate({ input });
  await site.pass();
  await java.produce(input, [{ key: "k", value: { malo: MALO, state: "old" } }, blank("k")]);
  await site.run("replay", "--output", uniqueName(), "--dlq", `${input}.dlq`, "--start", "earliest");

  expect(await site.redrive("--repair")).toMatchObject([
    { result: "refused", reason: expect.stringContaining("has not passed its record") },
  ]);
  await site.pass();
  // The gate's own letter is proof enough, whatever group is named.
  expect(brief(await site.redrive("--repair", "--group", uniqueName("g")))).toEqual(["k sent"]);
  expect((await java.read(`${input}.valid`)).slice(1).map(({ value }) => JSON.parse(value))).toEqual([
    { malo: MALO, state: "old" },
    { malo: MALO },
  ]);
});

test("no repair gives two objects one own ID, and a key that stays faulty is warned of", async () => {
  const [free, third] = ["12345678913", "51238696781"];
  const input = await topicWith([
    ort("holder", MALO),
    ort("rival", `${MALO} `),
    ort("first", `${free} `),
    ort("second", ` ${free}`),
    ort(`${third} `, `${third} `),
  ]);
  const site = estate({ input });
  await site.pass();

  const steps = await site.redrive("--repair", "--force");
  expect(steps).toMatchObject([
    { key: "rival", result: "refused", reason: `another object already has the own ID ${MALO}` },
    { key: "first", result: "sent" },
    { key: "second", result: "refused" },
    { result: "sent", warning: expect.stringContaining("--repair-key") },
  ]);
  // The ID that a repair gave is remembered by the next run too.
  expect(brief(await site.redrive("--repair"))).toEqual(["rival refused", "second refused"]);
  await java.produce(input, [ort("latecomer", free)]);
  await site.pass();
  expect(
    (await site.cases())
      .filter(({ findings }) => findings.some(({ code }) => code === "duplicate"))
      .map(({ key, status }) => `${key} ${status}`),
  ).toEqual(["first open", "latecomer open"]);
});

test("the letter of an input that was made again does not supersede the new one", async () => {
  const input = await topicWith([good("a"), good("b"), blank("k", { timestamp: Date.now() - 5000 })]);
  const site = estate({ input });
  await site.pass();
  await makeAgain(input);
  await java.produce(input, [{ key: "k", value: { malo: `${MALO} `, made: "again" } }]);
  await estate({ input, start: "earliest" }).pass();

  expect((await site.letters()).map(({ offset, status }) => `${offset} ${status}`)).toEqual([
    "0 open",
    "2 superseded",
  ]);
  expect(await site.redrive("--repair")).toMatchObject([{ offset: 0, result: "sent" }]);
  expect(JSON.parse((await java.read(`${input}.valid`)).at(-1).value).made).toBe("again");
});

test("200 letters of 900 KB are sent in bounded transactions", async () => {
  const input = await java.createTopic();
  const pad = randomBytes(675_000).toString("base64");
  for (let part = 0; part < 20; part++)
    await java.produce(
      input,
      times(10, (n) => ({ key: `${part}-${n}`, value: { malo: `${MALO} `, pad } })),
    );
  const site = estate({ input });
  await site.pass();
  expect(await site.run("dlq", "redrive", "--repair")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("200 sent"),
  });
  expect(new Set((await site.letters()).map(({ status }) => status))).toEqual(new Set(["redriven"]));
  expect(new Set(await java.keys(`${input}.dlq.redriven`)).size).toBe(200);
  for (const topic of [input, `${input}.dlq`, `${input}.valid`]) await java.call("deleteTopic", { topic });
});

test("a redrive takes the filters of the list", async () => {
  const from = (sender) => ({ headers: [["sender", sender]] });
  const input = await topicWith([blank("a", from("nord")), blank("b", from("süd")), bad("c", from("süd"))]);
  const site = estate({ input, source: { header: "sender" } });
  await site.pass();
  expect(
    await site.run("dlq", "redrive", "--repair", "--sender", "süd", "--code", "whitespace"),
  ).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(
      "1 sent, 0 faulty, 0 superseded, 0 refused. The filters leave out 2 more.",
    ),
  });
  expect(await java.keys(`${input}.valid`)).toEqual(["b"]);
  expect((await site.run("dlq", "redrive", "--key", "nobody")).stdout).toContain(
    "No open dead letter matches the filters",
  );
});

test("a letter waits while a gate that was set back has older records of its key before it", async () => {
  const input = await topicWith([good("k"), blank("k")]);
  const site = estate({ input });
  await site.pass();
  await java.call("setOffset", { topic: input, group: site.group, offset: 0 });
  expect(await site.redrive("--repair")).toMatchObject([
    { result: "refused", reason: expect.stringContaining("Let the gate catch up") },
  ]);
  await site.pass();
  expect(brief(await site.redrive("--repair"))).toEqual(["k sent"]);
});

test("a copy's letter goes to the copy's output however far behind the gate is", async () => {
  const input = await topicWith([good("other")]);
  const site = estate({ input });
  await site.pass();
  await java.produce(input, [blank("k")]);
  const topics = ["--output", uniqueName(), "--dlq", uniqueName()];
  await site.run("replay", ...topics);
  expect(brief(await site.bare.json("dlq", "redrive", "--input", input, "--repair", ...topics))).toEqual([
    "k sent",
  ]);
});

test("a letter waits until the object under its repaired key is deleted for readers", async () => {
  const input = await topicWith([blank(`${MALO} `, { partition: 0 })], { partitions: 2 });
  const site = estate({ input });
  const earlier = (ms) => ({ partition: 1, timestamp: Date.now() - ms });
  const results = async () => brief(await site.redrive("--repair", "--repair-key"));
  await site.pass();
  await java.produce(input, [good(MALO, earlier(60_000)), { key: MALO, value: null, ...earlier(50_000) }]);
  expect(await results()).toEqual([`${MALO}  refused`]);
  await site.pass();
  expect(await results()).toEqual([`${MALO}  sent`]);
});
