import { utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { tempFile } from "../support/cli.ts";
import { gateProcess } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO, MELO, MP, seeded, times } from "../support/records.ts";
import { between, estimatesIn, quantileOf, windowFrom } from "./estimates.ts";
import { instanceAt, prometheusFor, promtool } from "./prometheus.ts";
import { offers, view } from "./view.ts";

const random = seeded(1);
const HOUR = 3_600_000;
const stem = uniqueName();
const [enforced, marked, observed, blind, stopped, expired, cut] = [
  "enforced",
  "marked",
  "observed",
  "blind",
  "stopped",
  "expired",
  "cut",
].map((name) => `${stem}.${name}`);

const ROUTES = [
  { input: enforced, source: { header: "sender" } },
  { input: marked, mode: "mark", source: { field: "von" }, repair: ["whitespace"] },
  { input: observed, mode: "observe", fields: { "netz.code": "mp" } },
  { input: blind },
  { input: stopped, onFault: "stop" },
  { input: expired, onFault: "stop" },
  { input: cut },
];

const copies = (count, value, sender = undefined) =>
  times(count, (n) => ({ key: `${n}`, value, headers: sender ? [["sender", sender]] : [] }));

/**
 *            records  faulty  without   malo  invalid    mp  invalid  melo  lokation
 * enforced      1000     150       40    780       60   760       80    20         5
 * marked         200      70              200       70
 * observed       400      12                            400       12
 * blind          150              150
 * stopped          5                        5
 * expired          3                        3
 */
const FEED = {
  [enforced]: [
    ...copies(640, { marktlokationsId: MALO, rollencodenummer: MP }, "nord"),
    ...copies(80, { marktlokationsId: MALO, rollencodenummer: "9900357000004" }, "nord"),
    ...copies(30, { marktlokationsId: BAD_MALO, rollencodenummer: MP }, "süd"),
    ...copies(20, { malo_id: "4137355924" }, "süd"),
    // Two errors in one record.
    ...copies(5, { marktlokationsId: BAD_MALO, malo_id: "4137355924", lokationsId: "x-1" }, "west"),
    ...copies(10, { rollencodenummer: MP }),
    ...copies(12, { messlokationsId: MELO }),
    // A warning, and no error.
    ...copies(8, { messlokationsId: MELO.replace("DE", "AT") }),
    ...copies(15, '{"cut off'),
    ...copies(40, { name: "nothing to check" }),
    ...copies(140, null),
  ],
  [marked]: [
    ...copies(120, { marktlokationsId: MALO, von: "ost" }),
    ...copies(10, { marktlokationsId: `${MALO} `, von: "sauber" }),
    ...copies(70, { marktlokationsId: BAD_MALO, von: "ost" }),
  ],
  [observed]: [
    ...copies(388, { rollencodenummer: MP }),
    ...copies(12, { rollencodenummer: "9900357000004" }),
  ],
  [blind]: times(150, (n) => ({ key: `${n}`, value: { zz_lok: inventId(random, "malo") } })),
  [stopped]: [...times(5, (n) => good(`${n}`)), bad("stop"), ...times(6, (n) => good(`${n}`))],
  [expired]: [bad("stop"), ...times(6, (n) => good(`${n}`))],
};
const RECORDS = 1758;
/** Each with its faulty records, and all its records. */
const SENDERS = [
  [`${enforced} nord`, 80, 720],
  [`${enforced} süd`, 50, 50],
  [`${enforced} west`, 5, 5],
  [`${enforced} none`, 15, 225],
  [`${marked} ost`, 70, 190],
  [`${marked} sauber`, 0, 10],
];
const LIST_WRITTEN = 1_700_000_000;

