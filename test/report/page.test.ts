/** The HTML report in headless Chromium. With PICTURE=docs/report.png, it also takes the manual's picture. */
import { execSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { Timeline } from "../../src/cases/timeline.ts";
import { History } from "../../src/cleanup/history.ts";
import { judgeSchema } from "../../src/config/schema.ts";
import { inventId, spoil } from "../../src/demo/identifiers.ts";
import { writeReports } from "../../src/report/report.ts";
import { Findings } from "../../src/rules/findings.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { Tally } from "../../src/telemetry/tally.ts";
import { tempFolder } from "../support/cli.ts";
import { BAD_MALO, MP, seeded, times } from "../support/records.ts";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? `${execSync("command -v chromium")}`.trim(),
  args: ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
afterAll(() => browser.close());

const rules = judgeSchema.parse({});
const judge = buildJudge(rules, { schemas: () => "no-registry" });

async function open(records, lang = "en") {
  const [history, totals, timeline] = [
    new History(lang, () => new Findings(rules, new Map())),
    new Tally(),
    new Timeline(),
  ];
  for (const [offset, { key, row, timestamp = 1e12 }] of records.entries()) {
    const seen = { topic: "stammdaten", partition: 0, offset, timestamp, key: Buffer.from(key) };
    const verdict = history.add(
      seen,
      judge({ value: Buffer.from(JSON.stringify(row)) }),
      false,
      () => undefined,
    );
    totals.add(verdict, false);
    timeline.add(timestamp, verdict.valid);
  }
  const report = join(tempFolder(), "r.html");
  await writeReports({ subject: "stammdaten", cases: history.cases, totals, timeline }, { report, lang });

  const page = await browser.newPage({ viewport: { width: 1200, height: 1180 } });
  const incidents = [];
  page.on("request", (request) => request.url().startsWith("file:") || incidents.push(request.url()));
  for (const event of ["pageerror", "dialog", "console"])
    page.on(event, (what) => incidents.push(`${event} ${what.text?.() ?? what}`));
  await page.goto(pathToFileURL(report).href);
  return { page, incidents };
}

test("shows the rate over time, the types, the causes and the tasks", async () => {
  const random = seeded(4);
  const id = (type, rate) =>
    random() < rate ? spoil(random, inventId(random, type), type) : inventId(random, type);
  const records = times(12_000, (n) => ({
    key: `ort-${Math.floor(random() * 6000)}`,
    timestamp: Date.UTC(2026, 0, 1, 12) + n * 2_600_000,
    row: {
      marktlokationsId: id("malo", 0.012),
      netzbetreiberCodeNr: n > 7000 && n < 9000 && random() < 0.05 ? "9900357000004" : MP,
    },
  }));
  const { page, incidents } = await open(records);

  expect(await page.locator("svg rect").count()).toBe(12);
  expect(await page.locator("h2").allTextContents()).toEqual([
    "Share of faulty records over time",
    "By type",
    "By cause",
    "Tasks",
    "Cases",
  ]);
  expect(await page.locator("table").nth(2).locator("tbody tr").first().textContent()).toContain(
    "9900357000004",
  );
  expect(incidents).toEqual([]);
  if (process.env.PICTURE)
    await page.screenshot({
      path: process.env.PICTURE,
      fullPage: true,
      clip: { x: 0, y: 0, width: 1200, height: 1400 },
    });
});

test("searches 100,000 cases, and draws only the first that match", async () => {
  const { page } = await open(
    times(100_000, (n) => ({ key: `ort-${n}`, row: { malo: BAD_MALO } })),
    "de",
  );
  expect(await page.textContent("#count")).toBe("200 von 100.000 angezeigt");
  await page.fill("#search", "ORT-99999 prüfziffer");
  expect(await page.locator("#list tr").allTextContents()).toEqual([
    expect.stringMatching(/^ort-99999malo.*fehlt im Ziel/),
  ]);
});

test("text from records stays text", async () => {
  const attack = '</script><script>alert(1)</script><img src="x" onerror="alert(2)"><!--';
  const { page, incidents } = await open([{ key: attack, row: { [attack]: { malo: attack } } }]);
  expect((await page.locator("#list td").allTextContents()).slice(0, 3)).toEqual([
    attack,
    `${attack}.malo`,
    attack,
  ]);
  expect([await page.locator("img").count(), await page.locator("script").count(), incidents]).toEqual([
    0,
    2,
    [],
  ]);
});
