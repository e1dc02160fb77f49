/**
 * How many typos get a suggestion from other records, and how many of those are right. It makes a table of locations
 * and one of contracts, spoils some IDs in each, and gives the rows to the code that `replay` uses. It needs no broker.
 * `npm run bench:suggestions -- [LOCATIONS]`
 */
import { Doubts } from "../src/cases/across/doubts.ts";
import { Hints } from "../src/cases/across/hints.ts";
import { objectOf } from "../src/cases/across/ties-in.ts";
import { Web } from "../src/cases/across/web.ts";
import { ownIdNames } from "../src/cases/judged.ts";
import { findingsFor } from "../src/cases/model/case.ts";
import { Store } from "../src/cases/store/store.ts";
import { configSchema, type RouteConfig, rulesOf } from "../src/config/schema.ts";
import { pick, type Random } from "../src/demo/random.ts";
import { bdew } from "../src/identifiers/check-digits.ts";
import { ownIdsIn } from "../src/rules/across/known.ts";
import type { ReportedFinding } from "../src/rules/describe.ts";
import { buildJudge } from "../src/rules/judge.ts";
import { seeded } from "../test/support/records.ts";

const LOCATIONS = Number(process.argv[2] ?? 200_000);
const SPOILT = 0.01;
const CONTRACTS = [0, 1, 1, 1, 1, 1, 1, 2, 2, 3];
const PLACE = { partition: 0, offset: 0, timestamp: 0, checksum: 0 };

const config = configSchema.parse({ kafka: { brokers: ["localhost:9092"] }, routes: [{ input: "any" }] });
const judge = buildJudge(rulesOf(config, config.routes[0] as RouteConfig), { schemas: () => "no-registry" });

const below = (random: Random, count: number) => Math.floor(random() * count);
const withCheckDigit = (body: number) => `${body}${String.fromCharCode(bdew(Buffer.from(`${body}`), 0, 10))}`;

const NUMBERINGS: Record<string, (n: number, random: Random) => number> = {
  scattered: (_, random) => 4e9 + below(random, 6e9),
  "every 100th": (n, random) => 5e9 + n * 100 + below(random, 100),
  consecutive: (n) => 5e9 + n,
};

function wrongDigit(id: string, random: Random): string {
  const at = below(random, id.length);
  return id.slice(0, at) + ((Number(id[at]) + 1 + below(random, 9)) % 10) + id.slice(at + 1);
}

function swap(id: string, random: Random): string {
  const at = below(random, id.length - 1);
  return id.slice(0, at) + id[at + 1] + id[at] + id.slice(at + 2);
}

/** The last two cannot be mended by one step, so any suggestion for them is wrong. */
function spoil(id: string, random: Random): string {
  const [dice, at] = [random(), below(random, id.length)];
  const spoilt =
    dice < 0.6
      ? wrongDigit(id, random)
      : dice < 0.8
        ? swap(id, random)
        : dice < 0.9
          ? wrongDigit(wrongDigit(id, random), random)
          : id.slice(0, at) + id.slice(at + 1);
  return spoilt === id ? spoil(id, random) : spoilt;
}

interface Row {
  readonly topic: string;
  readonly key: Buffer;
  readonly meant: string;
  readonly isSpoilt: boolean;
  readonly findings: ReportedFinding[];
}

function measure(numbering: (n: number, random: Random) => number): Map<string, number[]> {
  const random = seeded(17);
  const store = new Store(undefined);
  const web = new Web(store, { malo: "locations" });
  const rows: Row[] = [];
  let count = 0;
  function add(topic: string, meant: string, rest: object): void {
    const key = Buffer.from(`${count++}`);
    const isSpoilt = random() < SPOILT;
    const marktlokationsId = isSpoilt ? spoil(meant, random) : meant;
    const verdict = judge({ value: Buffer.from(JSON.stringify({ ...rest, marktlokationsId })) });
    const ownIds = verdict.valid ? ownIdNames(ownIdsIn(verdict)) : [];
    const holder = web.holderOf(topic, objectOf(key, PLACE));
    web.add(holder, { topic, verdict, ownIds, isHeld: !verdict.valid }, 0, true);
    if (isSpoilt || topic === "contracts")
      rows.push({ topic, key, meant, isSpoilt, findings: findingsFor(verdict, "en") });
  }
  const ids = new Set<string>();
  while (ids.size < LOCATIONS) ids.add(withCheckDigit(numbering(ids.size, random)));
  for (const id of ids) add("locations", id, { boTyp: "MARKTLOKATION" });
  for (const id of ids) for (let left = pick(random, CONTRACTS); left > 0; left--) add("contracts", id, {});

  const sights = ["locations", "contracts"].map((name) => ({
    name,
    output: name,
    hasAll: true,
    horizon: Date.now(),
  }));
  const doubts = new Doubts(store, web, sights);
  Array.from(doubts.ripen());
  const hints = new Hints(store);
  const counts = new Map(
    ["own ID", "reference", "right reference, spoilt location"].map((kind) => [kind, [0, 0, 0, 0]]),
  );
  for (const { topic, key, meant, isSpoilt, findings } of rows) {
    const dangling = doubts
      .about(web.holderOf(topic, objectOf(key, PLACE)))
      .map(
        ({ path, value, problem }) =>
          ({ ...problem, path, value, type: "malo", severity: "error", message: "" }) as const,
      );
    if (!isSpoilt && dangling.length === 0) continue;
    const found = {
      status: "open",
      topic,
      ...PLACE,
      key: null,
      findings: [...findings, ...dangling],
    } as const;
    const hinted = hints.addTo(found, { topic, key, ...PLACE, judged: "{}" }, "en").findings;
    const suggested = hinted.find((finding) => "suggestedBy" in finding) as
      | { suggestion?: string }
      | undefined;
    const kind =
      topic === "locations" ? "own ID" : isSpoilt ? "reference" : "right reference, spoilt location";
    const steps = [true, hinted.length > 0, suggested, suggested?.suggestion === meant];
    counts.set(
      kind,
      (counts.get(kind) ?? []).map((sum, at) => sum + (steps[at] ? 1 : 0)),
    );
  }
  store.database.close();
  return counts;
}

console.log(
  "| numbering | value | rows | with a case | with a suggestion | right |\n| --- | --- | --- | --- | --- | --- |",
);
for (const [name, numbering] of Object.entries(NUMBERINGS))
  for (const [kind, counts] of measure(numbering))
    console.log(`| ${[name, kind, ...counts.map((count) => count.toLocaleString("en"))].join(" | ")} |`);