/** `total` and `share` match the figures of the time range, which are exact where it holds the gates' whole life. */
function feedFigures({ total, share, near, perSecond }, waivers) {
  return {
    "Identifiers checked": total(2173),
    "Error rate": share(227 / 2173),
    "Faulty records": total(232),
    "Records with no identifier": total(190),
    "Error rate by type, now": { malo: 130 / 988, mp: 92 / 1160, melo: 0 },
    "Error rate by type": { malo: near(130 / 988), mp: near(92 / 1160), melo: 0 },
    Types: {
      "malo: Invalid": total(130),
      "malo: Checked": total(988),
      "malo: Error rate": share(130 / 988),
      "mp: Invalid": total(92),
      "mp: Checked": total(1160),
      "mp: Error rate": share(92 / 1160),
      "melo: Invalid": 0,
      "melo: Checked": total(20),
      "melo: Error rate": 0,
      "lokation: Invalid": total(5),
      "lokation: Checked": total(5),
    },
    // These three begin at their first fault, and never at 0.
    Causes: {
      "malo check-digit error": 105,
      "malo length error": 25,
      "mp check-digit error": 92,
      "lokation length error": 5,
      "melo unknown-prefix warning": 8,
      "none undecodable error": 15,
    },
    "Fields at fault": {
      [`${enforced} marktlokationsId malo`]: 35,
      [`${enforced} malo_id malo`]: 25,
      [`${enforced} rollencodenummer mp`]: 80,
      [`${enforced} lokationsId lokation`]: 5,
      [`${enforced} none none`]: 15,
      [`${marked} marktlokationsId malo`]: 70,
      [`${observed} rollencodenummer mp`]: 12,
    },
    "Senders at fault": Object.fromEntries(
      SENDERS.filter(([, faulty]) => faulty > 0).flatMap(([sender, faulty, all]) => [
        [`${sender}: Faulty records`, faulty],
        [`${sender}: Records`, all],
        [`${sender}: Share`, faulty / all],
      ]),
    ),
    "Fault share by sender": Object.fromEntries(
      SENDERS.map(([sender, faulty, all]) => [sender, faulty / all]),
    ),
    "Fault share by field": {
      [`${enforced} marktlokationsId`]: near(35 / 1000),
      [`${enforced} malo_id`]: near(25 / 1000),
      [`${enforced} rollencodenummer`]: near(80 / 1000),
      [`${enforced} lokationsId`]: near(5 / 1000),
      [`${enforced} none`]: near(15 / 1000),
      [`${marked} marktlokationsId`]: near(70 / 200),
      [`${observed} rollencodenummer`]: near(12 / 400),
    },
    "Repairs a second": { [`${marked} whitespace`]: perSecond(10) },
    "Fields that go unchecked": { [`${blind} zz_lok malo`]: 1 },
    "Configured fields that records lack": { [`${observed} netz.code`]: 1 },
    "Share of faulty records": {
      [enforced]: near(0.15),
      [marked]: near(0.35),
      [observed]: near(0.03),
      [blind]: 0,
      [stopped]: 0,
      [expired]: 0,
    },
    "Share of records with no identifier": {
      [enforced]: near(0.04),
      [marked]: 0,
      [observed]: 0,
      [blind]: near(1),
      [stopped]: 0,
      [expired]: 0,
    },
    // With no console these claim nothing. console.test.ts has their figures.
    "Open cases": undefined,
    "Oldest open case": undefined,
    "Waivers that end soon": undefined,
    "Console behind by": undefined,
    Backlog: {},
    "Backlog by topic": {},

    "Records in": total(RECORDS),
    "Forwarded or observed": total(RECORDS - 150, RECORDS),
    "Dead-lettered": total(150),
    "Faulty, not held back": total(82, 232),
    Instances: 2,
    "Paused now": 2,
    "Lost to retention": total(4),
    "Records a second": {
      in: perSecond(RECORDS),
      "forwarded or observed": perSecond(RECORDS - 150, RECORDS),
      "dead-lettered": perSecond(150),
    },
    "Lag and blocked records": {
      ...Object.fromEntries(
        Object.keys(FEED).flatMap((topic) => [
          [`${topic} lag`, 0],
          [`${topic} blocked`, 0],
        ]),
      ),
      [`${stopped} lag`]: 7,
      [`${blind} blocked`]: 2,
    },
    "Blocked partitions": { [`${blind} 0`]: 2 },
    "Lists and waivers not in force": { [waivers]: 2 },
    "Paused partitions": { [`${stopped} 0 fault`]: 7, [`${cut} 0 log-cut`]: 0 },
    Pauses: { fault: 1, "log-cut": 1 },
  };
}

