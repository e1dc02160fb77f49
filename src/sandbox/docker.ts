/** The sandbox in containers. testcontainers' reaper removes them even if this process is killed. */
import { REGISTRY_PATH, REGISTRY_VERSION, type Sandbox, type SandboxOptions } from "./sandbox.ts";

/** @testcontainers/kafka starts Confluent's images only. This one is Apache Kafka 4.0. */
const KAFKA_IMAGE = "confluentinc/cp-kafka:8.0.0";
const KAFKA_PORT = 9093;
const REGISTRY_PORT = 8080;

/** False too where the optional testcontainers packages are not installed. */
export async function dockerAnswers(): Promise<boolean> {
  try {
    import.meta.resolve?.("@testcontainers/kafka");
    await (await import("testcontainers")).getContainerRuntimeClient();
    return true;
  } catch {
    return false;
  }
}

export async function startInDocker({ properties = {}, progress }: SandboxOptions): Promise<Sandbox> {
  const { GenericContainer, Wait } = await import("testcontainers");
  const { KafkaContainer } = await import("@testcontainers/kafka");
  const settings = { "auto.create.topics.enable": "false", ...properties };
  const environment = Object.entries(settings).map(([name, value]) => [
    `KAFKA_${name.toUpperCase().replaceAll(".", "_")}`,
    value,
  ]);

  progress?.("Starting Kafka and a schema registry in Docker; the first run downloads their images");
  const [kafka, registry] = await Promise.all([
    new KafkaContainer(KAFKA_IMAGE).withKraft().withEnvironment(Object.fromEntries(environment)).start(),
    new GenericContainer(`apicurio/apicurio-registry-mem:${REGISTRY_VERSION}`)
      .withExposedPorts(REGISTRY_PORT)
      .withWaitStrategy(Wait.forHttp(`${REGISTRY_PATH}/subjects`, REGISTRY_PORT))
      .start(),
  ]);
  return {
    brokers: [`${kafka.getHost()}:${kafka.getMappedPort(KAFKA_PORT)}`],
    registry: `http://${registry.getHost()}:${registry.getMappedPort(REGISTRY_PORT)}${REGISTRY_PATH}`,
    stop: async () => void (await Promise.all([kafka.stop(), registry.stop()])),
  };
}
