import { dockerAnswers, startInDocker } from "./docker.ts";
import { hasJavaAndMaven } from "./jars.ts";
import { startKafka } from "./kafka.ts";
import { startRegistry } from "./registry.ts";
import { type Sandbox, SandboxError, type SandboxOptions } from "./sandbox.ts";

/** In containers where a Docker engine answers, else on Java. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  if (await dockerAnswers()) return startInDocker(options);
  if (!(await hasJavaAndMaven())) {
    throw new SandboxError(
      "a local Kafka needs Java 17 or later and Maven (Debian: apt install default-jdk-headless maven; macOS: brew install maven), or Docker with the packages testcontainers and @testcontainers/kafka. Install either, or use your own Kafka with --brokers.",
    );
  }

  const kafka = await startKafka(options);
  try {
    const registry = await startRegistry(options);
    const stop = async () => void (await Promise.all([kafka.stop(), registry.stop()]));
    return { brokers: kafka.brokers, registry: registry.url, stop };
  } catch (error) {
    await kafka.stop();
    throw error;
  }
}