/** What the feed does not decide is worked out from the samples as they were scraped. */
async function processFigures(prometheus, window, ports) {
  const { perSecond } = estimatesIn(window);
  const samples = (name) =>
    prometheus.scraped(`${name}{instance=~"${ports.map(instanceAt).join("|")}"}`, window);
  const each = async (name, figure, suffix = "") =>
    Object.fromEntries(
      (await samples(name)).map(({ labels, values }) => [labels.instance + suffix, figure(values)]),
    );
  const latest = (values) => values.at(-1);
  const growth = (values) => perSecond(values.at(-1) - values[0]);
  const buckets = await samples("makogate_transaction_duration_seconds_bucket");
  const factor = 1 + window.stretch;
  const quantile = (q) => between(quantileOf(buckets, q / factor), quantileOf(buckets, q * factor));
  const lastCommits = Object.values(await each("makogate_last_commit_timestamp_seconds", latest));
  return {
    "Since the last commit": expect.closeTo(window.to / 1000 - Math.max(...lastCommits), 3),
    "Lists in force": { "melo: Entries": 2, "melo: Age": expect.closeTo(window.to / 1000 - LIST_WRITTEN, 3) },
    "Commit time": { median: quantile(0.5), "99th percentile": quantile(0.99) },
    "Commits a second": await each("makogate_transactions_total", growth),
    Memory: {
      ...(await each("process_resident_memory_bytes", latest, " resident")),
      ...(await each("nodejs_heap_size_used_bytes", latest, " heap")),
    },
    CPU: await each("process_cpu_seconds_total", growth),
  };
}

/** A panel that has no figures here fails. */
function expectEveryPanel(shown, expected) {
  expect(Object.keys(shown).sort()).toEqual(Object.keys(expected).sort());
  for (const title of Object.keys(shown)) expect.soft(shown[title], title).toEqual(expected[title]);
}

