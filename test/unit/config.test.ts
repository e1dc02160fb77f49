// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the config's own variables look like this
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/load.ts";
import { checkRoutes, planRoutes } from "../../src/routing/plan.ts";
import { tempFile } from "../support/cli.ts";

const KAFKA = "kafka:\n  brokers: [a:1]\n";
const load = (yaml, flags = {}, environment = {}) =>
  loadConfig({ config: tempFile("c.yaml", yaml), ...flags }, environment);

test("brokers and an input are enough", () => {
  expect(loadConfig({ brokers: "a:1, b:2", input: "t" }, {})).toMatchObject({
    kafka: { brokers: ["a:1", "b:2"], group: "makogate" },
    http: { port: 9464 },
    routes: [{ input: "t", output: "{input}.valid", dlq: "{input}.dlq", mode: "enforce", format: "auto" }],
  });
});

test("flags beat variables, which beat the file", () => {
  const yaml = `${KAFKA}  group: file\nhttp: { port: 1 }\nroutes: [{ input: file, mode: mark, fields: { zz: malo } }]`;
  const environment = {
    MAKOGATE_GROUP: "variable",
    MAKOGATE_PORT: "2",
    MAKOGATE_INPUT: "variable",
    MAKOGATE_UNHEARD_OF: "x",
  };
  expect(load(yaml, { port: "3" }, environment)).toMatchObject({
    kafka: { group: "variable" },
    http: { port: 3 },
    routes: [{ input: "variable", mode: "mark", fields: { zz: { type: "malo" } } }],
  });
});

test("there is one thread, unless the file, a variable or the flag says otherwise", () => {
  const yaml = `${KAFKA}threads: 2\nroutes: [{ input: a }]`;
  const variable = { MAKOGATE_THREADS: "3" };
  const configs = [
    loadConfig({ brokers: "a:1", input: "t" }, {}),
    load(yaml),
    load(yaml, {}, variable),
    load(yaml, { threads: "4" }, variable),
  ];
  expect(configs.map(({ threads }) => threads)).toEqual([1, 2, 3, 4]);
  for (const threads of ["0", "1.5", "65", "all"])
    expect(() => load(yaml, { threads })).toThrow("--threads: threads must");
});

test("the variable that Kubernetes sets for a Service is not a port", () => {
  expect(loadConfig({ brokers: "a:1", input: "t" }, { MAKOGATE_PORT: "tcp://service:9464" }).http.port).toBe(
    9464,
  );
});

test("variables are expanded, and cannot change the structure", () => {
  const yaml =
    "# ${UNSET}\nkafka:\n  brokers: ${BROKERS}\n  group: g-${GROUP}\n  clientId: ${ID}\nhttp:\n  port: ${PORT:-81}\nroutes: [{ input: ${TOPIC} }]";
  expect(load(yaml, {}, { BROKERS: "a:1,b:2", GROUP: "x: {y} #z", ID: "123", TOPIC: "t" })).toMatchObject({
    kafka: { brokers: ["a:1", "b:2"], group: "g-x: {y} #z", clientId: "123" },
    http: { port: 81 },
    routes: [{ input: "t" }],
  });
});

test("--input picks one of several routes, and --mode applies to all", () => {
  const yaml = `${KAFKA}routes: [{ input: a }, { input: b, output: c }]`;
  expect(load(yaml, { input: "b" }).routes).toMatchObject([{ output: "c" }]);
  expect(load(yaml, { mode: "observe" }).routes).toMatchObject([{ mode: "observe" }, { mode: "observe" }]);
  expect(() => load(yaml, { output: "x" })).toThrow(
    "--output: the config file has 2 routes. Choose one with --input.",
  );
  expect(() => load(yaml, { input: "x" })).toThrow('none of the 2 routes in the config file reads "x"');
});

