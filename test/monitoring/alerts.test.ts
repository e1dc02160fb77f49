import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { FAMILIES } from "../../src/identifiers/types.ts";
import { tempFile } from "../support/cli.ts";
import { promtool, RULES } from "./prometheus.ts";

const read = (path) => readFileSync(path, "utf8");
const [gateRules, consoleRules] = RULES.map((file) =>
  parse(read(file)).groups.flatMap((group) => group.rules),
);
const rules = [...gateRules, ...consoleRules];

/** The target labels from a plain scrape config, and from a ServiceMonitor. */
const INSTALLATIONS = [{ job: "gate" }, { job: "release-makogate", namespace: "mako" }];

// A series is [name, labels, a value a minute in promtool's notation].
const topic = "stammdaten";
const metric = (name, values, labels = {}) => [`makogate_${name}`, { topic, ...labels }, values];
const perMinute = (count) => `0+${count}x40`;
const ids = (result, count, labels = {}) =>
  metric("identifiers_total", perMinute(count), { id_type: "malo", result, ...labels });
const records = (verdict, count, labels = {}) =>
  metric("records_total", perMinute(count), { verdict, ...labels });
const without = (count) => metric("records_without_identifiers_total", perMinute(count));
const lag = (values, labels = {}) => metric("consumer_lag_records", values, { partition: "0", ...labels });
const blocked = (values) => metric("blocked_records", values, { partition: "0" });
const reload = (values, labels = {}) => ["makogate_reload_failed", { file: "malo.txt", ...labels }, values];
const paused = (values, labels = {}) =>
  metric("partition_paused", values, { partition: "0", reason: "registry", ...labels });
const lost = (values) => metric("records_lost_to_retention_total", values);
const unchecked = (values, labels = {}) =>
  metric("unchecked_fields", values, { field: "ZZ_LOK", id_type: "malo", ...labels });
const unmatched = (values, labels = {}) =>
  metric("unmatched_fields", values, { field: "netz.code", ...labels });
const reading = (count, labels = {}) =>
  metric("records_total", `0+${count}x100`, { verdict: "valid", ...labels });
const startedAt = (seconds) => ["process_start_time_seconds", {}, `${seconds}x100`];
const alive = (values, labels = {}) => ["makogate_build_info", { version: "1", ...labels }, values];
const ready = (values, labels = {}) => ["makogate_ready", labels, values];
const second = { instance: "b" };
const DAY = 86_400;
const oldest = (values, labels = {}) => metric("oldest_open_case_seconds", values, labels);
const behind = (values, labels = {}) => ["makogate_console_behind_seconds", labels, values];

const CAUSE = { field: "malo_id", code: "number-format" };
const ISU = { source: "ISU" };
const cause = (values, labels = ISU) => metric("cause_faults_total", values, { ...CAUSE, ...labels });
const sent = (values, labels = ISU) => metric("source_records_total", values, labels);
const written = (values, labels = {}) => [
  "makogate_list_modified_timestamp_seconds",
  { id_type: "malo", ...labels },
  values,
];
const flood = (count, who = " from ISU") =>
  `In two minutes, about ${count} records${who} in stammdaten had the fault number-format in the field malo_id.`;

