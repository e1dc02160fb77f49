/** `references` in `replay` and `trace`: dangling references, duplicates across routes, and what other records suggest. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { correct, stored } from "../support/decisions.ts";
import { decisionsWith, estate, topicWith } from "../support/estate.ts";
import { java, uniqueName } from "../support/java.ts";
import { A, B, C, gone, ort } from "../support/objects.ts";
import { BAD_MALO } from "../support/records.ts";

const MINUTE = 60_000;
const [D, E] = ["56789012345", "40000000006"];
const STORE = ["--store", "store.db"];

const vertrag = (key, malo, rest = {}) => ({ key, value: { malo, ...rest } });
/** Debezium's event for a row of a snapshot. */
const row = (key, malo_id, table = "marktlokation") => ({
  key,
  value: { op: "r", before: null, after: { malo_id }, source: { table }, ts_ms: 1 },
});
const ago = (minutes, ...records) =>
  records.map((record) => ({ ...record, timestamp: Date.now() - minutes * MINUTE }));
const faults = (cases) => cases.map(({ key, findings }) => `${key} ${findings.map(({ code }) => code)}`);

/** The commands that follow run this many minutes from now. */
function inMinutes(minutes) {
  const shift = `const{now}=Date;Date.now=()=>now()+${minutes * MINUTE}`;
  vi.stubEnv("NODE_OPTIONS", `--import=data:text/javascript,${shift}`);
  onTestFinished(() => vi.unstubAllEnvs());
}

async function related(locations, contracts, settings = {}) {
  const [orte, vertraege] = [await topicWith(locations), await topicWith(contracts)];
  const site = estate([{ input: vertraege }, { input: orte }], { references: { malo: orte }, ...settings });
  /** A store that has followed and an audit from the start have to agree. */
  async function both() {
    const [kept, once] = await Promise.all([site.cases(...STORE), site.cases()]);
    expect(faults(kept)).toEqual(faults(once));
    return kept;
  }
  return { orte, vertraege, site, both };
}

test("a dangling reference is a case and no dead letter, and opens and closes as data arrives", async () => {
  const { orte, vertraege, site, both } = await related(
    ago(30, ort("a", A), ort("d", D)),
    ago(60, vertrag("early", A), vertrag("lost", B), vertrag(null, C), vertrag("later", D)),
  );
  await site.pass();
  expect(await java.read(`${vertraege}.dlq`)).toEqual([]);
  const [first, keyless] = await both();
  expect(first).toMatchObject({
    ...{ key: "lost", status: "open", consequence: "forwarded" },
    findings: [{ code: "dangling-reference", path: "malo", value: B, topic: orte }],
  });
  expect(faults([keyless])).toEqual(["null dangling-reference"]);
  expect((await site.json("trace", B))[0]).toMatchObject({ outcome: "forwarded", case: { status: "open" } });

  // An update that keeps the reference carries the case on.
  await java.produce(vertraege, [vertrag("lost", B, { tarif: 2 })]);
  await java.produce(orte, [ort("c", C), gone("d")]);
  expect(await both()).toMatchObject([{ key: "lost", offset: 4 }]);
  expect((await site.cases(...STORE))[0].firstSeen).toBe(first.firstSeen);

  await java.produce(orte, [ort("b", B)]);
  inMinutes(16);
  expect(faults(await both())).toEqual(["later dangling-reference"]);
  const { totals } = (await site.json("replay", ...STORE)).at(-1);
  expect(totals.findings).toEqual([
    { type: "malo", code: "dangling-reference", severity: "error", count: 1 },
  ]);
});

test("a contract just before its MaLo, and an ID on its way to a new key, are no cases", async () => {
  const { orte, both } = await related(
    [...ago(600, ort("old", A)), ...ago(1, gone("old"))],
    [...ago(500, vertrag("moved", A)), ...ago(14, vertrag("ahead", B))],
  );
  expect(await both()).toEqual([]);
  await java.produce(orte, [ort("new", A), ort("b", B)]);
  inMinutes(60);
  expect(await both()).toEqual([]);
});

test("nothing dangles while the home is in a snapshot, or its producer is behind", async () => {
  const loading = await related(ago(5, row("a", A)), ago(120, vertrag("b", B)));
  expect(await loading.site.cases()).toEqual([]);

  const behind = await related(ago(120, ort("a", A)), ago(5, vertrag("b", B)));
  const kept = () => behind.site.cases(...STORE);
  expect(await kept()).toEqual([]);
  await java.produce(behind.orte, ago(100, ort("c", C)));
  inMinutes(12);
  expect(faults(await loading.site.cases())).toEqual(["b dangling-reference"]);
  expect(await kept()).toEqual([]);
  inMinutes(28);
  expect(faults(await kept())).toEqual(["b dangling-reference"]);
});

