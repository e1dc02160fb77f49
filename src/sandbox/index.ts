import { dockerEngine, startInDocker } from "./docker.ts";
import { hasJavaAndMaven } from "./jars.ts";
import { startKafka } from "./kafka.ts";
import { startRegistry } from "./registry.ts";
import { type Sandbox, SandboxError, type SandboxOptions, withRegistry } from "./sandbox.ts";

const NEEDS = {
  java: "Java 17 or later and Maven (Debian: apt install default-jdk-headless maven; macOS: brew install maven)",
  docker: "Docker with the packages testcontainers and @testcontainers/kafka",
};

/** On Java where it is installed, else in containers. `MAKOGATE_SANDBOX` chooses one of the two. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const chosen = process.env.MAKOGATE_SANDBOX || undefined;
  if (chosen !== undefined && chosen !== "java" && chosen !== "docker")
    throw new SandboxError(`MAKOGATE_SANDBOX cannot be ${JSON.stringify(chosen)}. Set it to java or docker.`);

  if (chosen !== "docker" && (await hasJavaAndMaven()))
    return withRegistry(await startKafka(options), () => startRegistry(options));
  const engine = chosen === "java" ? undefined : await dockerEngine();
  if (engine) return startInDocker(engine, options);
  throw new SandboxError(
    chosen
      ? `with MAKOGATE_SANDBOX=${chosen}, a local Kafka needs ${NEEDS[chosen]}. Install that, unset the variable, or use your own Kafka with --brokers.`
      : `a local Kafka needs ${NEEDS.java}, or ${NEEDS.docker}. Install either, or use your own Kafka with --brokers.`,
  );
}
