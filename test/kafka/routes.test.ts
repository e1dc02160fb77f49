import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cli, tempFile } from "../support/cli.ts";
import { findingsOf, gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO, times } from "../support/records.ts";

async function topicWith(records, topic = {}) {
  const input = await java.createTopic(topic);
  await java.produce(input, records);
  return input;
}

test("mark forwards a faulty record with the error headers", async () => {
  const { gate, valid, dead } = await throughGate([good("a"), bad("b", { timestamp: Date.now() - 5000 })], {
    route: { mode: "mark" },
  });

  expect([keysOf(valid), dead]).toEqual([["a", "b"], []]);
  expect(findingsOf(valid[1])).toMatchObject([{ code: "check-digit" }]);
  expect(valid[1].header("__makogate.errors.timestamp")).toBe(`${valid[1].timestamp}`);
  await expect.poll(() => gate.metric("records_total", { verdict: "faulty" })).toBe(1);
  expect(await gate.metric("dead_letters_total")).toBe(0);
});

test("observe writes only findings, and a switch to enforce skips nothing", async () => {
  const input = await topicWith([good("a"), bad("b")]);
  const findings = uniqueName();
  const observer = await gateFor({ input, findings, mode: "observe" });
  await java.caughtUp(`${observer.group}.observe`, input);
  await expect.poll(() => observer.metric("records_total")).toBe(2);
  await observer.stop();

  expect((await java.read(findings)).map(({ value }) => JSON.parse(value))).toMatchObject([
    {
      topic: input,
      partition: 0,
      offset: 1,
      key: "b",
      path: "marktlokationsId",
      type: "malo",
      value: BAD_MALO,
      code: "check-digit",
      expected: "1",
    },
  ]);
  await expect(java.describe(`${input}.valid`)).rejects.toThrow("UnknownTopic");

  await (await gateFor(input, { kafka: { group: observer.group } })).caughtUp();
  expect([await java.keys(`${input}.valid`), await java.keys(`${input}.dlq`)]).toEqual([["a"], ["b"]]);
});

test("several routes each keep their own rules and mode", async () => {
  const records = [{ key: "own", value: { zz: BAD_MALO } }, bad("known")];
  const [strict, lenient, watched] = [
    await topicWith(records),
    await topicWith(records),
    await topicWith(records),
  ];
  const gate = await gateFor([
    { input: strict, fields: { zz: "malo" } },
    { input: lenient, severity: { "check-digit": "warning" } },
    { input: watched, mode: "observe" },
  ]);
  for (const topic of [strict, lenient]) await gate.caughtUp(topic);

  expect([await java.keys(`${strict}.dlq`), await java.keys(`${lenient}.valid`)]).toEqual([
    ["own", "known"],
    ["own", "known"],
  ]);
  await expect.poll(() => gate.metric("records_total", { topic: watched, verdict: "faulty" })).toBe(1);
});

test("annotate gives fields with their details, or nothing", async () => {
  const { valid: detailed } = await throughGate([good("a")], { route: { annotate: "fields" } });
  const { valid: bare } = await throughGate([good("a")], { route: { annotate: "none" } });
  expect(JSON.parse(detailed[0].header("__makogate.ids"))).toEqual([
    { path: "marktlokationsId", type: "malo", details: { issuer: "BDEW", assignedBy: "Netzbetreiber" } },
  ]);
  expect(bare[0].headers).toEqual([]);
});

test("onFault: stop pauses one partition at the faulty record, and loses nothing", async () => {
  const input = await topicWith(
    [
      good("a", { partition: 0 }),
      bad("b", { partition: 0 }),
      good("c", { partition: 0 }),
      good("d", { partition: 1 }),
    ],
    { partitions: 2 },
  );
  const gate = await gateFor({ input, onFault: "stop" });
  await expect.poll(gate.pauses).toEqual(["fault"]);
  await expect.poll(() => java.keys(`${input}.valid`)).toEqual(["a", "d"]);
  await expect.poll(() => gate.metric("consumer_lag_records")).toBe(2);
  await gate.stop();
  expect(gate.logs.filter(({ reason }) => reason === "fault")).toMatchObject([{ partition: 0, offset: 1 }]);

  await (await gateFor(input, { kafka: { group: gate.group } })).caughtUp();
  expect([await java.keys(`${input}.valid`), await java.keys(`${input}.dlq`)]).toEqual([
    ["a", "c", "d"],
    ["b"],
  ]);
});