test.each([
  ["routes:\n  - input: a\n    ouput: b", ':5: unknown key "ouput" in routes[0]. Did you mean "output"?'],
  ["routes:\n  - imput: a", ':4: unknown key "imput" in routes[0]. Did you mean "input"?'],
  [
    "annotate: none\nroutes: [{ input: a }]",
    ':3: unknown key "annotate" in the config. It belongs at routes[].annotate.',
  ],
  [
    "routes:\n  - input: a\n    fields:\n      zz: mallo",
    ':6: routes[0].fields.zz cannot be "mallo". Did you mean "malo"?',
  ],
  [
    "routes:\n  - input: a\n    fields:\n      zz:\n        type: malo\n        requried: true",
    ':8: unknown key "requried" in routes[0].fields.zz. Did you mean "required"?',
  ],
  [
    "routes:\n  - input: a\n    severity:\n      legacy_form: error",
    ':6: unknown key "legacy_form" in routes[0].severity. Did you mean "legacy-form"?',
  ],
  ["routes:\n  - input: a\n    mode: strict", ":5: routes[0].mode must be one of: enforce, mark, observe."],
  ["routes:\n  - input: a b", ":4: routes[0].input must be a topic's name"],
  ["routes:\n  - output: a", ":4: routes[0].input is missing."],
  ["routes: a", ":3: routes must be a list."],
  ["http:\n  port: many\nroutes: [{ input: a }]", ":4: http.port must be a number."],
  ["routes:\n  - input: ${TOPIC}", ":4: the variable TOPIC is not set."],
  ["routes:\n  - input: a\n    fields:\n      ${FIELD}: malo", ':6: the key "${FIELD}" holds a variable'],
  ["routes: [{ input: a, fields: { 'x.${F:-y}': malo } }]", ':3: the key "x.${F}" holds a variable'],
  ["${SECTION}: {}", ':3: the key "${SECTION}" holds a variable'],
  ["routes: [\n", "this is not valid YAML"],
])("%j is refused with its line", (yaml, message) => {
  expect(() => load(KAFKA + yaml)).toThrow(message);
});

test.each([
  [{ input: "t" }, {}, "no brokers are set. Give --brokers host:port"],
  [{ brokers: "a:1" }, {}, "no input topic is set"],
  [{ brokers: "localhost", input: "t" }, {}, "--brokers: kafka.brokers[0] must be host:port"],
  [
    { brokers: "a:1", input: "t" },
    { MAKOGATE_MODE: "observ" },
    'MAKOGATE_MODE: routes[0].mode cannot be "observ". Did you mean "observe"?',
  ],
  [
    { brokers: "a:1", input: "t", registry: "localhost:8081" },
    {},
    "--registry: registry.url must be an http or https URL",
  ],
  [{ config: "absent.yaml" }, {}, 'cannot read the config file "absent.yaml": there is no such file.'],
])("%j is refused with its origin", (flags, environment, message) => {
  expect(() => loadConfig(flags, environment)).toThrow(message);
});

const routesOf = (routes) => load(`${KAFKA}routes: ${JSON.stringify(routes)}`).routes;

test.each([
  [[{ input: "a", output: "a" }], "would read its own records again"],
  [
    [
      { input: "a", output: "b" },
      { input: "b", dlq: "a" },
    ],
    "would read its own records again",
  ],
  [[{ input: "a.*", output: "{input}" }], "would read its own records again"],
  [[{ input: "a", output: "x", dlq: "x" }], '"x" is both the output and the dlq topic'],
  [[{ input: "a" }, { input: "a", output: "b" }], 'two routes read "a"'],
])("the routes %j are refused", (routes, message) => {
  expect(() => checkRoutes(routesOf(routes))).toThrow(message);
});

test("a pattern matches neither Kafka's own topics nor what any route writes", () => {
  const routes = routesOf([
    { input: ".*", findings: "found" },
    { input: "a", output: "clean" },
  ]);
  const plans = planRoutes({ routes, kafka: { group: "g" } }, [
    "__consumer_offsets",
    "a",
    "clean",
    "a.dlq",
    "b",
    "b.valid",
    "gone.dlq",
    "found",
  ]);
  expect(plans.map(({ input, output }) => `${input}>${output}`)).toEqual(["a>clean", "b>b.valid"]);
});