/** A case with `says` fires once, with that description and `labels`. One without stays quiet. */
const CASES = {
  MakogateFlood: {
    "a small sender turns faulty beside a large one, two minutes ago": {
      series: [
        cause("0x28 300 600"),
        sent(perMinute(300)),
        sent(perMinute(90_000), { source: "CRM" }),
        records("valid", 90_000),
        alive("1x40"),
      ],
      labels: { topic, ...CAUSE, sender: "ISU" },
      says: flood(600),
    },
    "a burst between two scrapes, which begins the series": {
      series: [cause("_x30 20000"), sent("50x29 20050"), alive("1x40")],
      labels: { topic, ...CAUSE, sender: "ISU" },
      says: flood(20000),
    },
    "the same burst, eight minutes later": {
      series: [cause("_x22 20000x20"), sent("50x21 20050x20"), alive("1x40")],
      labels: { topic, ...CAUSE, sender: "ISU" },
      says: flood(20000),
    },
    "a backlog from before an instance's first scrape": {
      series: [
        cause("_x30 900"),
        sent("_x30 900"),
        alive("_x30 1"),
        ["process_start_time_seconds", {}, "_x30 1780"],
      ],
      labels: { topic, ...CAUSE, sender: "ISU" },
      says: flood(900),
    },
    "a route with no source": {
      series: [cause(perMinute(300), {}), records("faulty", 300), records("valid", 300), alive("1x40")],
      labels: { topic, ...CAUSE },
      says: flood(600, ""),
    },
    "1% of a busy sender": { series: [cause(perMinute(1000)), sent(perMinute(100_000)), alive("1x40")] },
    "1% of a backlog from before the first scrape": {
      series: [
        cause("_x30 900"),
        sent("_x30 90000"),
        alive("_x30 1"),
        ["process_start_time_seconds", {}, "_x30 1780"],
      ],
    },
    "all of 80 records": { series: [cause(perMinute(40)), sent(perMinute(40)), alive("1x40")] },
    "old faults, after a scrape has failed": {
      series: [
        cause("900x27 stale 900x9"),
        sent("900x27 stale 900x9"),
        alive("1x27 stale 1x9"),
        startedAt(-9000),
      ],
    },
    "a flood that ended a quarter of an hour ago": {
      series: [cause("0+300x15 4500x20"), sent(perMinute(300)), alive("1x40")],
    },
  },
  MakogateIdentifierErrorRate: {
    "10% of one type, on one instance of two": {
      series: [
        ids("valid", 30),
        ids("invalid", 10),
        ids("valid", 60, second),
        ids("valid", 900, { id_type: "mp" }),
      ],
      labels: { topic, id_type: "malo" },
      says: "10% of the malo identifiers in stammdaten were invalid in the last 15 minutes.",
    },
    "4%": { series: [ids("valid", 96), ids("invalid", 4)] },
    "half of 90 identifiers": { series: [ids("valid", 3), ids("invalid", 3)] },
    "warnings only": { series: [ids("warning", 100), ids("invalid", 0)] },
    "no traffic": { series: [ids("valid", 0), ids("invalid", 0)] },
    "values that count under a family": {
      series: FAMILIES.map((id_type) => ids("invalid", 50, { id_type })),
    },
    "old errors and a restart": {
      series: [
        metric("identifiers_total", "9000+100x20 0+100x20", { id_type: "malo", result: "valid" }),
        metric("identifiers_total", "9000x20 0x20", { id_type: "malo", result: "invalid" }),
      ],
    },
  },
  MakogateFaultyRecords: {
    "no record can be read": {
      series: [records("valid", 0), records("faulty", 20)],
      labels: { topic },
      says: "100% of the records in stammdaten were faulty in the last 15 minutes.",
    },
    "20%": { series: [records("valid", 80), records("faulty", 20)] },
    "all of 90 records": { series: [records("valid", 0), records("faulty", 6)] },
  },
  MakogateNoIdentifiers: {
    "nothing found, among many deletes": {
      series: [without(20), records("valid", 200), ids("valid", 0)],
      labels: { topic },
      says: "No identifier was found in 300 records of stammdaten in the last 15 minutes, and hardly any in the rest.",
    },
    "a stray identifier": {
      series: [without(20), ids("valid", 1)],
      labels: { topic },
      says: "No identifier was found in 300 records of stammdaten in the last 15 minutes, and hardly any in the rest.",
    },
    "half of the records have one": { series: [without(20), ids("valid", 20)] },
    "90 records": { series: [without(6), ids("valid", 0)] },
    "only deletes": { series: [without(0), records("valid", 200), ids("valid", 0)] },
  },
  MakogateUncheckedField: {
    "a field whose partition moves to another instance": {
      series: [unchecked("1x22 stale"), unchecked("_x22 1x20", second)],
      labels: { topic, field: "ZZ_LOK", id_type: "malo" },
      says: "The field ZZ_LOK in stammdaten holds identifiers of the type malo, and is not checked.",
    },
    "for ten minutes so far": { series: [unchecked("_x20 1x20")] },
    "a field that has been configured since": { series: [unchecked("1x27 stale")] },
  },
  MakogateUnmatchedField: {
    "missed by the instance that reads, while another stands by": {
      series: [unmatched("1x100"), reading(50), reading(0, second)],
      minute: 90,
      labels: { topic, field: "netz.code" },
      says: "For an hour, no record of stammdaten has had the configured field netz.code.",
    },
    "missed in a nightly load, after which the topic is quiet": {
      series: [unmatched("1x100"), metric("records_total", "0 500x100", { verdict: "valid" })],
      minute: 90,
      labels: { topic, field: "netz.code" },
      says: "For an hour, no record of stammdaten has had the configured field netz.code.",
    },
    "another instance finds it": {
      series: [unmatched("1x100"), reading(50), reading(50, second)],
      minute: 90,
    },
    "a rare field that came after 50 minutes": { series: [unmatched("1x50 stale"), reading(50)], minute: 90 },
  },
  MakogateStalled: {
    "one instance is stuck while another works": {
      series: [
        lag("500x40"),
        records("valid", 0),
        lag("90x40", { ...second, partition: "1" }),
        records("valid", 50, second),
      ],
      labels: { topic },
      says: "500 offsets of stammdaten wait for an instance that commits none of them.",
    },
    "a backlog that is being worked off": {
      series: [lag("9000-10x40"), records("valid", 0), records("faulty", 10)],
    },
    "a quiet input": { series: [lag("0x40"), records("valid", 0)] },
    "a first record after a long quiet": { series: [lag("0x28 1 1"), records("valid", 0)] },
    "a paused partition": { series: [lag("500x40"), records("valid", 0), paused("1x40")] },
  },
  MakogateBlocked: {
    "records pile up behind a transaction, at a lag of 0": {
      series: [blocked("0x10 5+5x30"), lag("0x40")],
      labels: { topic, partition: "0" },
      says: "100 offsets in partition 0 of stammdaten cannot be read until a transaction ends.",
    },
    "a busy producer hangs, and nothing follows": {
      series: [blocked("9 4 8 3x40")],
      labels: { topic, partition: "0" },
      says: "3 offsets in partition 0 of stammdaten cannot be read until a transaction ends.",
    },
    "a busy producer always has one open": { series: [blocked("10+10x4 ".repeat(8).trim())] },
    "for five minutes so far": { series: [blocked("0x24 7x10")] },
    "one that has ended": { series: [blocked("7x28 0x10")] },
  },
  MakogateDisconnected: {
    "one instance of two": {
      series: [ready("1x20 0x20"), ready("1x40", second)],
      labels: {},
      says: "Instances without a Kafka session: 1.",
    },
    "for three minutes so far": { series: [ready("1x26 0x10")] },
    "an outage that is over": { series: [ready("0x20 1x20")] },
  },
  MakogatePartitionPaused: {
    "a pause that moves to another instance": {
      series: [paused("_x22 1x5 stale"), paused("_x28 1x10", second)],
      labels: { topic, partition: "0", reason: "registry" },
      says: "Partition 0 of stammdaten is paused: registry.",
    },
    "a pause of three minutes so far": { series: [paused("_x27 1x3")] },
    "a pause that is over": { series: [paused("1x27 stale")] },
  },
  MakogateRecordsLost: {
    "a loss in a running gate": {
      series: [lost("0x69 12x20"), startedAt(-9000)],
      minute: 80,
      labels: { topic },
      says: "Retention removed about 12 unread offsets of stammdaten in the last hour.",
    },
    "a loss from before the first scrape": {
      series: [lost("_x20 40x20"), startedAt(1190)],
      labels: { topic },
      says: "Retention removed about 40 unread offsets of stammdaten in the last hour.",
    },
    "a loss of more than an hour ago": { series: [lost("40x100"), startedAt(0)], minute: 70 },
    "a start with no loss": { series: [lost("0x40"), startedAt(0)] },
  },
  MakogateReloadFailed: {
    "on one instance of two": {
      series: [reload("0x20 1x20"), reload("0x40", second), reload("0x40", { file: "waivers.csv" })],
      labels: { file: "malo.txt" },
      says: "malo.txt is broken, missing or too short. Instances that go on with an older version: 1.",
    },
    "for three minutes so far": { series: [reload("0x26 1x10")] },
    "a file that has been corrected": { series: [reload("1x27 0x10")] },
  },
  MakogateListStale: {
    "one instance of two has a list of four days ago": {
      series: [written(`${5400 - 4 * DAY}x100`), written("0x100", second)],
      minute: 90,
      labels: { id_type: "malo" },
      says: "The list of the type malo that is in force was written 4d 0h 0m 0s ago.",
    },
    "two days": { series: [written(`${-2 * DAY}x100`)], minute: 90 },
    "an old list that has been renewed": { series: [written(`${-4 * DAY}x80 4800x20`)], minute: 90 },
  },
  MakogateAbsent: {
    "gone, while another installation runs": {
      series: [alive("1x20 stale"), alive("1x40", { job: "other", namespace: "other" })],
      labels: {},
      says: "Prometheus has no metrics from makogate (job JOB).",
    },
    "gone, while its console runs": {
      series: [alive("1x20 stale"), behind("1x40", second)],
      labels: {},
      says: "Prometheus has no metrics from makogate (job JOB).",
    },
    "never seen": { series: [["up", {}, "0x40"]], says: "Prometheus has no metrics from makogate." },
    "gone for more than a day": {
      series: [alive("1x5 stale")],
      minute: 1500,
      every: "30m",
      says: "Prometheus has no metrics from makogate.",
    },
    "one instance of two is gone": { series: [alive("1x10 stale"), alive("1x40", second)] },
    "an upgrade with a gap": {
      series: [alive("1x25 stale"), alive("_x29 1x10", { ...second, version: "2" })],
    },
    "gone for three minutes so far": { series: [alive("1x26 stale")] },
  },
  MakogateOldCases: {
    "eight days in one topic of two, as two consoles say": {
      series: [oldest(`${8 * DAY}x40`), oldest(`${8 * DAY}x40`, second), oldest("60x40", { topic: "other" })],
      labels: { topic },
      says: "The oldest open case of stammdaten has been open for 8d 0h 0m 0s.",
    },
    "six days": { series: [oldest(`${6 * DAY}+60x40`)] },
    "an old case that has been closed, which leaves a new one": { series: [oldest(`${8 * DAY}x27 60x10`)] },
    "the last case has been closed": { series: [oldest(`${8 * DAY}x27 stale`)] },
  },
  MakogateConsoleBehind: {
    "Kafka has been away for 25 minutes": {
      series: [behind("0x4 0+60x35")],
      labels: {},
      says: "The console has not read its topics to their ends for 25m 0s.",
    },
    "a first build of 18 minutes so far": { series: [behind("_x12 0+60x30")] },
    "it has caught up": { series: [behind("0+60x28 1x10")] },
  },
  MakogateConsoleAbsent: {
    "gone, while its gate and another installation's console run": {
      series: [behind("1x10 stale"), alive("1x40", second), behind("1x40", { job: "other" })],
      labels: {},
      says: "Prometheus has no metrics from the console (job JOB).",
    },
    "an installation that has none": { series: [alive("1x40")] },
    "a new Pod after ten minutes": { series: [behind("1x10 stale"), behind("_x21 1x20", second)] },
    "removed more than a day ago": { series: [behind("1x5 stale")], minute: 1500, every: "30m" },
  },
};

