import { expect, test } from "vitest";
import { Metrics } from "../../src/telemetry/metrics.ts";
import { Tally } from "../../src/telemetry/tally.ts";
import { times } from "../support/records.ts";

const VALID = { valid: true, ids: [], findings: [] };
const faulty = (...codes) => ({
  valid: false,
  ids: [],
  findings: codes.map((code) => ({ severity: "error", problem: { code } })),
});

function metricsWith(maxSources) {
  const metrics = new Metrics("0", { maxFields: 1, maxSources }, { partitions: () => [], ready: () => true });
  return {
    commit(...records) {
      const tally = new Tally();
      for (const [sender, verdict] of records) tally.blame(verdict, sender);
      metrics.add({ tallies: new Map([["in", tally]]), seconds: 0 });
    },
    async by(name, label) {
      const { values } = await metrics.registry.getSingleMetric(`makogate_${name}`).get();
      return Object.fromEntries(values.map(({ labels, value }) => [labels[label], value]));
    },
  };
}

test("a sender has one label for its records and its faults, and clean senders leave room for a faulty one", async () => {
  const { commit, by } = metricsWith(1);
  commit(["a", VALID], ["b", VALID]);
  commit(["c", VALID], ["c", faulty("length")], ["d", faulty("length")], ["d", VALID]);
  commit(["a", faulty("length")], ["c", VALID]);

  expect(await by("source_records_total", "source")).toEqual({ a: 2, c: 3, other: 3 });
  expect(await by("source_faults_total", "source")).toEqual({ a: 1, c: 1, other: 1 });
});

test("a record counts once among the causes, by its first error", async () => {
  const { commit, by } = metricsWith(1);
  commit([undefined, faulty("length", "prefix")]);

  expect(await by("cause_faults_total", "code")).toEqual({ length: 1 });
  expect(await by("source_records_total", "source")).toEqual({});
});

test("the causes have a bounded number of series, and one that goes on keeps its own", async () => {
  const { commit, by } = metricsWith(5000);
  for (const sender of times(2500, String)) commit([sender, faulty("length")], ["flood", faulty("length")]);

  const causes = await by("cause_faults_total", "source");
  expect(Object.keys(causes)).toHaveLength(2000);
  expect([causes.flood, causes[0], causes[2499]]).toEqual([2500, undefined, 1]);
});
