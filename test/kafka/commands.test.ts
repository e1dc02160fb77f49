/** The built command, as a user meets it. */
import { readdirSync } from "node:fs";
import { connect } from "node:net";
import { expect, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { runGate } from "../../src/index.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { cli, spawnCli, tempFile, tempFolder } from "../support/cli.ts";
import { gateFor } from "../support/gate.ts";
import { java, servers, uniqueName } from "../support/java.ts";
import { bad, good, seeded, times } from "../support/records.ts";

const brokers = servers.brokers.join(",");
const run = (...args) =>
  cli(["run", "--port", "0", "--group", uniqueName("g"), "--log-level", "silent", ...args]);

function expectRefusal({ code, stdout, stderr }, pattern) {
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^makogate: [^\n]+\n$/);
  expect(stderr).toMatch(pattern);
}

test("--brokers and --input are enough", async () => {
  const input = await java.createTopic();
  await java.produce(input, [good("a"), bad("b")]);
  const gate = spawnCli(["run", "--brokers", brokers, "--input", input], { env: { MAKOGATE_PORT: "0" } });
  await java.caughtUp("makogate", input);
  gate.child.kill("SIGTERM");

  expect((await gate.ended).code).toBe(0);
  expect([await java.keys(`${input}.valid`), await java.keys(`${input}.dlq`)]).toEqual([["a"], ["b"]]);
});

test("runGate takes the config file's keys, and resolves once it is stopped", async () => {
  const [input, group] = [await java.createTopic(), uniqueName("g")];
  await java.produce(input, [good("a")]);
  const stop = new AbortController();
  const running = runGate(
    {
      kafka: { brokers: servers.brokers, group },
      http: { host: "127.0.0.1", port: 0 },
      log: { level: "silent" },
      routes: [{ input }],
    },
    stop.signal,
  );
  await java.caughtUp(group, input);
  stop.abort();

  await running;
  expect(await java.keys(`${input}.valid`)).toEqual(["a"]);
  await expect(runGate({ kafka: { brokers: [] }, routes: [{ input }] })).rejects.toThrow(
    "kafka.brokers must not be empty.",
  );
});

test("discover samples a topic, and run takes what it prints", async () => {
  const [input, group, random] = [await java.createTopic({ partitions: 2 }), uniqueName("g"), seeded(1)];
  await java.produce(
    input,
    times(50, (n) => ({
      key: `${n}`,
      value: { op: "c", after: { ZZ_LOK: n ? inventId(random, "malo") : "4137" } },
    })),
  );
  const { stdout } = await cli(["discover", "--brokers", brokers, "--input", input]);
  expect(stdout).toContain("ZZ_LOK: malo # 49 of 50 different values");

  spawnCli(["run", "-c", tempFile("c.yaml", stdout), "--port", "0", "--group", group]);
  await java.caughtUp(group, input);
  expect(await java.keys(`${input}.dlq`)).toEqual(["0"]);
  expectRefusal(await cli(["discover", "--brokers", brokers, "--input", "not-there"]), /does not exist/);
});

test("a missing input topic is one sentence and exit 2", async () => {
  expectRefusal(
    await run("--brokers", brokers, "--input", "not-there"),
    /the input topic "not-there" does not exist/,
  );
  await expect(java.describe("not-there.valid")).rejects.toThrow("UnknownTopic");
});

test("a broker that cannot be reached is one sentence and exit 2", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  expectRefusal(await run("--brokers", address, "--input", "x"), `cannot reach Kafka at ${address}`);
});

test("a missing output with createTopics: false is one sentence and exit 2", async () => {
  const input = await java.createTopic();
  expectRefusal(
    await run("--brokers", brokers, "--input", input, "-c", tempFile("c.yaml", "createTopics: false")),
    /the output topic .* does not exist/,
  );
});

test("a compacted dead-letter topic is one sentence and exit 2", async () => {
  const [input, dlq] = [
    await java.createTopic(),
    await java.createTopic({ config: { "cleanup.policy": "compact" } }),
  ];
  expectRefusal(
    await run("--brokers", brokers, "--input", input, "--dlq", dlq),
    /is compacted, which would lose dead letters/,
  );
});

test("a port that is in use is one sentence and exit 2", async () => {
  const input = await java.createTopic();
  const { port } = new URL((await (await gateFor(input)).get("/healthz")).url);
  expectRefusal(await run("--brokers", brokers, "--input", input, "--port", port), /the port is in use/);
});

test("the demo runs on the user's own Kafka, and its figures are those of the topics", async () => {
  const { code, stdout } = await cli([
    "demo",
    "--brokers",
    brokers,
    "--registry",
    servers.registry,
    "--records",
    "1000",
  ]);
  const [valid, dead] = [await java.read("makogate-demo.valid"), await java.read("makogate-demo.dlq")];

  expect(code).toBe(0);
  expect(stdout).toContain(`1,000 records in: ${valid.length} forwarded, ${dead.length} dead-lettered`);
  expect(stdout).toContain(brokers);
  expect(stdout).toMatch(/^Console +none, since this run ends by itself.*--console/m);
  expect(stdout).toContain("From the dead-letter topic:");
  expect(stdout).not.toMatch(/ 0 +0$/m);
  expect(new Set(valid.map(({ value }) => value?.[0]))).toEqual(new Set([0, "{".charCodeAt(0), undefined]));
});

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(Number(port), "127.0.0.1", () => resolve(Boolean(socket.destroy()))).on(
      "error",
      () => resolve(false),
    );
  });

test("the demo's sandbox leaves no server and no file behind, even after SIGKILL", async () => {
  const folder = tempFolder();
  const demo = spawnCli(["demo", "--records", "100000000"], { env: { TMPDIR: folder } });
  await expect.poll(() => demo.output.stdout).toContain("Metrics");
  const ports = [...demo.output.stdout.matchAll(/(?:Kafka|Registry) .*?:(\d+)/g)].map(([, port]) => port);
  expect(await Promise.all(ports.map(isListening))).toEqual([true, true]);

  demo.child.kill("SIGKILL");
  await expect.poll(() => Promise.all(ports.map(isListening))).toEqual([false, false]);
  await expect.poll(() => readdirSync(folder)).toEqual([]);
});
