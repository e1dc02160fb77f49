import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { planRoutes } from "../../src/routing/plan.ts";

const NAMES = [
  [{}, ["a.valid", "a.dlq", "a.dlq.redriven", "makogate.a.memory", "makogate.observe.a.memory"]],
  [
    { output: "ok.{input}", dlq: "bad-{input}-v2", findings: "{input}_{input}" },
    ["ok.a", "bad-a-v2", "bad-a-v2.redriven", "a_a"],
  ],
  [{ output: "clean", dlq: "dead", findings: "found" }, ["clean", "dead", "dead.redriven", "found"]],
];

// A route that observes today may have enforced yesterday, and its topics are still there.
const cases = ["enforce", "mark", "observe"].flatMap((mode) =>
  ["a", "a|b"].flatMap((input) => NAMES.map(([names, own]) => [{ input, mode, ...names }, own])),
);

test.each(cases)("no pattern matches a topic of the route %j", (route, own) => {
  const config = configSchema.parse({
    kafka: { brokers: ["kafka:9092"] },
    routes: [{ input: ".*", output: "rest", dlq: "rest-dead" }, route],
  });
  const plans = planRoutes(config, ["a", "other", ...own]);
  expect(plans.map(({ input }) => input)).toEqual(["a", "other"]);
});
