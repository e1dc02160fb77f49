import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { cli, jsonLines, spawnCli } from "../support/cli.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, framed, good, MALO, MP, times } from "../support/records.ts";

const env = { MAKOGATE_BROKERS: java.brokers.join() };
const day = (number) => Date.UTC(2026, 2, number, 12);

async function history(records, topic = {}) {
  const input = await java.createTopic({ config: { "retention.ms": "-1" }, ...topic });
  await java.produce(input, records);
  return input;
}

async function audit(input, ...args) {
  const lines = jsonLines((await cli(["replay", input, "--json", ...args], { env })).stdout);
  return { totals: lines.pop()?.totals, cases: lines };
}

test("history folds into cases, and shows what no single record can", async () => {
  const ort = (key, marktlokationsId) => ({ key, value: { boTyp: "MARKTLOKATION", marktlokationsId } });
  const paket = (netzbetreiberNeu) => ({
    key: "paket",
    value: {
      paketId: "P9705070235",
      netzbetreiberAlt: MP,
      netzbetreiberNeu,
      aenderungszeitpunkt: "2026-04-01",
    },
  });
  const records = [
    good("stale"),
    bad("stale"),
    bad("stale"),
    bad("missing"),
    bad("healed"),
    good("healed"),
    bad("deleted"),
    { key: "deleted", value: null },
    bad(null),
    bad(null),
    ort("changed", "12345678913"),
    ort("changed", "51238696781"),
    ort("twin-a", MALO),
    ort("twin-b", MALO),
    ort("moved-from", "56789012345"),
    ort("moved-to", "56789012345"),
    { key: "moved-from", value: null },
    paket("4006381333931"),
    paket("1900100300012"),
  ];
  const { cases, totals } = await audit(
    await history(records.map((record, n) => ({ ...record, timestamp: day(n + 1) }))),
  );

  expect(
    cases.map(({ key, heldBack, consequence, findings }) =>
      [key, heldBack, consequence, findings[0].code].join(" "),
    ),
  ).toEqual([
    "stale 2 stale check-digit",
    "missing 1 missing check-digit",
    " 1 missing check-digit",
    " 1 missing check-digit",
    "changed 0 forwarded id-changed",
    "twin-a 0 forwarded duplicate",
    "twin-b 0 forwarded duplicate",
    "paket 0 forwarded paket-state",
  ]);
  expect(cases[0]).toMatchObject({
    offset: 2,
    firstSeen: "2026-03-02T12:00:00.000Z",
    lastSeen: "2026-03-03T12:00:00.000Z",
  });
  expect([cases[4].findings[0].before, cases[5].findings[0].keys]).toEqual(["12345678913", ["twin-b"]]);
  expect(totals).toMatchObject({ records: 19, cases: 8 });
});

test("a range is given by offsets, dates or a time ago, and an empty one is an error", async () => {
  const lateInGermany = Date.parse("2026-03-04T23:30:00Z");
  const input = await history(
    [...[1, 2, 3, 4].map(day), lateInGermany, Date.now()].map((timestamp) => good("k", { timestamp })),
  );
  const count = async (...args) => (await audit(input, ...args)).totals.records;
  expect([
    await count("--from", "1", "--to", "2"),
    await count("--from", "2026-03-02", "--to", "04.03.2026"),
    await count("--from", "1h"),
  ]).toEqual([2, 3, 1]);

  for (const [args, message] of [
    [[input, "--from", "01.01.2099"], "is past the last record"],
    [[input, "--from", "3", "--to", "1"], "has no record from 3 to 1"],
    [[input, "--to", "gestern"], "is no date such as"],
    [[input, "--output", "x"], "needs both --output and --dlq"],
    [[input, "--output", `${input}.valid`, "--dlq", "x"], "the gate's own output"],
    [[input, "--report", "r.pdf"], "must end in one of"],
    [[await java.createTopic()], "holds no record"],
  ]) {
    expect(await cli(["replay", ...args], { env })).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  }
});

test("a copy that is killed midway goes on where it stopped, and a second run adds nothing", async () => {
  const records = times(40_000, (n) => (n % 2 ? good : bad)(`${n}`, { partition: n % 3 }));
  const input = await history(records, { partitions: 3 });
  const [output, dlq, group] = [uniqueName(), uniqueName(), uniqueName("g")];
  const args = ["replay", input, "--output", output, "--dlq", dlq, "--group", group];
  const committed = async (name) =>
    (await java.call("positions", { group: name, topic: input })).reduce(
      (sum, [offset]) => sum + Math.max(offset, 0),
      0,
    );

  const first = spawnCli(args, { env });
  await expect.poll(() => java.describe(output), { interval: 5 }).toBeDefined();
  // From here it runs in short steps, and is frozen while its offsets are read, so that it cannot finish unseen.
  async function step() {
    first.child.kill("SIGCONT");
    await sleep(25);
    first.child.kill("SIGSTOP");
    return committed(`${group}.replay.${output}`);
  }
  await expect.poll(step, { interval: 1 }).toBeGreaterThan(0);
  first.child.kill("SIGKILL");
  await first.ended;

  const { stdout } = await cli(args, { env });
  expect(stdout).toContain("40,000 records: 20,000 valid");
  const [, forwarded, deadLettered] = /This run wrote (\d+) to \S+ and (\d+) to/.exec(
    stdout.replaceAll(",", ""),
  );
  expect(Number(forwarded) + Number(deadLettered)).toBeGreaterThan(0);
  expect(Number(forwarded) + Number(deadLettered)).toBeLessThan(40_000);
  expect((await cli(args, { env })).stdout).toContain("This run wrote 0 to");

  const inOrder = (odd) =>
    [0, 1, 2]
      .flatMap((partition) => times(40_000, (n) => n).filter((n) => n % 3 === partition && n % 2 === odd))
      .map(String);
  expect([await java.keys(output), await java.keys(dlq)]).toEqual([inOrder(1), inOrder(0)]);
  expect(await committed(group)).toBe(0);
  expect(await cli([...args, "--group", uniqueName("g")], { env })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/already holds records.* Give --start earliest, or name a new topic\./),
  });
});

test("--repair-key takes an object and its delete to the clean key", async () => {
  const dirty = `${MALO} `;
  const input = await history([
    { key: dirty, value: { malo: dirty } },
    { key: dirty, value: null },
    { key: "x", value: { malo: dirty, other: { malo: BAD_MALO } } },
  ]);
  const [output, dlq] = [uniqueName(), uniqueName()];
  await cli(["replay", input, "--output", output, "--dlq", dlq, "--repair", "--repair-key"], { env });

  const copied = await java.read(output);
  expect(copied.map(({ key, value }) => `${key}=${value}`)).toEqual([
    `${MALO}={"malo":"${MALO}"}`,
    `${MALO}=null`,
  ]);
  expect(JSON.parse(copied[0].header("__makogate.repairs"))).toEqual(
    ["malo", "(key)"].map((path) => ({ path, code: "whitespace", from: dirty, to: MALO })),
  );
  expect((await java.read(dlq)).map(({ value }) => JSON.parse(value).malo)).toEqual([dirty]);
});

test("an audit with no registry says why some records are undecodable", async () => {
  const input = await history([good("a"), good("b"), { key: "avro", value: framed(7, [0]) }]);
  const { code, stderr } = await cli(["replay", input], { env });
  expect([code, stderr]).toEqual([1, expect.stringContaining("Give --registry URL")]);
});
