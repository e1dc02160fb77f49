/** Fails if the parts of kafkajs move that `kafkajs-adapter.ts` reaches for. */
import { createHook } from "node:async_hooks";
import { once } from "node:events";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { CODE } from "../../src/kafka/errors.ts";
import { Reader } from "../../src/kafka/reader.ts";
import { connector } from "../support/connector.ts";
import { java } from "../support/java.ts";

/** Records the timers and sockets made from here on. */
function watchResources() {
  const made = [];
  const hook = createHook({
    init: (_id, type, _trigger, resource) => made.push({ type, resource }),
  }).enable();
  onTestFinished(() => void hook.disable());
  return (wanted) => made.filter(({ type }) => type === wanted).map(({ resource }) => resource);
}

test("kafkajs is the version that the adapter was written for", () => {
  expect(createRequire(import.meta.url)("kafkajs/package.json").version).toBe("2.2.4");
});

test("one missing topic does not hide the others, and is not created", async () => {
  const topic = await java.createTopic({ partitions: 2 });
  const cluster = await connector().connect();
  const layouts = await cluster.layouts([topic, `${topic}-absent`]).finally(cluster.close);
  expect(Object.fromEntries(layouts)).toEqual({
    [topic]: { name: topic, partitions: 2, replicas: 1 },
    [`${topic}-absent`]: CODE.UNKNOWN_TOPIC_OR_PARTITION,
  });
});

test("an idle connection runs no 1 ms timer", async () => {
  const cluster = await connector().connect();
  const made = watchResources();
  await sleep(100).finally(cluster.close);
  expect(made("Timeout").filter((timer) => timer._idleTimeout < 50)).toEqual([]);
});

test("a hundred sessions abandoned in mid-request leave no socket or timer, and never connect again", async () => {
  const topic = await java.createTopic();
  const made = watchResources();
  const sockets = () => process.getActiveResourcesInfo().filter((type) => type === "TCPSocketWrap").length;
  const before = sockets();

  for (let session = 0; session < 100; session++) {
    const cluster = await connector().connect();
    await cluster.layouts([topic]);
    const reader = new Reader(cluster, "read_committed");
    reader.seek({ topic, partition: 0, offset: 0 });
    await reader.poll(session % 10);
    cluster.close();
    await expect(cluster.layouts([topic])).rejects.toThrow(/the session has ended|Not connected/);
  }
  await expect.poll(sockets).toBeLessThanOrEqual(before);
  await expect
    .poll(() => made("Timeout").filter((timer) => timer._repeat === 100 && !timer._destroyed))
    .toEqual([]);
});

test("a bootstrap broker that accepts connections and never answers is got past", async () => {
  const silent = createServer((socket) => socket.resume().on("error", () => {}));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void silent.close());
  const cluster = await connector([`127.0.0.1:${silent.address().port}`, ...java.brokers], {
    connection: 1000,
    request: 1000,
  }).connect();
  expect((await cluster.seed.call("metadata", ["any"]).finally(cluster.close)).brokers).toHaveLength(1);
});

test("a server of another kind is named as such", async () => {
  const web = createServer((socket) =>
    socket
      .on("error", () => {})
      .resume()
      .write("HTTP/1.1 400 Bad Request\r\n\r\n"),
  );
  await once(web.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void web.close());
  await expect(connector([`127.0.0.1:${web.address().port}`]).connect()).rejects.toThrow(
    "the answer is not Kafka's",
  );
});
