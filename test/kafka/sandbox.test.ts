/** How the sandbox is chosen, and its path through testcontainers. */
import { homedir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { kafkaImage, dockerEngine as realEngine } from "../../src/sandbox/docker.ts";
import { startKafka } from "../../src/sandbox/kafka.ts";
import { cli, spawnCli, tempFolder } from "../support/cli.ts";
import { dockerEngine } from "../support/docker-engine.ts";
import { javaClient } from "../support/java.ts";

const left = ({ containers }) => containers.filter(({ removed }) => !removed).map(({ role }) => role);

test("a Kafka with the container's settings commits the gate's transactions, on loopback", async () => {
  const engine = await dockerEngine();
  const demo = spawnCli(["demo", "--records", "100000000"], { env: engine.env });
  await expect.poll(() => demo.output.stdout, { timeout: 100_000 }).toContain("Metrics");

  const java = javaClient([/Kafka .*?(127\.0\.0\.1:\d+)/.exec(demo.output.stdout)[1]]);
  await expect.poll(async () => (await java.read("makogate-demo.valid")).length).toBeGreaterThan(0);
  expect(await java.call("transactions", {})).not.toEqual([]);
  await java.call("close", {});

  const bindings = engine.containers.map(({ role, HostConfig }) => [
    role,
    Object.values(HostConfig.PortBindings).flatMap((all) => all.map(({ HostIp }) => HostIp)),
  ]);
  expect(bindings).toEqual(["ryuk", "kafka", "registry"].map((role) => [role, ["127.0.0.1"]]));

  demo.child.kill("SIGINT");
  expect((await demo.ended).code).toBe(0);
  expect(left(engine)).toEqual(["ryuk"]);
});

test.each([
  ["download-hangs", ({ downloads }) => downloads.length > 0, []],
  ["kafka-hangs", ({ containers }) => containers.length > 1, ["ryuk"]],
])("Ctrl-C ends the start in Docker where the %s", async (fault, isWaiting, remaining) => {
  const engine = await dockerEngine(fault);
  const demo = spawnCli(["demo"], { env: engine.env });
  await expect.poll(() => isWaiting(engine)).toBe(true);
  demo.child.kill("SIGINT");
  expect((await demo.ended).code).toBe(0);
  expect(left(engine)).toEqual(remaining);
});

test("without Java the demo turns to Docker, and shows what a dying container printed", async () => {
  const engine = await dockerEngine("kafka-dies");
  const { code, stderr } = await cli(["demo"], {
    env: { ...engine.env, MAKOGATE_SANDBOX: "", PATH: tempFolder() },
  });
  expect(stderr).toMatch(/makogate: Kafka did not start.*Out of memory/s);
  expect([code, left(engine)]).toEqual([2, ["ryuk"]]);
});

test("Java is preferred where both are there", async () => {
  const engine = await dockerEngine();
  const XDG_CACHE_HOME = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const demo = spawnCli(["demo"], { env: { ...engine.env, MAKOGATE_SANDBOX: "", XDG_CACHE_HOME } });
  await expect.poll(() => demo.output.stderr).toContain("Starting Kafka …");
  demo.child.kill("SIGINT");
  expect((await demo.ended).code).toBe(0);
  expect(engine.downloads).toEqual([]);
});

test.each([
  [{ MAKOGATE_SANDBOX: "podman" }, /MAKOGATE_SANDBOX cannot be "podman". Set it to java or docker/],
  [{ MAKOGATE_SANDBOX: "java", PATH: "" }, /MAKOGATE_SANDBOX=java, a local Kafka needs Java 17 or later/],
  [{ TESTCONTAINERS_HOST_OVERRIDE: "127.0.0.2" }, /at 127.0.0.2, and the sandbox uses loopback only/],
])("the demo refuses %o", async (env, message) => {
  const engine = await dockerEngine();
  const { code, stderr } = await cli(["demo"], { env: { ...engine.env, ...env } });
  expect(stderr).toMatch(message);
  expect([code, engine.downloads]).toEqual([2, []]);
});

test.skipIf(await realEngine())("with neither Java nor Docker, the demo says what to install", async () => {
  const { code, stderr } = await cli(["demo"], { env: { PATH: tempFolder(), MAKOGATE_SANDBOX: "" } });
  expect(stderr).toMatch(/needs Java 17 or later and Maven.*, or Docker.*Install either/);
  expect(code).toBe(2);
});

test("the version chooses the image", () => {
  expect(["3.9.1", "4.1.0"].map(kafkaImage)).toEqual([
    "confluentinc/cp-kafka:7.9.1",
    "confluentinc/cp-kafka:8.1.0",
  ]);
  expect(() => kafkaImage("latest")).toThrow('no image is known for Kafka "latest"');
});

test("the signal ends the start on Java", async () => {
  const stop = new AbortController();
  const progress = () => setImmediate(() => stop.abort(new Error("enough")));
  await expect(startKafka({ signal: stop.signal, progress })).rejects.toThrow("enough");
});
