import { afterAll } from "vitest";
import { startKafka } from "../../src/sandbox/kafka.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { javaClient } from "./java.ts";

/** A broker for the tests of one file. `client` may do anything, and whoever logs in on `port` only what is granted to `User:least`. */
export async function guardedBroker() {
  const port = await freePort();
  const broker = await startKafka({
    listeners: () => [{ name: "SASL", protocol: "SASL_PLAINTEXT", port }],
    properties: {
      "listener.name.sasl.sasl.enabled.mechanisms": "PLAIN",
      "listener.name.sasl.plain.sasl.jaas.config":
        'org.apache.kafka.common.security.plain.PlainLoginModule required user_least="secret";',
      "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
      "super.users": "User:ANONYMOUS",
    },
  });
  const client = javaClient(broker.brokers);
  afterAll(async () => {
    await client.call("close", {});
    await broker.stop();
  });

  return { port, client };
}
