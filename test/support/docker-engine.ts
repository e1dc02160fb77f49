/**
 * A stand-in for a Docker engine, with as much of its API as testcontainers uses. For Confluent's image it
 * starts the real Kafka on Java, with the container's variables as its settings and no others.
 */
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { guarded, runToEnd } from "../../src/sandbox/guarded.ts";
import { JAVA, kafkaClassPath } from "../../src/sandbox/jars.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { tempFolder } from "./cli.ts";
import { servers } from "./java.ts";

/** What the image's `env_to_props` does. Of two variables with one name, the later counts. */
function settingsFrom(variables) {
  const settings = variables.flatMap((variable) => {
    const [, name, value] = /^KAFKA_(\w+)=(.*)$/.exec(variable) ?? [];
    const setting = name?.toLowerCase().replace(/_{1,3}/g, ({ length }) => "._-"[length - 1]);
    return setting ? [[setting, value]] : [];
  });
  return Object.fromEntries(settings);
}

/** The container's own addresses and its data folder are all that is changed. */
async function runKafka({ Env, port }, script, folder) {
  const exported = [...script.matchAll(/^export (.*)$/gm)].map(([, variable]) => variable);
  const ports = { 9092: await freePort(), 9093: port, 9094: await freePort() };
  const lines = Object.entries({ ...settingsFrom([...Env, ...exported]), "log.dirs": join(folder, "data") })
    .map(([name, value]) => `${name}=${value}\n`)
    .join("")
    .replace(/(?:0\.0\.0\.0|localhost):(909\d)\b/g, (_, inner) => `127.0.0.1:${ports[inner]}`);
  const file = join(folder, "kafka.properties");
  writeFileSync(file, lines);

  const java = [...JAVA, "-Xmx512m", "-cp", await kafkaClassPath({ version: process.env.KAFKA_VERSION })];
  const cluster = Env.find((variable) => variable.startsWith("CLUSTER_ID=")).split("=")[1];
  await runToEnd("Formatting", [...java, "kafka.tools.StorageTool", "format", "-t", cluster, "-c", file], {});
  return guarded([...java, "kafka.Kafka", file]);
}

function logFrame(line) {
  const frame = Buffer.from(`\x01\0\0\0\0\0\0\0${line}\n`);
  frame.writeUInt32BE(frame.length - 8, 4);
  return frame;
}

/** `fault` is "download-hangs", "kafka-hangs" or "kafka-dies". `env` points a command at this engine. */
export async function dockerEngine(fault = undefined) {
  const folder = tempFolder();
  const containers = [];
  const downloads = [];

  async function answer(request, response) {
    const { pathname, searchParams } = new URL(request.url, "http://engine");
    const [, kind, id, action] = pathname.split("/");
    const body = await text(request);
    const reply = (status, json = undefined) => response.writeHead(status).end(JSON.stringify(json));
    const container = containers[id];

    if (kind === "info") return reply(200, {});
    if (kind === "images" && id === "create") {
      downloads.push(`${searchParams.get("fromImage")}:${searchParams.get("tag")}`);
      return response.writeHead(200)[fault === "download-hangs" ? "write" : "end"]("{}\n");
    }
    if (kind === "images") return reply(404, { message: "No such image" });
    if (id === "json") return reply(200, []);
    if (id === "create") {
      const options = JSON.parse(body);
      const role = /ryuk|kafka|registry/.exec(options.Image)[0];
      // The reaper only has to accept a connection, and the tests' own registry stands for the image's.
      const port = { ryuk: server.address().port, registry: new URL(servers.registry).port }[role];
      containers.push({ ...options, role, port: port ?? (await freePort()), logs: [], removed: false });
      return reply(201, { Id: `${containers.length - 1}` });
    }
    if (action === "json") {
      const ports = Object.entries(container.HostConfig.PortBindings).map(([inner, [{ HostIp }]]) => [
        inner,
        [{ HostIp: HostIp ?? "", HostPort: `${container.port}` }],
      ]);
      const NetworkSettings = { Ports: Object.fromEntries(ports), Networks: {} };
      return reply(200, { Config: { Hostname: "localhost" }, State: { Running: true }, NetworkSettings });
    }
    if (action === "logs") {
      container.logs.push(response);
      return response.writeHead(200).write(logFrame("Started. Waiting for script..."));
    }
    if (action === "archive") {
      if (fault === "kafka-dies") for (const log of container.logs) log.end(logFrame("Out of memory"));
      if (!fault) container.kafka = await runKafka(container, body, folder);
      return reply(200);
    }
    if (action === "stop") {
      await container.kafka?.stop();
      for (const log of container.logs) log.end();
    }
    if (request.method === "DELETE") container.removed = true;
    return reply(204);
  }

  const server = createServer(answer).on("clientError", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await Promise.all(containers.map(({ kafka }) => kafka?.stop()));
  });
  // With a home of its own, no settings file of the user's can name another engine.
  const env = {
    DOCKER_HOST: `tcp://127.0.0.1:${server.address().port}`,
    DOCKER_CONFIG: folder,
    HOME: folder,
    TMPDIR: folder,
    MAKOGATE_SANDBOX: "docker",
  };
  return { env, containers, downloads };
}
