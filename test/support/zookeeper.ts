import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brokerSettings } from "../../src/sandbox/broker-settings.ts";
import { guarded, untilUp } from "../../src/sandbox/guarded.ts";
import { JAVA, kafkaClassPath } from "../../src/sandbox/jars.ts";
import { seesAll } from "../../src/sandbox/kafka.ts";
import { freePort } from "../../src/sandbox/ports.ts";

/** Two brokers of Kafka 3.9, the last version that runs on ZooKeeper, all on loopback. Their IDs are 0 and 1. */
export async function startKafkaOnZooKeeper(properties = {}) {
  const java = [
    ...JAVA,
    "-Xmx512m",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-cp",
    await kafkaClassPath({ version: "3.9.1" }),
  ];
  const home = mkdtempSync(join(tmpdir(), "makogate-zookeeper-"));
  const cleanUp = guarded([], home);
  function start(name, main, settings) {
    const file = join(home, `${name}.properties`);
    writeFileSync(
      file,
      Object.entries(settings)
        .map(([key, value]) => `${key}=${value}\n`)
        .join(""),
    );
    return guarded([...java, main, file]);
  }

  const clientPort = await freePort();
  const zooKeeper = start("zookeeper", "org.apache.zookeeper.server.ZooKeeperServerMain", {
    dataDir: join(home, "zookeeper"),
    clientPort,
    clientPortAddress: "127.0.0.1",
    tickTime: 1000,
    "admin.enableServer": false,
  });
  const brokers = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const servers = brokers.map((address, id) =>
    start(`broker-${id}`, "kafka.Kafka", {
      "broker.id": id,
      listeners: `PLAINTEXT://${address}`,
      "log.dirs": join(home, `broker-${id}`),
      "zookeeper.connect": `127.0.0.1:${clientPort}`,
      "zookeeper.connection.timeout.ms": 60_000,
      ...brokerSettings(brokers.length),
      ...properties,
    }),
  );
  for (const [id, server] of servers.entries())
    await untilUp("Kafka", server, () => seesAll(brokers[id], brokers.length), {});

  async function stop() {
    await Promise.all([...servers, zooKeeper].map((server) => server.stop()));
    await cleanUp.stop();
  }
  return { brokers, servers, stop };
}