test("a pattern takes in new topics, and never what the route itself writes", async () => {
  const stem = uniqueName();
  const first = await topicWith([good("1")], { name: `${stem}.a` });
  const redriven = await topicWith([good("noted")], { name: `${first}.dlq.redriven` });
  const gate = await gateFor(`${stem}\\..*`);
  const second = await topicWith([bad("2")], { name: `${stem}.b` });
  for (const topic of [first, second]) await gate.caughtUp(topic);

  expect([await java.keys(`${first}.valid`), await java.keys(`${second}.dlq`)]).toEqual([["1"], ["2"]]);
  for (const own of [`${first}.valid`, redriven])
    await expect(java.describe(`${own}.valid`)).rejects.toThrow("UnknownTopic");
});

test("a partition added while running is read from its start", async () => {
  const input = await topicWith([good("old")]);
  const gate = await gateFor(input);
  await gate.caughtUp();
  await java.call("addPartitions", { topic: input, partitions: 3 });
  await java.produce(input, [good("new", { partition: 2 })], { properties: { "client.id": uniqueName() } });
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["old", "new"]);
});

test("an output that vanishes pauses the route until it is back", async () => {
  const input = await topicWith([good("a")]);
  const gate = await gateFor(input);
  await gate.caughtUp();
  await java.call("deleteTopic", { topic: `${input}.valid` });
  await expect.poll(gate.pauses).toEqual(["missing-topic"]);
  await java.produce(input, [good("b")]);

  await java.createTopic({ name: `${input}.valid` });
  await gate.caughtUp();
  expect([await java.keys(`${input}.valid`), await java.keys(`${input}.dlq`)]).toEqual([["b"], []]);
});

test("with records in the output and no offsets, the gate starts only where it is told to", async () => {
  const { input, gate } = await throughGate([good("history")]);
  await gate.stop();
  await expect(gateFor(input)).rejects.toThrow(/already holds records.*--start earliest or --start latest/);

  const latest = await gateFor({ input, start: "latest" });
  await latest.caughtUp();
  await latest.stop();
  await java.produce(input, [{ key: "since", value: { malo: MALO } }]);
  await (await gateFor({ input, start: "latest" }, { kafka: { group: latest.group } })).caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["history", "since"]);

  await (await gateFor({ input, start: "earliest" })).caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["history", "since", "history", "since"]);
});

test("aborted records in the output are no reason not to start", async () => {
  const [input, output] = [await topicWith([good("a")]), await java.createTopic()];
  await java.produce(output, [good("aborted")], {
    properties: { "transactional.id": uniqueName() },
    begin: true,
    end: "abort",
  });
  await (await gateFor({ input, output })).caughtUp();
  expect(await java.keys(output)).toEqual(["a"]);
});

