/** Apache Kafka on Java, on loopback, in KRaft mode. Every node is a broker and a controller. */
import { mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Connector, DEFAULT_TIMEOUTS } from "../kafka/cluster.ts";
import { brokerSettings } from "./broker-settings.ts";
import { type Guarded, guarded, runToEnd, untilUp } from "./guarded.ts";
import { JAVA, kafkaClassPath } from "./jars.ts";
import { freePort, LOOPBACK } from "./ports.ts";
import type { SandboxOptions } from "./sandbox.ts";

export interface Listener {
  readonly name: string;
  readonly protocol: string;
  readonly port: number;
  /** The port that clients are told, where a proxy stands in front. */
  readonly advertised?: number;
}

export interface KafkaOptions extends SandboxOptions {
  readonly nodes?: number;
  /** Java's command, where the sandbox's own flags for short runs will not do. */
  readonly java?: readonly string[];
  /** A node's listeners beside the plain one, all on loopback. */
  readonly listeners?: (id: number) => readonly Listener[];
}

export interface KafkaNode {
  readonly address: string;
  /** Where its logs lie. */
  readonly folder: string;
  /** The running process. */
  server: Guarded;
  /** Starts it again after it was stopped or killed. */
  restart(): void;
}

export interface LocalKafka {
  readonly brokers: readonly string[];
  /** Node IDs count from 1. */
  readonly nodes: readonly KafkaNode[];
  stop(): Promise<void>;
}

const CLUSTER_ID = "bWFrb2dhdGUtc2FuZGJveA";

function settings(
  id: number,
  ports: readonly { broker: number; controller: number }[],
  folder: string,
  others: readonly Listener[],
) {
  const { broker = 0, controller = 0 } = ports[id - 1] ?? {};
  const open: Listener[] = [{ name: "PLAINTEXT", protocol: "PLAINTEXT", port: broker }, ...others];
  const all = [...open, { name: "CONTROLLER", protocol: "PLAINTEXT", port: controller }];
  return {
    "process.roles": "broker,controller",
    "node.id": id,
    "controller.quorum.voters": ports
      .map(({ controller }, index) => `${index + 1}@${LOOPBACK}:${controller}`)
      .join(","),
    listeners: all.map(({ name, port }) => `${name}://${LOOPBACK}:${port}`).join(","),
    "advertised.listeners": open
      .map(({ name, port, advertised = port }) => `${name}://${LOOPBACK}:${advertised}`)
      .join(","),
    "listener.security.protocol.map": all.map(({ name, protocol }) => `${name}:${protocol}`).join(","),
    "inter.broker.listener.name": "PLAINTEXT",
    "controller.listener.names": "CONTROLLER",
    "log.dirs": folder,
    ...brokerSettings(ports.length),
  };
}

/** Whether the broker answers, and knows of that many nodes. */
export async function seesAll(address: string, nodes: number): Promise<boolean> {
  const cluster = await new Connector({
    brokers: [address],
    clientId: "makogate-sandbox",
    timeouts: DEFAULT_TIMEOUTS,
    warn() {},
  }).connect();
  const { brokers } = await cluster.seed.call("metadata", []).finally(cluster.close);
  return brokers.length === nodes;
}

export async function startKafka(options: KafkaOptions = {}): Promise<LocalKafka> {
  const java = [
    ...(options.java ?? JAVA),
    "-Xmx1g",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-cp",
    await kafkaClassPath(options),
  ];
  const ports: { broker: number; controller: number }[] = [];
  while (ports.length < (options.nodes ?? 1))
    ports.push({ broker: await freePort(), controller: await freePort() });

  const home = await mkdtemp(join(tmpdir(), "makogate-kafka-"));
  const cleanUp = guarded([], home);
  const nodes: KafkaNode[] = [];
  async function stop(): Promise<void> {
    await Promise.all(nodes.map(({ server }) => server.stop()));
    await cleanUp.stop();
  }

  async function prepare(id: number): Promise<() => KafkaNode> {
    const folder = join(home, `node-${id}`);
    const file = `${folder}.properties`;
    const lines = Object.entries({
      ...settings(id, ports, folder, options.listeners?.(id) ?? []),
      ...options.properties,
    }).map(([name, value]) => `${name}=${value}\n`);
    await writeFile(file, lines.join(""));
    await runToEnd(
      "Starting Kafka",
      [...java, "kafka.tools.StorageTool", "format", "-t", CLUSTER_ID, "-c", file],
      options,
    );
    const start = () => guarded([...java, "kafka.Kafka", file]);
    return () => ({
      address: `${LOOPBACK}:${ports[id - 1]?.broker}`,
      folder,
      server: start(),
      restart() {
        this.server = start();
      },
    });
  }

  try {
    for (const start of await Promise.all(ports.map((_, index) => prepare(index + 1)))) nodes.push(start());
    for (const { address, server } of nodes)
      await untilUp("Kafka", server, () => seesAll(address, nodes.length), options);
    return { brokers: nodes.map(({ address }) => address), nodes, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
