/** Each hint is followed as a user would follow it, and the fault that went unseen is then found. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig } from "../../src/config/load.ts";
import { configAdvice } from "../../src/rules/coverage/hints.ts";
import { cli, jsonLines, tempFile } from "../support/cli.ts";
import { fieldsIn, malos, withUnknownField } from "../support/hints.ts";
import { BAD_MALO, MALO, MELO, MP, times } from "../support/records.ts";

const lines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
const ODD_NAMES = [
  "ZZ LOK",
  "it's $HOME `id` *",
  "-x=y",
  "Nr. (lt. SAP)",
  "a[0].b",
  "c: #d, {e}",
  "null",
  "ZZ\u00adß\tA",
];

/** The flags after each "Add:", as a shell reads them. */
function flagsIn(stderr) {
  const typed = [...stderr.matchAll(/ Add: (.*)$/gm)].map(([, flags]) => flags).join(" ");
  return execFileSync("sh", ["-c", `printf '%s\\0' ${typed}`], { encoding: "utf8" })
    .split("\0")
    .slice(0, -1);
}

const faultsIn = ({ stdout }) =>
  jsonLines(stdout).flatMap(({ findings }) => findings.map(({ value }) => value));

function message(...segments) {
  const all = ["UNH+1+UTILMD:D:11A:UN:S2.1", "IDE+24+V1", `LOC+Z16+${MALO}`, ...segments];
  return `${all.join("'")}'UNT+${all.length + 1}+1'`;
}

const interchange = (...segments) =>
  `UNB+UNOC:3+${MP}:500+${MP}:500+261201:1200+1'${message(...segments)}UNZ+1+1'`;

/** A name for the file, its content, and how many unchecked fields have the one faulty MaLo-ID. */
const FILES = [
  [
    "odd-names.csv",
    [["MaLo-ID", ...ODD_NAMES], ...malos(20).map((id) => [MALO, ...ODD_NAMES.map(() => id)])]
      .map((row) => `${row.join(";")}\n`)
      .join(""),
    ODD_NAMES.length,
  ],
  [
    "shapes.jsonl",
    lines(
      malos(20).map((id, n) => ({
        op: "c",
        after: {
          malo_id: MALO,
          liste: [{ ZZ_A: [id] }],
          je: { [`${MALO}${n}`]: { ZZ_B: id } },
          nr: id,
          haus: { nr: n },
        },
      })),
    ),
    3,
  ],
  [
    "wrappers.jsonl",
    lines(
      malos(20).map((id) => ({
        malo_id: MALO,
        ZZ_A: { string: id },
        ZZ_B: { value: id, set: true },
        zusatzAttribute: [
          { name: "ZZ_C", wert: id },
          { name: "farbe", wert: "rot" },
        ],
        text: JSON.stringify({ anlage: { ZZ_D: id } }),
        nachricht: message(`RFF+ZZZ:${id}`),
      })),
    ),
    5,
  ],
  [
    "utilmd.edi",
    malos(20)
      .map((id) => interchange(`RFF+ZZZ:${id}`, `LOC+Z99+${id}`))
      .join("\n"),
    2,
  ],
  [
    "dotted.xml",
    `<Liste>${malos(20)
      .map(
        (id) =>
          `<Zeile><malo_id>${MALO}</malo_id><zz_Anlage.mRID>${id}</zz_Anlage.mRID><Ort ZZ_A="${id}"><x>1</x></Ort></Zeile>`,
      )
      .join("\n")}</Liste>`,
    2,
  ],
];

test.each(FILES)("the flags that check gives for %s find the fault", async (name, content, faults) => {
  const file = tempFile(name, content);
  const before = await cli(["check", "--json", file]);
  expect([before.code, faultsIn(before)]).toEqual([0, []]);
  const after = await cli(["check", "--json", file, ...flagsIn(before.stderr)]);
  expect([after.code, after.stderr, faultsIn(after)]).toEqual([1, "", times(faults, () => BAD_MALO)]);
});

test.each(FILES)("the config that discover gives for %s finds the fault", async (name, content, faults) => {
  const file = tempFile(name, content);
  const config = tempFile("c.yaml", (await cli(["discover", file])).stdout);
  const after = await cli(["check", "--json", "-c", config, file]);
  expect([after.code, after.stderr, faultsIn(after)]).toEqual([1, "", times(faults, () => BAD_MALO)]);
});

