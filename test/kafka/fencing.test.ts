import { expect, onTestFinished, test } from "vitest";
import { NO_HEADERS, WireRecord } from "../../src/kafka/codec/record.ts";
import { committedOffsets, Membership } from "../../src/kafka/group.ts";
import { describeTopics } from "../../src/kafka/topics.ts";
import { Writer } from "../../src/kafka/writer.ts";
import { connector } from "../support/connector.ts";
import { java, uniqueName } from "../support/java.ts";

test("a member of an old generation cannot commit, and its records never show", async () => {
  const [name, group, transactionalId] = [await java.createTopic(), uniqueName("g"), uniqueName("tx")];
  const over = new AbortController();
  onTestFinished(() => over.abort());
  const cluster = await connector().connect(over.signal);
  const topic = (await describeTopics(cluster, [name])).get(name);
  const membership = new Membership(group);
  const old = await membership.join(cluster, new Map([[name, 1]]), over.signal);
  const current = await membership.join(cluster, new Map([[name, 2]]), over.signal);
  expect(current.generation).toBeGreaterThan(old.generation);

  async function commitAs(member, key, offset) {
    const writer = await Writer.open(cluster, transactionalId);
    const record = WireRecord.of({ key: Buffer.from(key), value: null, headers: [] }, Date.now());
    writer.add(topic, 0, { record, added: NO_HEADERS, timestamp: record.timestamp, codec: "none" });
    await writer.commit({ member, positions: [{ topic: name, partition: 0, offset }] });
  }
  await expect(commitAs(old, "zombie", 7)).rejects.toThrow("ILLEGAL_GENERATION");
  await commitAs(current, "owner", 3);

  expect(await java.keys(name)).toEqual(["owner"]);
  expect(await committedOffsets(cluster, group, [{ topic: name, partition: 0 }])).toEqual([
    { topic: name, partition: 0, offset: 3 },
  ]);
});

test.each([
  ["succeeds", "commit", ["first", "second"]],
  ["succeeds", "abort", ["first"]],
  ["fails", "commit", []],
])("what is added while a commit %s belongs to the next transaction: %s", async (outcome, then, keys) => {
  const [name, transactionalId] = [await java.createTopic(), uniqueName("tx")];
  const cluster = await connector().connect();
  onTestFinished(cluster.close);
  const topic = (await describeTopics(cluster, [name])).get(name);
  const writer = await Writer.open(cluster, transactionalId);
  function add(key) {
    const record = WireRecord.of({ key: Buffer.from(key), value: null, headers: [] }, Date.now());
    writer.add(topic, 0, { record, added: NO_HEADERS, timestamp: record.timestamp, codec: "none" });
  }
  const settled = (work) => (outcome === "fails" ? expect(work).rejects.toThrow() : work);
  if (outcome === "fails") await Writer.open(cluster, transactionalId);

  add("first");
  const commit = writer.commit();
  add("second");
  await settled(commit);
  await settled(writer[then]());
  expect(await java.keys(name)).toEqual(keys);
});
