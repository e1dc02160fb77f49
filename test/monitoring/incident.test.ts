/** A release of the source pads every MaLo-ID. From the first record to no open case, with the runbook's commands. */
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import GithubSlugger from "github-slugger";
import { expect, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { tempFile } from "../support/cli.ts";
import { estate, topicWith } from "../support/estate.ts";
import { gateProcess } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { seeded, times } from "../support/records.ts";
import { prometheusFor } from "./prometheus.ts";

const read = (path) => readFileSync(path, "utf8");
const runbook = read("docs/run/runbook.md");
const section = runbook.split(/^## /m).find((text) => text.startsWith("MakogateFlood"));
const commands = [...section.replace(/\\\n\s*/g, "").matchAll(/^ *makogate (.*)$/gm)].map(([, line]) => line);

const random = seeded(1);
const IDS = [...new Set(times(2100, () => inventId(random, "malo")))];
const from = (sender, padding, first, end) =>
  IDS.slice(first, end).map((id) => ({
    key: id,
    value: { malo_id: padding + id },
    headers: [["sender", sender]],
  }));

test("a flood pages with its cause, and the runbook's commands end it", async () => {
  const input = await topicWith([...from("ISU", "", 0, 10), ...from("CRM", "", 10, 20)]);
  const [route, decisions] = [{ input, source: { header: "sender" } }, uniqueName()];
  const { group, run, cases } = estate(route, { decisions });

  const [, withLinks] = /^(sed .* makogate\.yaml) > /m.exec(read("docs/run/monitoring.md"));
  const rules = tempFile("rules.yaml", execSync(withLinks, { cwd: resolve("helm/makogate/alerts") }));
  const port = await freePort();
  const prometheus = await prometheusFor([{ job: "gate", ports: [port] }], [rules]);
  const gate = await gateProcess(route, { decisions, kafka: { group }, http: { host: "127.0.0.1", port } });
  await java.caughtUp(group, input);
  await prometheus.moment([port]);

  await java.produce(input, from("ISU", "000", 20, 2020));
  const firing = async () =>
    (await prometheus.api("alerts")).alerts.filter(({ state }) => state === "firing");
  await expect.poll(firing).toHaveLength(1);
  const [{ labels, annotations }] = await firing();
  expect(labels).toEqual({
    alertname: "MakogateFlood",
    severity: "critical",
    job: "gate",
    topic: input,
    field: "malo_id",
    code: "number-format",
    sender: "ISU",
  });
  const { protocol, hash } = new URL(annotations.runbook_url);
  expect([protocol, hash]).toEqual(["https:", `#${new GithubSlugger().slug(section.split("\n")[0])}`]);
  await java.caughtUp(group, input);

  const left = [...commands];
  /** The runbook's next command, which has to be of this kind. */
  async function next(kind, id = "") {
    const line = left.shift();
    expect(line).toContain(kind);
    const filled = line
      .replace(" -c makogate.yaml", "")
      .replaceAll("stammdaten", input)
      .replace(/\d{4}-\d\d-\d\d/, "2999-01-01")
      .replace(/repair-\w+/, id);
    return run(...filled.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', "")));
  }
  const repairsInForce = () => gate.logs().findLast(({ msg }) => msg === "decisions in force").repairs;

  expect((await next("dlq list")).stdout).toMatch(
    /^2,000 · malo_id · number-format · ISU · since .* · all repairable/,
  );
  const { stdout: decided } = await next("decisions repair");
  await expect.poll(repairsInForce).toBe(1);
  await java.produce(input, from("ISU", "000", 2020, 2050));
  await expect.poll(() => gate.metric("repairs_total", { code: "number-format" })).toBe(30);
  expect(await next("dlq redrive")).toMatchObject({ code: 0 });
  expect(await next("replay")).toMatchObject({ code: 0 });

  expect(await next("decisions revoke", /repair-\w+/.exec(decided)[0])).toMatchObject({ code: 0 });
  await expect.poll(repairsInForce).toBe(0);
  expect(left).toEqual([]);

  expect((await cases()).filter(({ status }) => status === "open")).toEqual([]);
  const output = (await java.read(`${input}.valid`)).map(({ value }) => JSON.parse(value).malo_id);
  expect(output.sort()).toEqual(IDS.slice(0, 2050).sort());
  expect(await gate.metric("source_records_total", { source: "ISU" })).toBe(2040);
  expect(await gate.metric("source_faults_total", { source: "ISU" })).toBe(2000);
});
