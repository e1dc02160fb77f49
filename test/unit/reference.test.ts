import { rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ReferenceKeeper } from "../../src/reference/keeper.ts";
import { describeFindings } from "../../src/rules/describe.ts";
import { IdSet } from "../../src/rules/id-set.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { tempFile } from "../support/cli.ts";
import { fuzz } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";

const limits = { recordBytes: 1e6, depth: 64, values: 1e6, findings: 1e3 };
const HEADER = "type;value;code;reason;until\n";

async function keeping(files, now = Date.now()) {
  const keeper = await ReferenceKeeper.load({ lists: {}, limits, ...files }, now);
  const judge = buildJudge(
    { format: "auto", fields: {}, severity: {}, limits },
    { schemas: () => "no-registry", reference: () => keeper.current },
  );
  const findings = (row) => describeFindings(judge({ value: Buffer.from(JSON.stringify(row)) }), 9);
  return { keeper, findings };
}

test("the packed set holds what a Set holds", () => {
  const ids = fc.array(fc.string({ unit: fc.constantFrom(..."01A"), maxLength: 6 }));
  fuzz(
    fc.tuple(ids, ids),
    ([added, asked]) => {
      const set = new IdSet();
      for (const id of added) set.add(id);
      expect([set.size, ...asked.map((id) => set.has(id))]).toEqual([
        new Set(added).size,
        ...asked.map((id) => added.includes(id)),
      ]);
    },
    0.1,
  );

  const large = new IdSet();
  for (let n = 0; n < 300_000; n += 2) large.add(`${1e10 + n}`);
  expect(times(300_000, (n) => large.has(`${1e10 + n}`)).every((has, n) => has === (n % 2 === 0))).toBe(true);
});

test("what is not listed is a fault, with the one listed ID that is a typo away", async () => {
  const [unseenTypo, twin] = ["46373559241", "46323559241"];
  const listing = async (...ids) =>
    (await keeping({ lists: { malo: tempFile("l.txt", ids.join("\n")) } })).findings;

  const findings = await listing(`${MALO} `, "12345678913");
  expect([findings({ malo: MALO }), findings({ mp_id: MP })]).toEqual([[], []]);
  expect(findings({ malo: unseenTypo })).toMatchObject([
    { code: "not-listed", severity: "error", suggestion: MALO },
  ]);
  expect(findings({ malo: BAD_MALO })).toMatchObject([{ code: "check-digit" }]);
  expect((await listing(MALO, twin))({ malo: unseenTypo })[0].suggestion).toBeUndefined();
});

test("a list may be a table, and a MaStR actor is listed with or without its role", async () => {
  const { findings } = await keeping({
    lists: { mastr: tempFile("l.csv", "Name;MaStR-Nr.\nNetz;SNB901234567898\n") },
  });
  expect([
    findings({ mastr_nr: "SNB901234567898AN" }).length,
    findings({ mastr_nr: "ABR919283764526" }).length,
  ]).toEqual([0, 1]);
});

test.each([
  ["w.csv", `${HEADER}malo;${BAD_MALO};check-digit;Altbestand;31.03.2026\n`],
  [
    "w.yaml",
    `- { type: malo, value: ${BAD_MALO}, code: check-digit, reason: Altbestand, until: 2026-03-31 }`,
  ],
])(
  "a waiver in %s makes exactly its fault a warning, to the end of its last day in Germany",
  async (name, content) => {
    const { keeper, findings } = await keeping(
      { waivers: tempFile(name, content) },
      Date.parse("2026-03-31T21:59:59Z"),
    );
    expect(findings({ malo: BAD_MALO })).toMatchObject([{ severity: "warning", waiver: "Altbestand" }]);
    for (const other of [{ malo: "41373559243" }, { mp_id: BAD_MALO }])
      expect(findings(other)).toMatchObject([{ severity: "error" }]);

    const { hash } = keeper.current;
    await keeper.refresh(Date.parse("2026-03-31T22:00:00Z"));
    expect(findings({ malo: BAD_MALO })).toMatchObject([{ severity: "error" }]);
    expect(keeper.current.hash).not.toBe(hash);
  },
);

test("a file that changes is reloaded, and one that breaks leaves the old in force", async () => {
  const file = tempFile("l.txt", "12345678913\n");
  const { keeper, findings } = await keeping({ lists: { malo: file } });
  expect(await keeper.refresh()).toEqual([]);
  writeFileSync(file, `12345678913\n${MALO}\n`);
  expect([await keeper.refresh(), await keeper.refresh()]).toEqual([[], [{ file }]]);

  for (const breakIt of [
    () => writeFileSync(file, ""),
    () => writeFileSync(file, `12345678913\n${BAD_MALO}`),
    () => rmSync(file),
  ]) {
    breakIt();
    await keeper.refresh();
    const [{ error }] = await keeper.refresh();
    expect(error).toContain(file);
    expect(error).not.toContain(BAD_MALO);
    expect([await keeper.refresh(), findings({ malo: MALO })]).toEqual([[], []]);
  }
});

test.each([
  [
    "w.csv",
    `${HEADER}malo;x;check-digit;;2027-01-01`,
    ":2: a waiver needs type, value, code, reason and until, and this one has no reason.",
  ],
  ["w.csv", `${HEADER}mallo;x;length;r;2027-01-01`, ":2: type must be"],
  ["w.csv", `${HEADER}malo;x;typo;r;2027-01-01`, ":2: code must be"],
  ["w.csv", `${HEADER}malo;x;length;r;bald`, ":2: until must be a day"],
  ["w.csv", "", "needs the header"],
  ["w.yaml", "- [", "this is not valid YAML"],
  ["w.yaml", "a: b", "must be a list"],
])("%s with %j is refused at the start", async (name, content, message) => {
  await expect(keeping({ waivers: tempFile(name, content) })).rejects.toThrow(message);
});

test("a waiver file may be empty but for its header", async () => {
  expect((await keeping({ waivers: tempFile("w.csv", HEADER) })).keeper.current.waivers.size).toBe(0);
});
