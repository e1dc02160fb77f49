/** The sandbox in containers. testcontainers' reaper removes them even if this process is killed. */
import { once } from "node:events";
import { PassThrough, type Readable } from "node:stream";
import type { ContainerRuntimeClient, GenericContainer } from "testcontainers";
import { brokerSettings } from "./broker-settings.ts";
import { tailOf, untilUp } from "./guarded.ts";
import { seesAll } from "./kafka.ts";
import { LOOPBACK } from "./ports.ts";
import { registryAnswers } from "./registry.ts";
import {
  REGISTRY_PATH,
  REGISTRY_VERSION,
  type Sandbox,
  SandboxError,
  type SandboxOptions,
  withRegistry,
} from "./sandbox.ts";

const KAFKA_PORT = 9093;
const REGISTRY_PORT = 8080;

/** Undefined where no engine answers, or the optional testcontainers packages are not installed. */
export async function dockerEngine(): Promise<ContainerRuntimeClient | undefined> {
  try {
    import.meta.resolve?.("@testcontainers/kafka");
    return await (await import("testcontainers")).getContainerRuntimeClient();
  } catch {
    return undefined;
  }
}

/**
 * @testcontainers/kafka starts Confluent's images only, whose 7.x is Apache Kafka 3.x and whose 8.x is 4.x.
 * They appear some months after Apache's release, so the default is older than the one on Java.
 */
export function kafkaImage(version = "4.0.0"): string {
  const [, major, rest] = /^([34])(\.\d+\.\d+)$/.exec(version) ?? [];
  if (!major)
    throw new SandboxError(`no image is known for Kafka "${version}". Give a version such as 3.9.1.`);
  return `confluentinc/cp-kafka:${Number(major) + 4}${rest}`;
}

/** The image reads `_` as a dot, `__` as an underscore and `___` as a hyphen. */
const variableFor = (setting: string) =>
  `KAFKA_${setting.toUpperCase().replaceAll("_", "__").replaceAll("-", "___").replaceAll(".", "_")}`;

/**
 * testcontainers publishes ports on every address, and takes no signal. Both are put right in the client
 * that it shares, since nothing else reaches the reaper's container or a download.
 */
function confine({ container, info }: ContainerRuntimeClient, signal: AbortSignal | undefined): void {
  const { host, hostIps } = info.containerRuntime;
  if (!hostIps.some(({ address }) => address === LOOPBACK)) {
    throw new SandboxError(
      `the Docker engine publishes its ports at ${host}, and the sandbox uses loopback only. Install Java 17 or later and Maven, or use your own Kafka with --brokers.`,
    );
  }
  const { dockerode } = container;
  const { createContainer, pull } = Object.getPrototypeOf(dockerode);
  Object.assign(dockerode, {
    createContainer(options: Parameters<typeof container.create>[0]) {
      signal?.throwIfAborted();
      const bindings: object[] = Object.values<object[]>(options.HostConfig?.PortBindings ?? {}).flat();
      for (const binding of bindings) Object.assign(binding, { HostIp: LOOPBACK });
      return createContainer.call(dockerode, options);
    },
    async pull(image: string, options: object) {
      const download: Readable = await pull.call(dockerode, image, { ...options, abortSignal: signal });
      // testcontainers listens for the end alone.
      return download.on("error", () => download.emit("end"));
    },
  });
}

async function startContainer(
  name: string,
  container: GenericContainer,
  port: number,
  isUp: (address: string) => Promise<boolean>,
  options: SandboxOptions,
): Promise<{ address: string; stop(): Promise<void> }> {
  const { Wait } = await import("testcontainers");
  const log = new PassThrough();
  const server = { exited: once(log, "end"), output: tailOf([log]) };
  options.signal?.throwIfAborted();
  options.progress?.(`Starting ${name} in Docker; the first run downloads its image`);
  const started = await container
    .withExposedPorts(port)
    // `untilUp` does the waiting, since it can be aborted.
    .withWaitStrategy(Wait.forAll([]))
    .withLogConsumer((stream) => stream.pipe(log))
    .start()
    .catch((error: Error) => {
      options.signal?.throwIfAborted();
      throw new SandboxError(`Docker could not start ${name}: ${error.message.trim()}`);
    });
  const address = `${LOOPBACK}:${started.getMappedPort(port)}`;
  const stop = async () => void (await started.stop());
  await untilUp(name, { ...server, stop }, () => isUp(address), options);
  return { address, stop };
}

export async function startInDocker(
  engine: ContainerRuntimeClient,
  options: SandboxOptions,
): Promise<Sandbox> {
  const { GenericContainer } = await import("testcontainers");
  const { KafkaContainer } = await import("@testcontainers/kafka");
  confine(engine, options.signal);
  const settings = Object.entries({ ...brokerSettings(1), ...options.properties });
  const broker = new KafkaContainer(kafkaImage(options.version))
    .withKraft()
    .withEnvironment(Object.fromEntries(settings.map(([name, value]) => [variableFor(name), value])));
  const urlAt = (address: string) => `http://${address}${REGISTRY_PATH}`;

  const kafka = await startContainer("Kafka", broker, KAFKA_PORT, (address) => seesAll(address, 1), options);
  return withRegistry({ brokers: [kafka.address], stop: kafka.stop }, async () => {
    const { address, stop } = await startContainer(
      "the schema registry",
      new GenericContainer(`apicurio/apicurio-registry-mem:${REGISTRY_VERSION}`),
      REGISTRY_PORT,
      (address) => registryAnswers(urlAt(address)),
      options,
    );
    return { url: urlAt(address), stop };
  });
}
