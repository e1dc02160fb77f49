/** A year of dirty history, worked down by the commands of the manual, with the gate running. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { cli, tempFolder } from "../support/cli.ts";
import { gateFor, keysOf } from "../support/gate.ts";
import { java } from "../support/java.ts";
import { BAD_MALO, MALO, MP, seeded, times } from "../support/records.ts";

const BAD_MP = "9900357000004";

test("from a year of dirty history to no open case", async () => {
  const page = readFileSync("docs/fix/terminal.md", "utf8");
  const commands = [...page.matchAll(/^makogate (.*)$/gm)].map(([, line]) =>
    [...line.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word),
  );
  const cwd = tempFolder();
  const config = /```yaml\n(.*?)```/s.exec(page)[1];
  writeFileSync(join(cwd, "makogate.yaml"), config);
  writeFileSync(join(cwd, "new.yaml"), `${config}    fields: { netzbetreiberCodeNr: ignore }`);
  const next = () => cli(commands.shift(), { cwd, env: { MAKOGATE_BROKERS: java.brokers.join() } });

  const random = seeded(9);
  const malos = times(120, () => inventId(random, "malo"));
  const month = (number) => Date.UTC(2025, 6 + number, 15);
  const object = (n, timestamp, changes = {}) => ({
    key: `ort-${n}`,
    timestamp,
    value: {
      boTyp: "MARKTLOKATION",
      marktlokationsId: malos[n],
      netzbetreiberCodeNr: MP,
      absender: "Stadtwerke Nord",
      ort: "Kiel",
      ...changes,
    },
  });
  const input = await java.createTopic({
    name: "stammdaten",
    partitions: 3,
    config: { "retention.ms": "-1" },
  });
  await java.produce(input, [
    ...times(120, (n) => object(n, month(Math.floor(n / 20)))),
    ...times(30, (n) => object(n, month(7), { netzbetreiberCodeNr: BAD_MP })),
    ...times(30, (n) => object(n, month(8), { netzbetreiberCodeNr: BAD_MP })),
    object(40, month(9), { marktlokationsId: `${malos[40]} ` }),
    object(41, month(9), { marktlokationsId: "n/a" }),
    object(41, month(10)),
    object(42, month(10), { marktlokationsId: "n/a" }),
    { key: "ort-42", timestamp: month(11), value: null },
    { ...object(0, month(11), { marktlokationsId: BAD_MALO }), key: "neu" },
    { ...object(0, month(11), { marktlokationsId: "n/a", absender: "West" }), key: "abriss" },
  ]);
  const gate = await gateFor(input, { kafka: { group: "makogate" }, decisions: "makogate.decisions" });
  await gate.caughtUp();

  const audit = await next();
  expect(audit.code).toBe(1);
  expect(audit.stdout).toContain("187 records: 122 valid, 65 faulty");
  expect(audit.stdout).toMatch(
    /33 open case\(s\), by cause:\n30 · netzbetreiberCodeNr · check-digit · Stadtwerke Nord[\s\S]*\n +30 +mp +check-digit +"9900357000004"/,
  );
  expect((await next()).stdout).toContain("60 records: 0 valid, 60 faulty");

  await next();
  expect(readFileSync(join(cwd, "report.html"), "utf8")).toContain("stale downstream since 2026-02-15");
  expect(readFileSync(join(cwd, "waivers.csv"), "utf8").trim().split("\n")).toHaveLength(34);
  writeFileSync(join(cwd, "waiving.yaml"), "waivers: waivers.csv");
  expect(
    await cli(["replay", input, "-c", "waiving.yaml", "--brokers", java.brokers.join()], { cwd }),
  ).toMatchObject({ code: 1, stdout: expect.stringContaining("33 are ready to send") });

  await next();
  expect(readdirSync(cwd).filter((name) => name.startsWith("fehler-"))).toHaveLength(2);
  expect((await next()).stdout).toBe(audit.stdout);
  expect((await next()).stdout).toContain("0 newly faulty, 30 newly valid");
  const [, example] = /```\n(stammdaten {2}key.*?) …\n```/s.exec(page);
  expect((await next()).stdout).toContain(example);

  expect((await next()).stdout).toContain(
    "This run wrote 123 to stammdaten.clean and 64 to stammdaten.clean.dlq.",
  );
  const repaired = (await java.read("stammdaten.clean")).filter((record) =>
    record.header("__makogate.repairs"),
  );
  expect(repaired).toMatchObject([
    { timestamp: month(9), value: Buffer.from(JSON.stringify(object(40).value)) },
  ]);

  await java.produce(
    input,
    times(30, (n) => object(n, month(12))),
  );
  await gate.caughtUp();
  expect((await next()).stdout).toMatch(/ · check-digit · .*3 open, 62 superseded/s);
  expect((await next()).stdout).toContain("3 open, 62 superseded, 0 redriven");
  await next();
  const report = join(cwd, "open.csv");
  writeFileSync(report, readFileSync(report, "utf8").replace(`,${BAD_MALO},,`, `,${BAD_MALO},${MALO},`));

  const before = await java.read("stammdaten.valid");
  expect((await next()).stdout).toContain("1 ready, 2 faulty, 0 superseded, 0 refused. Nothing was written.");
  expect(await next()).toMatchObject({ code: 1, stdout: expect.stringContaining("2 sent, 1 faulty") });
  const after = await java.read("stammdaten.valid");
  expect(after).toHaveLength(before.length + 2);
  expect(keysOf(after.filter((record) => record.header("__makogate.redriven"))).sort()).toEqual([
    "neu",
    "ort-40",
  ]);

  expect((await next()).stdout).toContain("1 dismissed.");
  expect(await next()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("No case is open.\nNot open: 2 corrected, 1 dismissed."),
  });
  expect(commands).toEqual([]);
  expect([
    (await java.read(input)).length,
    (await java.read("stammdaten.dlq")).length,
    await gate.metric("records_total"),
  ]).toEqual([217, 65, 217]);
});
