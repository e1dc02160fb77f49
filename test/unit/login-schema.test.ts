import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { validate } from "../../src/config/validate.ts";

const load = (sasl) =>
  validate(configSchema, {
    kafka: { brokers: ["kafka:9092"], sasl: { mechanism: "oauthbearer", ...sasl } },
    routes: [{ input: "a" }],
  });
const [tokenUrl, tokenFile] = ["https://login.example/token", "token"];
const plain = { mechanism: "plain", username: "u", password: "p" };

test.each([
  { tokenFile },
  { tokenFile, tokenUrl },
  { tokenFile, tokenUrl, clientId: "gate", scope: "s", audience: "a" },
  { tokenUrl, clientId: "gate", clientSecret: "s", audience: "a" },
])("the login %j is accepted", (sasl) => {
  expect(load(sasl).kafka.sasl).toMatchObject(sasl);
});

test.each([
  [{}, "kafka.sasl.tokenUrl is missing."],
  [{ tokenUrl, clientId: "gate" }, "kafka.sasl.clientSecret is missing."],
  [
    { tokenFile, tokenUrl, clientSecretFile: "s" },
    "kafka.sasl.clientSecretFile cannot stand beside tokenFile.",
  ],
  [{ tokenFile, audience: "a" }, "kafka.sasl.audience needs tokenUrl"],
  [{ tokenFile, clientId: "gate" }, "kafka.sasl.clientId needs tokenUrl"],
  [{ ...plain, tokenFile }, "kafka.sasl.tokenFile needs mechanism: oauthbearer."],
])("the login %j is refused", (sasl, message) => {
  expect(() => load(sasl)).toThrow(message);
});