test.each([
  ["the home", [row("a", A)], []],
  ["the contracts", [], [row("old", B, "vertrag")]],
  ["both", [row("a", A)], [row("old", B, "vertrag")]],
])(
  "an old dangling reference stays a case through a fresh snapshot of %s",
  async (_, locations, contracts) => {
    const { orte, vertraege, site, both } = await related(
      ago(600, row("a", A)),
      ago(600, row("old", B, "vertrag")),
    );
    const [before] = await site.cases(...STORE);
    await java.produce(orte, locations);
    await java.produce(vertraege, contracts);
    const during = await both();
    expect(faults(during)).toEqual(["old dangling-reference"]);
    expect(during[0]).toMatchObject({ status: "open", firstSeen: before.firstSeen });
  },
);

test("a long snapshot holds back only what was not yet a case when it began, on whichever partition", async () => {
  const output = uniqueName("out");
  const orte = await java.createTopic({ partitions: 2 });
  const on = (partition, minutes, record) => ago(minutes, { ...record, partition });
  await java.produce(orte, [
    ...[
      on(0, 600, row("a", A)),
      on(0, 45, row("a", A)),
      on(0, 25, row("x", D)),
      on(0, 5, row("x", D)),
    ].flat(),
    ...[on(1, 35, row("y", E)), on(1, 15, row("y", E))].flat(),
  ]);
  const vertraege = await topicWith([
    ...ago(500, vertrag("old", B), ort("twice", A)),
    ...ago(50, vertrag("young", C)),
  ]);
  const site = estate(
    [orte, vertraege].map((input) => ({ input, output })),
    { references: { malo: orte } },
  );
  const old = ["a duplicate", "old dangling-reference", "twice duplicate"];
  expect(faults(await site.cases()).sort()).toEqual(old);
  inMinutes(11);
  expect(faults(await site.cases()).sort()).toEqual([...old, "young dangling-reference"]);
});

test("a home that was not read, or only in part, gives no case, and the command says so", async () => {
  const { orte, vertraege, site } = await related(
    [...ago(300, ort("a", A)), ...ago(100, ort("d", D)), ...ago(85, ort("b", B))],
    [...ago(200, vertrag("a", A), vertrag("c", C)), ...ago(95, vertrag("b", B))],
  );
  expect(faults(await site.cases(...STORE))).toEqual(["c dangling-reference"]);
  const unchecked = async (reason, ...args) =>
    expect(await site.run("replay", ...args)).toMatchObject({
      code: 2,
      stdout: expect.stringContaining("No open case was found, but not all references were checked."),
      stderr: expect.stringMatching(new RegExp(`MaLo-ID are not checked, since .*${reason}`)),
    });
  await unchecked("not among the inputs", "--input", vertraege, ...STORE);
  await unchecked("outside the range", "--from", "250m");
  expect(faults(await site.cases("--to", "90m"))).toEqual(["c dangling-reference"]);
  expect(faults(await site.cases(...STORE))).toEqual(["c dangling-reference"]);

  // What lies behind an open transaction cannot be read.
  const properties = { "transactional.id": uniqueName("t") };
  await java.produce(vertraege, ago(50, vertrag("open", E)));
  await java.produce(orte, [ort("open", E)], { properties, begin: true });
  expect(faults(await site.cases())).toEqual(["c dangling-reference"]);
  await java.produce(orte, [], { properties, end: "commit" });

  site.configure({ references: { malo: vertraege } });
  await unchecked("own: true");

  site.configure({ references: { malo: `${orte}x` } });
  expect(await site.run("replay", "--input", vertraege)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`which no route reads. Did you mean "${orte}"?`),
  });
});

