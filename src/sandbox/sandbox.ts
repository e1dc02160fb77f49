/** The one interface behind which the demo, the tests and the benchmark get a real Kafka and a real registry. */
export interface Sandbox {
  readonly brokers: readonly string[];
  /** The URL of the registry's Confluent-compatible API. */
  readonly registry: string;
  stop(): Promise<void>;
}

export interface SandboxOptions {
  /** Broker settings on top of the sandbox's own. */
  readonly properties?: Readonly<Record<string, string>>;
  /** Of Apache Kafka. */
  readonly version?: string | undefined;
  /** Told what is being waited for, about once a second. */
  readonly progress?: (message: string) => void;
  readonly signal?: AbortSignal;
}

/** The message says what to install, or what the server printed before it gave up. */
export class SandboxError extends Error {
  override readonly name = "SandboxError";
}

export const KAFKA_VERSION = "4.4.0";
export const REGISTRY_VERSION = "2.3.1.Final";
export const REGISTRY_PATH = "/apis/ccompat/v6";

/** Starts the registry beside a running Kafka, and stops that Kafka if the registry does not start. */
export async function withRegistry(
  kafka: Omit<Sandbox, "registry">,
  start: () => Promise<{ url: string; stop(): Promise<void> }>,
): Promise<Sandbox> {
  try {
    const registry = await start();
    const stop = async () => void (await Promise.all([kafka.stop(), registry.stop()]));
    return { brokers: kafka.brokers, registry: registry.url, stop };
  } catch (error) {
    await kafka.stop();
    throw error;
  }
}