function ruleTest(rule, { series, minute = 30, labels, says }, target) {
  const selector = (name, own) =>
    `${name}{${Object.entries({ instance: "a", ...target, ...own }).map(([label, value]) => `${label}="${value}"`)}}`;
  const alert = {
    exp_labels: { ...rule.labels, ...(labels && { ...target, ...labels }) },
    exp_annotations: { ...rule.annotations, description: says?.replace("JOB", target.job) },
  };
  return {
    name: `job ${target.job}`,
    interval: "1m",
    input_series: series.map(([name, own, values]) => ({ series: selector(name, own), values })),
    alert_rule_test: [{ alertname: rule.alert, eval_time: `${minute}m`, exp_alerts: says ? [alert] : [] }],
  };
}

test("promtool accepts the rules", () => {
  expect(promtool(["check", "rules", "--lint-fatal", ...RULES])).toMatchObject({ status: 0 });
});

test("each alert of the console has its section in the runbook, and its row in the table of alerts", () => {
  const sections = [...read("docs/run/runbook.md").matchAll(/^### (\w+)$/gm)].map(([, name]) => name);
  expect(sections).toEqual(consoleRules.map(({ alert }) => alert));
  for (const { alert, annotations } of consoleRules) {
    expect(annotations.runbook).toBe(`docs/run/runbook.md#${alert.toLowerCase()}`);
    expect(read("docs/run/monitoring.md")).toContain(`[${alert}](runbook.md#${alert.toLowerCase()})`);
  }
});

for (const rule of rules) {
  const cases = Object.entries(CASES[rule.alert] ?? {});

  test(`${rule.alert} is tried both firing and quiet`, () => {
    expect(new Set(cases.map(([, { says }]) => Boolean(says)))).toEqual(new Set([true, false]));
  });

  for (const [name, given] of cases) {
    test(`${rule.alert} ${given.says ? "fires" : "stays quiet"}: ${name}`, () => {
      const tests = INSTALLATIONS.map((target) => ruleTest(rule, given, target));
      const file = tempFile(
        "tests.yaml",
        JSON.stringify({ rule_files: RULES, evaluation_interval: given.every ?? "1m", tests }),
      );
      const { status, output } = promtool(["test", "rules", file]);
      expect(status, output).toBe(0);
    });
  }
}
