import { expect, test } from "vitest";
import { freePort } from "../../src/sandbox/ports.ts";
import { spawnCli, tempFile } from "../support/cli.ts";
import { gateProcess } from "../support/gate.ts";
import { java } from "../support/java.ts";
import { bad, good } from "../support/records.ts";
import { between } from "./estimates.ts";
import { instanceAt, prometheusFor } from "./prometheus.ts";
import { view } from "./view.ts";

const DAY = 86_400_000;

test("two consoles in the gate's job show one backlog, and neither counts as a gate", async () => {
  const held = await java.createTopic({ config: { "retention.ms": "-1" } });
  const [marked, clean] = [await java.createTopic(), await java.createTopic()];
  const routes = [{ input: held }, { input: marked, mode: "mark" }, { input: clean }];
  const now = Date.now();
  const daysAgo = (days, record) => ({ ...record, timestamp: now - days * DAY });
  await java.produce(held, [daysAgo(8, bad("old")), bad("new"), good("changed"), bad("changed")]);
  await java.produce(marked, [daysAgo(1, bad("marked"))]);
  await java.produce(clean, [bad("corrected"), good("corrected")]);
  const waiver = (value, days) => ({
    type: "mp",
    value,
    code: "length",
    reason: "Altbestand",
    until: new Date(now + days * DAY).toISOString().slice(0, 10),
  });
  const waivers = tempFile(
    "waivers.yaml",
    JSON.stringify([waiver("990000000001", 3), waiver("990000000002", 30)]),
  );

  const ports = [await freePort(), await freePort(), await freePort()];
  const [gatePort, ...consolePorts] = ports;
  const gate = await gateProcess(routes, { waivers, http: { host: "127.0.0.1", port: gatePort } });
  await expect.poll(() => gate.metric("records_total")).toBe(7);
  const kafka = { brokers: java.brokers, group: gate.group };
  const config = tempFile("makogate.yaml", JSON.stringify({ kafka, routes, waivers }));
  const consoles = consolePorts.map((port) => spawnCli(["console", "-c", config, "--port", `${port}`]));
  const prometheus = await prometheusFor([{ job: "gate", ports }]);
  const counted = async () => (await prometheus.api("query", { query: "makogate_waivers_expiring" })).result;
  await expect.poll(counted).toHaveLength(2);
  // The CPU is a rate, and a console may be through before the gate has been scraped twice.
  const query = `count_over_time(up{instance="${instanceAt(gatePort)}"}[1m]) > 1`;
  await expect.poll(async () => (await prometheus.api("query", { query })).result).toHaveLength(1);

  const to = await prometheus.moment(ports);
  const hour = { from: to - 3_600_000, to };
  // A sample has the time at which its scrape began, and a console may answer after `to`.
  const answered = Date.now();
  const age = (days) => between((days * DAY) / 1000, (days * DAY + answered - now) / 1000);
  const shown = await view(prometheus, hour);
  expect(shown).toMatchObject({
    "Open cases": 4,
    "Oldest open case": age(8),
    "Waivers that end soon": 1,
    "Console behind by": age(0),
    Instances: 1,
    "Records in": 7,
  });
  expect(shown.Backlog).toEqual({ missing: 2, stale: 1, forwarded: 1, unknown: 0 });
  expect(shown["Backlog by topic"]).toEqual({
    [`${held}: Open`]: 3,
    [`${held}: Oldest`]: age(8),
    [`${marked}: Open`]: 1,
    [`${marked}: Oldest`]: age(1),
    [`${clean}: Open`]: 0,
  });
  expect(Object.keys(shown.CPU)).toEqual([instanceAt(gatePort)]);

  const ofClean = await view(prometheus, hour, { topic: [clean] });
  expect(ofClean).toMatchObject({ "Open cases": 0, "Oldest open case": undefined });
  expect(ofClean["Backlog by topic"]).toEqual({ [`${clean}: Open`]: 0 });

  // A console does not hide that the gate has gone, nor the other way round.
  const alerts = () => prometheus.alerts("job", "topic");
  await expect.poll(alerts).toEqual([`MakogateOldCases gate ${held}`]);
  gate.child.kill("SIGTERM");
  await expect.poll(alerts).toEqual(["MakogateAbsent gate", `MakogateOldCases gate ${held}`]);
  for (const { child } of consoles) child.kill("SIGTERM");
  await expect.poll(alerts).toEqual(["MakogateAbsent gate", "MakogateConsoleAbsent gate"]);
});
