/**
 * What version 0.1.0 (commit b8e7e66) stored still opens. That build wrote the files in format-1/: a gate passed the
 * input, `dlq redrive --repair` sent one letter, and a copy went as far as offset 3.
 */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { jsonLines } from "../support/cli.ts";
import { brief, estate, topicWith } from "../support/estate.ts";
import { java } from "../support/java.ts";

const INPUT = "format-1";
const fixture = (name) => readFileSync(new URL(`format-1/${name}`, import.meta.url), "utf8");

test("letters, the ledger, offsets, a waiver file and a filled-in report", async () => {
  const records = jsonLines(fixture("records.jsonl"));
  for (const name of new Set(records.map(({ topic }) => topic))) {
    const own = records.filter(({ topic }) => topic === name);
    const policy = name.endsWith(".redriven") ? "compact" : "delete";
    await topicWith(
      own.map(({ topic, timestamp, ...record }) => ({
        ...record,
        timestamp: Math.min(timestamp, Date.now()),
      })),
      { name, config: { "retention.ms": "-1", "cleanup.policy": policy } },
    );
  }
  const site = estate({ input: INPUT });
  await java.call("setOffset", { group: site.group, topic: INPUT, offset: 8 });
  await java.call("setOffset", { group: `${site.group}.replay.${INPUT}.copy`, topic: INPUT, offset: 4 });

  expect(await site.bare.json("dlq", "list", "--input", INPUT)).toMatchObject(
    jsonLines(fixture("list.jsonl")),
  );
  expect(brief(await site.cases())).toEqual([
    "redriven corrected",
    "stale open stale",
    "to-fix open missing",
    "to-waive open missing",
    "open missing",
  ]);
  expect(
    (await site.run("replay", "--output", `${INPUT}.copy`, "--dlq", `${INPUT}.copy.dlq`)).stdout,
  ).toContain("This run wrote 0 to format-1.copy and 4 to format-1.copy.dlq.");

  site.write("report.csv", fixture("report.csv").replace(";51238696782;;", ";51238696782;51238696781;"));
  const fixing = ["dlq", "redrive", "--input", INPUT, "--repair", "--fixes", "report.csv"];
  expect(brief(await site.bare.json(...fixing))).toEqual([
    "stale faulty",
    "to-fix sent",
    "to-waive faulty",
    "faulty",
  ]);

  site.configure({
    waivers: site.write("waivers.csv", fixture("waivers.csv").replaceAll(";2027-", ";2999-")),
  });
  expect(brief(await site.redrive())).toEqual(["stale sent", "to-waive sent", "sent"]);
  await site.pass();
  expect(await java.keys(`${INPUT}.valid`)).toEqual([
    "healed",
    "stale",
    "redriven",
    "to-fix",
    "stale",
    "to-waive",
    null,
  ]);
});
