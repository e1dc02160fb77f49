import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { validate } from "../../src/config/validate.ts";
import { startGate } from "../../src/gate/gate.ts";
import { jsonLines, spawnCli, tempFile } from "./cli.ts";
import { java, uniqueName } from "./java.ts";

function configFor(routes, { kafka = {}, client = java, ...rest }) {
  return {
    kafka: { brokers: client.brokers, group: uniqueName("g"), recheckIntervalMs: 300, ...kafka },
    http: { host: "127.0.0.1", port: 0 },
    routes: [routes].flat().map((route) => (typeof route === "string" ? { input: route } : route)),
    ...rest,
  };
}

function endpoints(port) {
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  /** The lines of /metrics with this name and these labels. */
  async function samples(name, labels = {}) {
    const lines = (await (await get("/metrics")).text()).split("\n");
    return lines.filter(
      (line) =>
        new RegExp(`^makogate_${name}[{ ]`).test(line) &&
        Object.entries(labels).every(([label, value]) => line.includes(`${label}="${value}"`)),
    );
  }
  return {
    get,
    samples,
    metric: async (name, labels = {}) =>
      (await samples(name, labels)).reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0),
    pauses: async () => (await samples("partition_paused")).map((line) => /reason="(.*?)"/.exec(line)[1]),
    ready: () => expect.poll(async () => (await get("/readyz")).status).toBe(200),
  };
}

/** Runs a gate in this process until the test is over. `routes` are routes or input topics. */
export async function gateFor(routes, options = {}) {
  const config = validate(configSchema, configFor(routes, options));
  const { client = java } = options;
  const logs = [];
  const abort = new AbortController();
  const gate = await startGate(
    config,
    abort.signal,
    pino({ level: "debug", base: undefined }, { write: (line) => logs.push(JSON.parse(line)) }),
  );
  const stop = () => {
    abort.abort();
    return gate.stopped;
  };
  onTestFinished(stop);
  const { group } = config.kafka;
  return {
    ...endpoints(gate.port),
    group,
    logs,
    stop,
    caughtUp: (topic = config.routes[0].input) => client.caughtUp(group, topic),
  };
}

/** Runs the built `makogate run` as a process of its own. */
export async function gateProcess(routes, { node = [], ...options } = {}) {
  const config = configFor(routes, { log: { level: "debug" }, ...options });
  const running = spawnCli(["run", "-c", tempFile("makogate.yaml", JSON.stringify(config))], { node });
  const logs = () => jsonLines(running.output.stderr.replace(/[^\n]*$/, ""));
  await expect.poll(() => running.output.stderr).toMatch(/"msg":"started"}\n/);
  return {
    ...running,
    ...endpoints(logs().find(({ msg }) => msg === "started").port),
    group: config.kafka.group,
    logs,
  };
}

/** Writes the records to a new topic, lets a gate work it off, and returns what Java's consumer then reads. */
export async function throughGate(records, { route = {}, topic = {}, properties = {}, ...options } = {}) {
  const input = await java.createTopic(topic);
  await java.produce(input, records, { properties });
  const gate = await gateFor({ input, ...route }, options);
  await gate.caughtUp();
  const { output = `${input}.valid`, dlq = `${input}.dlq` } = route;
  return { input, gate, valid: await java.read(output), dead: await java.read(dlq) };
}

export const keysOf = (records) => records.map(({ key }) => key?.toString() ?? null);
export const findingsOf = (record) => JSON.parse(record.header("__makogate.errors.findings"));
