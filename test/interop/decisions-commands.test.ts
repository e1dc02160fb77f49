/** `makogate decisions`, by the commands of the manual and with bad input. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { cli, jsonLines, tempFolder } from "../support/cli.ts";
import { assign, COMPACTED, dismiss, redrive, revoke, stored, waive } from "../support/decisions.ts";
import { gateFor, keysOf } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, MALO, MP } from "../support/records.ts";

const BAD_MP = "9900357000004";
const manual = readFileSync("docs/fix/decisions.md", "utf8");

function folderFor(decisions, input = "in") {
  const cwd = tempFolder();
  writeFileSync(
    join(cwd, "makogate.yaml"),
    JSON.stringify({ kafka: { brokers: java.brokers }, decisions, routes: [{ input }] }),
  );
  return { cwd, run: (...args) => cli(["decisions", ...args, "-c", "makogate.yaml"], { cwd }) };
}

test("the commands of the manual waive, correct, repair, list, export and revoke", async () => {
  const [input, decisions] = [await java.createTopic(), uniqueName()];
  const { cwd, run } = folderFor(decisions, input);
  const commands = [...manual.matchAll(/^makogate (.*)$/gm)].map(([, line]) => line);
  async function next(id = "") {
    const line = commands
      .shift()
      .replace("--topic stammdaten", `--topic ${input}`)
      .replace(/correct-\w+/, id);
    const words = [...line.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    const { code, stdout, stderr } = await cli(words, { cwd });
    expect(code, stderr).toBe(0);
    return stdout;
  }

  const waived = await next();
  expect(waived).toContain(
    `by ${userInfo().username}  in-force\n  malo "${BAD_MALO}" passes despite check-digit\n`,
  );
  const corrected = await next();
  const repairing = await next();
  expect(repairing).toContain("repairs number-format");
  const gate = await gateFor(input, { decisions });
  const wrongMp = (key) => ({ key, value: { mpId: BAD_MP } });
  await java.produce(input, [bad("ort-7"), bad("ort-8"), wrongMp("before")]);
  await gate.caughtUp();

  expect(await next()).toBe(`${waived}${corrected}${repairing}3 decision(s) match.\n`);
  const [correction, ...others] = jsonLines(await next());
  expect([correction, others]).toMatchObject([{ by: "Team Stammdaten", to: MP, status: "in-force" }, []]);
  await next();
  const rows = await cli(["check", "--json", "--field", "Neuer Wert=malo", "entscheidungen.xlsx"], { cwd });
  expect(rows.stdout).toContain(`"path":"Neuer Wert","type":"malo","value":"${MP}"`);

  await next(correction.id);
  await expect.poll(() => gate.logs.findLast(({ msg }) => msg === "decisions in force").corrections).toBe(0);
  await java.produce(input, [wrongMp("after")]);
  await gate.caughtUp();
  const valid = await java.read(`${input}.valid`);
  expect([keysOf(valid), await java.keys(`${input}.dlq`)]).toEqual([
    ["ort-7", "before"],
    ["ort-8", "after"],
  ]);
  expect(valid[1].header("__makogate.repairs")).toBe(
    /^\[\{"path".*/m.exec(manual)[0].replace(/correct-\w+/, correction.id),
  );
  expect(commands).toEqual([]);

  await java.produce(decisions, [{ key: waived.split(" ")[0], value: null }]);
  expect(jsonLines((await run("--json")).stdout)).toMatchObject([
    { id: correction.id, status: "revoked" },
    { action: "repair", status: "in-force" },
    { action: "revoke", revokes: correction.id, reason: "Der Absender hat die Daten berichtigt" },
  ]);
});

test("the log is filtered, keeps text as text, and leaves out what was erased or aborted", async () => {
  const decisions = await java.createTopic(COMPACTED);
  const { cwd, run } = folderFor(decisions);
  const old = {
    ...waive({ until: "2020-01-31", by: "=HYPERLINK(1)", reason: "a\u001b[2J\nb" }),
    at: "2020-01-01T23:30:00.000Z",
  };
  const [dismissal, sent, erased, assigned] = [
    dismiss({ key: "b" }),
    redrive({ forced: true }),
    redrive(),
    assign(),
  ];
  const revocation = revoke(dismissal, { by: "auditor" });
  const properties = { "transactional.id": uniqueName() };
  await java.produce(decisions, [stored(waive())], { properties, begin: true, end: "abort" });
  await java.produce(decisions, [
    ...[old, dismissal, sent, erased, assigned, revocation].map(stored),
    { key: erased.id, value: null },
    { key: "waive-1", value: "{" },
  ]);

  for (const [filter, expected] of [
    [[], [old, dismissal, sent, assigned, revocation]],
    [
      ["--key", "b"],
      [dismissal, revocation],
    ],
    [["--value", MALO, "--topic", "in"], [sent]],
    [["--by", "auditor", "--action", "revoke", "--from", "1d"], [revocation]],
    [["--status", "expired", "--from", "02.01.2020", "--to", "02.01.2020"], [old]],
  ])
    expect(jsonLines((await run("--json", ...filter)).stdout).map(({ id }) => id)).toEqual(
      expected.map(({ id }) => id),
    );

  const { stdout, stderr } = await run();
  expect(stdout).toContain("reason: a\ufffd[2J\ufffdb\n");
  expect(stdout).toContain(
    `in:0:7, key a, sent as fixed, forced\n  marktlokationsId: "${BAD_MALO}" → "${MALO}" (fix)\n`,
  );
  expect(stderr).toMatch(/1 record\(s\) .* passed over\. The first is at offset \d+: it is not JSON/);

  await run("export", "log.csv", "--lang", "de");
  expect(
    parse(readFileSync(join(cwd, "log.csv")), { bom: true, columns: true, delimiter: ";" }),
  ).toMatchObject([
    {
      Zeitpunkt: "02.01.2020 00:30:00",
      Person: "'=HYPERLINK(1)",
      Status: "abgelaufen",
      "Gültig bis": "31.01.2020",
    },
    { Aktion: "verwerfen", "Widerrufen von": "auditor" },
    { Wert: BAD_MALO, "Neuer Wert": MALO, Erzwungen: "ja", Offset: "7" },
    { Zuständig: "clearing" },
    { "Bezieht sich auf": dismissal.id },
  ]);
  await run("export", "log.jsonl");
  expect(readFileSync(join(cwd, "log.jsonl"), "utf8")).toBe((await run("--json")).stdout);
});

test("bad input is refused with what to do, and nothing is recorded or written", async () => {
  const decisions = uniqueName();
  const { cwd, run } = folderFor(decisions);
  const rest = ["--type", "malo", "--until", "2999-01-01", "--reason", "r"];
  for (const [args, message] of [
    [["waive", MALO, ...rest], "with --code"],
    [["waive", BAD_MALO, ...rest, "--until", "soon"], "is no day"],
    [["waive", BAD_MALO, ...rest, "--topic", "in.valid"], "no route of the config reads"],
    [["waive", BAD_MALO, ...rest, "--key", ""], "--key must not be empty"],
    [["correct", BAD_MALO, MALO, ...rest, "--reason", " "], "--reason must say why"],
    [["revoke", "waive-1", "--reason", "r"], "nothing was revoked"],
    [["export", "log.html"], "must end in .xlsx, .csv or .jsonl"],
    [["export", "log.csv"], "does not exist"],
  ])
    expect(await run(...args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect((await cli(["decisions"])).stderr).toContain('Add a line such as "decisions: makogate.decisions"');
  expect(existsSync(join(cwd, "log.csv"))).toBe(false);
  await expect(java.describe(decisions)).rejects.toThrow();
});