test("a config line holds any name", () => {
  const settings = [...ODD_NAMES, "RFF+ZZZ", "1", "@id"].map((name) => [name, "malo"]);
  expect(fieldsIn(configAdvice(settings))).toEqual(Object.fromEntries(settings));
});

test("check notices a field in the last records of a long file, and in a later file", async () => {
  const long = lines([...times(20_000, () => ({ malo_id: MALO })), ...withUnknownField(20)]);
  const short = lines(malos(20).map((ZZ_B) => ({ malo_id: MALO, ZZ_B })));
  const { code, stderr } = await cli(["check", tempFile("a.jsonl", long), tempFile("b.jsonl", short)]);
  expect([code, flagsIn(stderr)]).toEqual([0, ["--field", "anlage.ZZ_LOK=malo", "--field", "ZZ_B=malo"]]);
});

test("check names a configured field that has moved, and where its values are now", async () => {
  const file = tempFile("a.jsonl", lines(withUnknownField(20)));
  const { code, stderr } = await cli(["check", "--field", "netz.ZZ_LOK=malo", file]);
  expect(code).toBe(0);
  expect(stderr.split("\n")).toEqual([
    'makogate: the field "anlage.ZZ_LOK" is not checked, but in a sample 19 of 20 different values pass the check of malo. Add: --field anlage.ZZ_LOK=malo',
    expect.stringMatching(
      /^makogate: none of the 20 records has a value in the configured field "netz.ZZ_LOK"\. /,
    ),
    "",
  ]);
});

test("an entry that discover only suggests works once its # is gone", async () => {
  const file = tempFile("a.csv", `name;punkt\na;${MELO}\nb;${MELO.slice(1)}\n`);
  const config = (await cli(["discover", file])).stdout;
  expect(loadConfig({ config: tempFile("c.yaml", config) }, {}).routes[0].fields).toEqual({});
  const edited = tempFile("c.yaml", config.replace("# punkt:", "punkt:"));
  expect(faultsIn(await cli(["check", "--json", "-c", edited, file]))).toEqual([MELO.slice(1)]);
});

const CONFIG = `# The gate of the grid.
kafka:
  brokers: [\${BROKER}, "b:9092"] # two sites
  tls: true
  sasl: { mechanism: plain, username: gate, password: "\${PASSWORD}" }
http:
  port: \${PORT:-9000}
routes:
  - input: first
    key: malo
    fields: &shared
      ZZ_X: { type: mp, required: true } # from SAP
  - input: second\\..*
    severity: { check-digit: warning }
    fields: *shared
  - { input: third, mode: mark }
`;

test.each([
  ["second.a", 1],
  ["third", 2],
])("discover -c adds to the route of %s, and keeps all else", async (input, at) => {
  const env = {
    BROKER: "secret-host:9092",
    PASSWORD: "secret-word",
    MAKOGATE_REGISTRY: "http://127.0.0.1/secret",
  };
  const [given, file] = [tempFile("c.yaml", CONFIG), tempFile("a.jsonl", lines(withUnknownField(20)))];
  const discover = async (config) =>
    (await cli(["discover", "-c", config, "--input", input, file], { env })).stdout;
  const printed = await discover(given);

  const expected = loadConfig({ config: given }, env);
  expected.routes[at].fields["anlage.ZZ_LOK"] = { type: "malo" };
  expect(loadConfig({ config: tempFile("c.yaml", printed) }, env)).toEqual(expected);
  expect(printed).not.toContain("secret");
  for (const kept of CONFIG.match(/# .*|\$\{.*?\}/g)) expect(printed).toContain(kept);
  expect(
    (await discover(tempFile("c.yaml", printed))).match(/# From 20 records|# malo_id: malo/g),
  ).toHaveLength(2);
});

test("discover writes its flags into the config", async () => {
  const given = tempFile(
    "c.json",
    JSON.stringify({ kafka: { brokers: ["a:1"] }, routes: [{ input: "old" }] }),
  );
  const file = tempFile("a.jsonl", lines(withUnknownField(20)));
  const { stdout } = await cli(["discover", "-c", given, "--brokers", "b:2,c:3", "--input", "new", file]);
  expect(parse(stdout)).toEqual({
    kafka: { brokers: ["b:2", "c:3"] },
    routes: [{ input: "new", fields: { "anlage.ZZ_LOK": "malo" } }],
  });
});