test("lists and waivers are reloaded while the gate runs, and a broken file changes nothing", async () => {
  const header = "type;value;code;reason;until\n";
  const [list, waivers] = [tempFile("l.txt", "12345678913\n"), tempFile("w.csv", header)];
  const input = await java.createTopic();
  const gate = await gateFor(input, { lists: { malo: list }, waivers });
  async function after(step, text, told) {
    const known = gate.logs.length;
    for (const [file, content] of text) writeFileSync(file, content);
    await expect
      .poll(
        () =>
          new Set(
            gate.logs
              .slice(known)
              .filter(({ msg }) => told.test(msg))
              .map(({ file }) => file),
          ).size,
      )
      .toBe(text.length);
    await java.produce(input, [good(`${step} unlisted`), bad(`${step} faulty`)]);
    await gate.caughtUp();
  }
  await after("first", [], /reloaded/);
  await after(
    "then",
    [
      [list, `${MALO}\n`],
      [waivers, `${header}malo;${BAD_MALO};check-digit;legacy;2999-01-01\n`],
    ],
    /reloaded/,
  );
  await after(
    "broken",
    [
      [list, "12345678913\n4137\n"],
      [waivers, `${header}malo;${BAD_MALO}\n`],
    ],
    /stays in force/,
  );

  expect(await java.keys(`${input}.dlq`)).toEqual(["first unlisted", "first faulty"]);
  expect(await java.keys(`${input}.valid`)).toEqual([
    "then unlisted",
    "then faulty",
    "broken unlisted",
    "broken faulty",
  ]);
  await expect
    .poll(() => gate.metric("findings_total", { code: "check-digit", severity: "warning" }))
    .toBe(2);
  expect(JSON.stringify(gate.logs)).not.toContain("4137");
});

test("the gate and doctor say that a waiver was rounded, and the log does not hold its value", async () => {
  const rounded = "Typ;Wert;Code;Grund;Gültig bis\nmp;9,90036E+12;check-digit;alt;31.12.2999\n";
  const [input, waivers] = [await java.createTopic(), tempFile("w.csv", rounded)];
  const gate = await gateFor(input, { waivers });
  const warnings = () =>
    gate.logs.filter(({ msg }) => /w.csv:2: a spreadsheet seems to have rounded/.test(msg));
  expect(warnings()).toHaveLength(1);
  writeFileSync(waivers, `${rounded}\n`);
  await expect.poll(warnings).toHaveLength(2);
  expect(JSON.stringify(gate.logs)).not.toContain("90036E");

  const config = { kafka: { brokers: java.brokers }, waivers, routes: [{ input }] };
  const { stdout } = await cli(["doctor", "-c", tempFile("c.yaml", JSON.stringify(config))]);
  expect(stdout).toMatch(/^warning waivers: .*w.csv:2: .*"9,90036E\+12"/m);
});

test("an input that is deleted and made again is read from its new start", async () => {
  const input = await topicWith([good("a"), good("b")]);
  const gate = await gateFor(input);
  await gate.caughtUp();
  await java.call("deleteTopic", { topic: input });
  await expect.poll(gate.pauses).toEqual(["missing-topic"]);

  await java.createTopic({ name: input });
  await java.produce(input, [good("c"), good("d"), good("e")], { properties: { "client.id": uniqueName() } });
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["a", "b", "c", "d", "e"]);
  await expect.poll(gate.pauses).toEqual([]);
});

test("the breaker pauses a partition that turns faulty, and a waiver lets it go on", async () => {
  const header = "type;value;code;reason;until\n";
  const waivers = tempFile("w.csv", header);
  const usual = (partition) => times(200, (n) => (n % 10 ? good : bad)("usual", { partition }));
  const input = await topicWith(
    [...usual(0), ...times(300, () => bad("flood", { partition: 0 })), ...usual(1)],
    { partitions: 2 },
  );
  const gate = await gateFor({ input, breaker: { share: 0.2, records: 50 } }, { waivers });
  await expect.poll(gate.pauses).toEqual(["breaker"]);
  // The last 50 records hold 5 dead letters already, and one of those leaves the window.
  await expect.poll(() => gate.metric("records_total")).toBe(406);
  expect(gate.logs.filter(({ reason }) => reason === "breaker")).toMatchObject([
    { partition: 0, offset: 206 },
  ]);

  writeFileSync(waivers, `${header}malo;${BAD_MALO};check-digit;known;2999-01-01\n`);
  await gate.caughtUp();
  expect([(await java.keys(`${input}.dlq`)).length, (await java.keys(`${input}.valid`)).length]).toEqual([
    46, 654,
  ]);
});