test("a held-back object counts what refers to it, and other records suggest what a typo means", async () => {
  const typo = B.replace("345", "435");
  const decisions = await decisionsWith();
  const { orte, vertraege, site, both } = await related(
    ago(60, ort("typo", BAD_MALO), ort("b", B), ort("blank", `${C} `), ort("alone", "56789012346")),
    ago(
      60,
      vertrag("a1", A),
      vertrag("a2", A),
      vertrag("b", typo),
      vertrag("c1", C),
      vertrag("c2", C, { messlokationsId: "DE1" }),
    ),
    { decisions },
  );
  await site.pass();
  const cases = Object.fromEntries((await both()).map((found) => [found.key, found]));
  expect(Object.keys(cases)).toEqual(["a1", "a2", "b", "c2", "typo", "blank", "alone"]);
  expect(cases.blank.referrers).toBe(1);
  expect(cases.alone.findings[0]).not.toHaveProperty("suggestion");
  expect(cases.b.findings).toMatchObject([{ suggestion: B, suggestedBy: { topics: [orte] } }]);
  expect(cases.typo.findings).toMatchObject([
    { suggestion: A, suggestedBy: { topics: [vertraege], referrers: 2 } },
  ]);
  expect((await site.run("trace", BAD_MALO)).stdout).toContain(`2 records refer to it in "${vertraege}"`);

  const { stdout } = await site.run("replay", "--status", "open", "--lang", "de", "--report", "r.csv");
  const reason = `Gemeint ist vielleicht ${A}, einen Tippfehler entfernt`;
  expect(stdout).toContain(reason);
  expect(stdout).toContain("1 weitergeleiteter Datensatz verweist darauf");
  const sheet = readFileSync(join(site.cwd, "r.csv"), "utf8");
  expect(sheet).toMatch(
    new RegExp(`;"weitergeleitete Verweise darauf"\\r?\\n.*;typo;.*${reason}.*;blank;[^\\n]*;1\\r?\\n`, "s"),
  );
  await site.run("replay", "--report", "r.html");
  expect(readFileSync(join(site.cwd, "r.html"), "utf8")).toMatch(
    /It may be meant as.*1 forwarded record refers to it/s,
  );

  // No repair takes a suggestion. A person's correction gives the object its ID, which its contracts then find.
  const sent = async (...args) =>
    (await site.redrive(...args)).flatMap((line) => (line.result === "sent" ? line.key : []));
  expect(await sent("--repair")).toEqual(["blank"]);
  await java.produce(decisions, [stored(correct())]);
  expect(await sent()).toEqual(["typo"]);
  const open = (await both()).filter(({ status }) => status === "open");
  expect(open.map(({ key }) => key)).toEqual(["b", "c2", "alone"]);
});

test("a dangling reference gets a suggestion, unless a faulty own ID explains it or its object was deleted", async () => {
  // The check digit does not see a 5 that is added to a digit in an even place.
  const twin = (id) => id[0] + ((Number(id[1]) + 5) % 10) + id.slice(2);
  const { site } = await related(
    ago(60, ...[A, B, C].map((id) => ort(id, twin(id))), ort("typo", BAD_MALO), ort("c", C), gone("c")),
    ago(60, vertrag("a", A), vertrag("b", B), vertrag("c", C)),
  );
  const findings = (await site.cases()).map(({ findings: [finding] }) => finding);
  expect(findings.map(({ suggestion }) => suggestion)).toEqual([undefined, twin(B), undefined, A]);
  expect(findings[1].message).toContain("The typo may also be in that object's ID.");
});

test("an object keeps the ID that a redrive gave it, when the source repeats the typo", async () => {
  const { orte, site, both } = await related(
    ago(60, ort("typo", BAD_MALO), ort("b", B)),
    ago(60, vertrag("a", A)),
  );
  await site.pass();
  site.write(
    "f.csv",
    `topic,partition,offset,path,value,corrected\n${orte},0,0,marktlokationsId,${BAD_MALO},${A}\n`,
  );
  await site.redrive("--fixes", "f.csv");
  expect(await site.cases(...STORE)).toMatchObject([{ key: "typo", status: "corrected" }]);
  await java.produce(orte, [ort("typo", BAD_MALO, { zone: 2 })]);
  await site.pass();
  expect(await both()).toMatchObject([{ key: "typo", consequence: "stale", referrers: 1 }]);
});

test("a reference that repeats an object's faulty ID is offered that object's ID, and no neighbour's", async () => {
  const typo = B.replace("345", "435");
  const { site } = await related(
    ago(60, ort("new", BAD_MALO), ort("neighbour", A), ort("old", B), ort("old", typo)),
    ago(60, vertrag("of-new", BAD_MALO), vertrag("of-old", typo)),
  );
  const [ofNew, ofOld] = await site.cases();
  expect([ofNew.key, ofNew.findings[0].suggestion]).toEqual(["of-new", undefined]);
  expect([ofOld.key, ofOld.findings[0].suggestion]).toEqual(["of-old", B]);
});

test("two routes into one output have a duplicate where one ID is live under two keys", async () => {
  const output = uniqueName("out");
  const strom = await topicWith(ago(60, ort("same", A), ort("s", B), ort("from", C)));
  const gas = await topicWith([...ago(60, ort("same", A), ort("g", B)), ...ago(1, ort("to", C))]);
  const site = estate(
    [strom, gas].map((input) => ({ input, output })),
    { references: { malo: strom } },
  );
  expect(await site.cases(...STORE)).toMatchObject([
    { key: "s", findings: [{ code: "duplicate", path: "marktlokationsId", keys: ["g"], topic: gas }] },
    { key: "g", findings: [{ message: expect.stringContaining(`under "s" in "${strom}"`) }] },
  ]);
  await java.produce(strom, [gone("from"), gone("s")]);
  inMinutes(20);
  expect([await site.cases(...STORE), await site.cases()]).toEqual([[], []]);
});
