/** Whatever happens: nothing lost, nothing doubled, order kept, no good record dead-lettered, and no help needed. */
import { setTimeout as sleep } from "node:timers/promises";
import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import { expect, test } from "vitest";
import { servers, uniqueName } from "../support/java.ts";
import { API } from "../support/kafka-proxy.ts";
import { registryProxy } from "../support/proxy.ts";
import { MALO, times } from "../support/records.ts";
import { client, kafka, LONG, proxy, random, SECRET, shuffled, underLoad } from "./rig.ts";

const rounds = (faults) => times(LONG ? 2 : 1, () => shuffled(faults)).flat();
const statuses = (gates, path) => Promise.all(gates.map(async (gate) => (await gate.get(path)).status));

test("gates are killed, frozen, started and stopped", async () => {
  const { gates, startGate, fault, verify } = await underLoad({ gates: 3, threads: [2], aborting: true });
  const takeOne = () => gates.splice(Math.floor(random() * gates.length), 1)[0];
  const join = () => fault("a gate joins", async () => gates.push(await startGate()));

  for (const signal of rounds(["SIGKILL", "SIGTERM", ...(LONG ? ["SIGSTOP"] : [])])) {
    const gate = takeOne();
    if (signal === "SIGSTOP") {
      await fault("a gate is frozen for 25 s", async () => {
        gate.child.kill(signal);
        await sleep(25_000);
        gate.child.kill("SIGCONT");
        gates.push(gate);
      });
      continue;
    }
    await fault(`a gate gets ${signal}`, async () => {
      gate.child.kill(signal);
      expect((await gate.ended).code).toBe(signal === "SIGTERM" ? 0 : null);
    });
    await join();
  }
  await verify();
});

test("a frozen gate wakes with its transaction still open, after another has taken its partitions", async () => {
  // Kafka does not time this transaction out, so nothing but the group's generation can stop its commit.
  const { input, remembered, gates, group, fault, verify } = await underLoad({
    kafka: { timeouts: { session: 6000, transaction: 120_000 } },
  });
  for (const [gate, other] of rounds([gates])) {
    await fault("a gate is frozen past its session, within its transaction", async () => {
      // It is stopped with records written and no offsets sent, which would make the other wait.
      await new Promise((resolve) => {
        const own = gate.logs().findLast(({ transactionalId }) => transactionalId).transactionalId;
        proxy.hook = (api, side, frame) => {
          if (api !== API.AddOffsetsToTxn || side !== "request" || !frame.includes(own)) return;
          gate.child.kill("SIGSTOP");
          proxy.hook = undefined;
          resolve();
        };
      });
      await expect.poll(() => client.call("members", { group })).toEqual([6, 6]);
      for (const topic of [input, remembered]) {
        const before = await other.metric("records_total", { topic });
        await expect.poll(() => other.metric("records_total", { topic })).toBeGreaterThan(before + 100);
      }
      gate.child.kill("SIGCONT");
    });
  }
  await verify();
});

test("connections are cut at each step", async () => {
  const { gates, fault, verify } = await underLoad();
  const restores = () =>
    gates.flatMap((gate) => gate.logs()).filter(({ msg }) => msg === "restored the memory");
  const restoredAtFirst = restores().length;
  const inTransaction = [
    "Fetch",
    "AddPartitionsToTxn",
    "Produce",
    "AddOffsetsToTxn",
    "TxnOffsetCommit",
    "EndTxn",
    "Heartbeat",
  ];
  const inOpening = LONG ? ["InitProducerId", "JoinGroup", "SyncGroup", "OffsetFetch"] : [];

  for (const [step, side] of rounds(
    [...inTransaction, ...inOpening].flatMap((step) => [
      [step, "request"],
      [step, "answer"],
    ]),
  )) {
    await fault(`the ${side} of ${step} is cut`, async () => {
      const cut = proxy.cutNext(API[step], side);
      if (inOpening.includes(step)) proxy.cutAll();
      await cut;
    });
  }
  expect(restores()).toHaveLength(restoredAtFirst);
  await verify();
});

test("the registry fails just as a new schema turns up", async () => {
  const front = await registryProxy(servers.registry);
  const { gates, load, fault, verify } = await underLoad({
    registry: { url: front.url, username: "gate", password: SECRET },
  });
  const registry = new SchemaRegistry({ host: servers.registry });
  const answer = (status, body) => (_, response) => response.writeHead(status).end(body);
  const failures = {
    "is down": (request) => request.socket.destroy(),
    "is slow": () => {},
    "answers 401": answer(401, '{"error_code":40101}'),
    "answers 500": answer(500, '{"error_code":50001}'),
    "answers HTML": answer(404, "<html>"),
  };

  for (const [name, failure] of rounds(Object.entries(failures))) {
    const schema = JSON.stringify({
      type: "record",
      name: uniqueName().replace("-", "_"),
      fields: [{ name: "malo", type: "string" }],
    });
    const { id } = await registry.register({ type: "AVRO", schema }, { subject: uniqueName() });
    await fault(`the registry ${name}`, async () => {
      front.fault = failure;
      load.use(await registry.encode(id, { malo: MALO }));
      await expect
        .poll(async () => (await Promise.all(gates.map((gate) => gate.pauses()))).flat())
        .toEqual(times(6, () => "registry"));
      front.fault = undefined;
    });
  }
  await verify();
});

test("brokers are killed and frozen, leaders move, and the whole cluster goes down", async () => {
  const { input, remembered, group, gates, fault, verify } = await underLoad();
  const inSync = () =>
    expect.poll(() => client.call("inSync", {}), { timeout: 120_000, interval: 300 }).toBe(true);

  const kill = async (node) => {
    await node.server.stop();
    await sleep(12_000);
    node.restart();
  };
  const freeze = async (node) => {
    const pid = await node.server.pid;
    process.kill(pid, "SIGSTOP");
    await sleep(15_000);
    process.kill(pid, "SIGCONT");
  };
  const blows = kafka.nodes.flatMap((node, index) => [
    [`broker ${index + 1} is killed for 12 s`, () => kill(node)],
    [`broker ${index + 1} is frozen for 15 s`, () => freeze(node)],
  ]);
  // Broker 1 is the gates' first bootstrap broker.
  for (const [name, inject] of shuffled(LONG ? blows : blows.slice(0, 2))) {
    await fault(name, inject);
    await inSync();
  }

  for (const topic of rounds([input, `${input}.valid`, `${input}.dlq`, `${group}.${remembered}.memory`])) {
    await fault("a leader moves", async () => {
      const partition = Math.floor(random() * 6);
      const before = (await client.describe(topic)).leaders[partition];
      await expect
        .poll(
          async () => {
            await client.call("moveLeader", { topic, partition });
            return (await client.describe(topic)).leaders[partition];
          },
          { interval: 500 },
        )
        .not.toBe(before);
    });
  }

  await fault("the whole cluster is killed and started again", async () => {
    await Promise.all(kafka.nodes.map(({ server }) => server.stop()));
    await expect.poll(() => statuses(gates, "/readyz")).toEqual([503, 503]);
    await sleep(LONG ? 40_000 : 2000);
    expect([await statuses(gates, "/healthz"), await statuses(gates, "/readyz")]).toEqual([
      [200, 200],
      [503, 503],
    ]);
    for (const node of kafka.nodes) node.restart();
    await inSync();
  });
  await verify();
});