test("every panel shows the right figure for two instances under a known feed", async () => {
  const group = uniqueName("g");
  for (const { input } of ROUTES)
    await java.createTopic({ name: input, partitions: input === enforced ? 4 : 1 });
  await java.call("setOffset", { topic: cut, group, offset: 8 });

  // One installation as a plain scrape config labels it, and one on the same topic as a ServiceMonitor does.
  const ports = [await freePort(), await freePort()];
  const stagingPort = await freePort();
  const prometheus = await prometheusFor([
    { job: "gate", ports },
    { job: "release-makogate", ports: [stagingPort], labels: { namespace: "staging" } },
  ]);
  const waivers = tempFile("waivers.yaml", "[]");
  const start = (routes, port, settings = {}) =>
    gateProcess(routes, { ...settings, http: { host: "127.0.0.1", port } });
  const melo = tempFile("melo.txt", `${MELO}\n${MELO.replace("DE", "AT")}`);
  utimesSync(melo, LIST_WRITTEN, LIST_WRITTEN);
  const shared = { kafka: { group }, waivers, lists: { melo } };
  const gates = [await start(ROUTES, ports[0], shared), await start(ROUTES, ports[1], shared)];
  const staging = await start({ input: marked, mode: "observe" }, stagingPort);
  const both = (read) => Promise.all(gates.map(read));
  const metric = async (name, labels = {}) =>
    (await both((gate) => gate.metric(name, labels))).reduce((a, b) => a + b);
  const pauses = async () => (await both((gate) => gate.pauses())).flat().sort();
  await expect
    .poll(() =>
      both(async (gate) => (await gate.samples("consumer_lag_records", { topic: enforced })).length),
    )
    .toEqual([2, 2]);
  await staging.ready();

  // The window opens on a scrape from before the feed.
  const from = await prometheus.moment([...ports, stagingPort]);
  await prometheus.moment(ports);
  for (const [topic, records] of Object.entries(FEED)) await java.produce(topic, records);
  await expect.poll(pauses).toEqual(["fault", "fault", "log-cut"]);
  await java.call("deleteRecords", { topic: expired, before: 4 });
  await expect.poll(() => metric("records_total")).toBe(RECORDS);
  await expect.poll(() => metric("consumer_lag_records")).toBe(7);
  await expect.poll(pauses).toEqual(["fault", "log-cut"]);
  await expect.poll(() => metric("unchecked_fields")).toBe(1);
  await expect.poll(() => metric("unmatched_fields")).toBe(1);
  const upstream = { "transactional.id": uniqueName(), "transaction.timeout.ms": 600_000 };
  await java.produce(blind, [good("open"), good("open")], { properties: upstream, begin: true });
  await expect.poll(() => metric("blocked_records")).toBe(2);
  writeFileSync(waivers, "- [");
  await expect.poll(() => metric("reload_failed")).toBe(2);
  await expect.poll(() => staging.metric("records_total")).toBe(200);
  expect(await both((gate) => gate.metric("records_total", { topic: enforced }))).not.toContain(0);
  const quietFrom = await prometheus.moment([...ports, stagingPort]);

  for (const gate of gates)
    expect(promtool(["check", "metrics"], await (await gate.get("/metrics")).text())).toEqual({
      status: 0,
      output: "",
    });

  const window = await windowFrom(prometheus, from, [...ports, stagingPort]);
  const { to } = window;
  const estimates = estimatesIn(window);
  const ofProcesses = await processFigures(prometheus, window, ports);
  const gateOnly = { job: ["gate"] };

  // A range that the gates are older than, and one that holds their whole life.
  expectEveryPanel(await view(prometheus, window, gateOnly), {
    ...feedFigures({ ...estimates, share: estimates.near }, waivers),
    ...ofProcesses,
  });
  const life = { from: to - HOUR, to, rateMs: to - from };
  const exactly = (figure) => figure;
  const whole = await view(prometheus, life, gateOnly);
  expectEveryPanel(whole, {
    ...feedFigures({ ...estimates, total: exactly, share: exactly }, waivers),
    ...ofProcesses,
  });

  // The figures agree with the topics.
  const lengths = async (topics) => (await Promise.all(topics.map(java.read))).flat().length;
  const writing = ROUTES.filter(({ mode }) => mode !== "observe").map(({ input }) => input);
  expect(await lengths(writing.map((topic) => `${topic}.valid`))).toBe(whole["Forwarded or observed"] - 400);
  expect(await lengths(writing.map((topic) => `${topic}.dlq`))).toBe(whole["Dead-lettered"]);

  // The variables.
  expect(await offers(prometheus)).toEqual({
    namespace: ["staging"],
    job: ["gate", "release-makogate"],
    topic: ROUTES.map(({ input }) => input).sort(),
  });
  expect(await offers(prometheus, { namespace: ["staging"] })).toMatchObject({
    job: ["release-makogate"],
    topic: [marked],
  });
  expect(await view(prometheus, life)).toMatchObject({ "Records in": RECORDS + 200, Instances: 3 });
  expect(await view(prometheus, life, { namespace: ["staging"] })).toMatchObject({
    "Records in": 200,
    // It observes, and so does not repair the ten that have a blank.
    "Error rate": 0.4,
    Instances: 1,
  });
  expect(await view(prometheus, life, { ...gateOnly, topic: [marked, observed] })).toMatchObject({
    "Records in": 600,
    "Dead-lettered": 0,
    "Faulty, not held back": 82,
    "Error rate": 82 / 600,
    "Paused now": 0,
  });

  // With nothing flowing, counts are 0 and shares are empty.
  const idle = await view(prometheus, { from: quietFrom, to }, gateOnly);
  const zero = [
    "Identifiers checked",
    "Faulty records",
    "Records with no identifier",
    "Records in",
    "Lost to retention",
  ];
  for (const title of zero) expect.soft(idle[title], title).toBe(0);
  const empty = [
    "Error rate by type",
    "Types",
    "Causes",
    "Fields at fault",
    "Senders at fault",
    "Fault share by field",
    "Fault share by sender",
    "Repairs a second",
    "Commit time",
  ];
  for (const title of empty) expect.soft(idle[title], title).toEqual({});
  expect(idle["Error rate"]).toBeUndefined();
  expect(idle["Records a second"]).toEqual({ in: 0, "forwarded or observed": 0, "dead-lettered": 0 });

  // The rules understand the real metrics. `observed` has 3% of errors, and raises nothing.
  await expect
    .poll(() => prometheus.alerts("job", "topic", "id_type", "reason"))
    .toEqual([
      `MakogateBlocked gate ${blind}`,
      `MakogateFaultyRecords gate ${marked}`,
      `MakogateFaultyRecords release-makogate ${marked}`,
      `MakogateIdentifierErrorRate gate ${enforced} malo`,
      `MakogateIdentifierErrorRate gate ${enforced} mp`,
      `MakogateIdentifierErrorRate gate ${marked} malo`,
      `MakogateIdentifierErrorRate release-makogate ${marked} malo`,
      "MakogateListStale gate melo",
      `MakogateNoIdentifiers gate ${blind}`,
      `MakogatePartitionPaused gate ${cut} log-cut`,
      `MakogatePartitionPaused gate ${stopped} fault`,
      `MakogateRecordsLost gate ${expired}`,
      "MakogateReloadFailed gate",
      `MakogateUncheckedField gate ${blind} malo`,
      `MakogateUnmatchedField gate ${observed}`,
    ]);
});
