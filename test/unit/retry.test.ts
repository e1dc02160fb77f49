import { expect, test } from "vitest";
import { CODE, KafkaError } from "../../src/kafka/errors.ts";
import { backOffMs, withReconnect } from "../../src/kafka/retry.ts";

function recording() {
  const connections = [];
  return { connections, connect: async (closed) => connections.push(closed) };
}

test("an unknown error, and one with no answer, call for new connections", () => {
  const codes = [undefined, 999, CODE.CONCURRENT_TRANSACTIONS, CODE.INVALID_PRODUCER_EPOCH];
  expect(codes.map((code) => new KafkaError("", code).retry)).toEqual([
    "reconnect",
    "reconnect",
    "same-broker",
    "never",
  ]);
});

test("the back-off doubles up to its limit", () => {
  expect([1, 2, 3, 4, 5000].map((failures) => backOffMs(failures, 50, 300))).toEqual([
    50, 100, 200, 300, 300,
  ]);
});

test("each attempt has its own connections, which are closed before the next begins", async () => {
  const connector = recording();
  const closed = () => connector.connections.map(({ aborted }) => aborted);
  const attempt = async (number) => (number < 3 ? Promise.reject(new KafkaError("")) : closed());
  expect(await withReconnect(connector, new AbortController().signal, attempt, () => 0)).toEqual([
    true,
    true,
    false,
  ]);
  expect(closed()).toEqual([true, true, true]);
});

test("a caller gives up by throwing", async () => {
  const connector = recording();
  const giveUp = ({ message }) => {
    throw new Error(`gave up: ${message}`);
  };
  const attempt = () => Promise.reject(new KafkaError("down"));
  await expect(withReconnect(connector, new AbortController().signal, attempt, giveUp)).rejects.toThrow(
    "gave up: down",
  );
  expect(connector.connections.map(({ aborted }) => aborted)).toEqual([true]);
});

test("a stop ends the wait, and nothing connects again", async () => {
  const [connector, stop] = [recording(), new AbortController()];
  const waitAnHour = () => {
    setImmediate(() => stop.abort());
    return 3_600_000;
  };
  const attempt = () => Promise.reject(new KafkaError("down"));
  await expect(withReconnect(connector, stop.signal, attempt, waitAnHour)).rejects.toThrow("aborted");
  expect(connector.connections).toHaveLength(1);
});
