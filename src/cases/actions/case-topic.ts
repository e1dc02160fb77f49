/** What an action writes to the case topic, so that it does not keep a record that nobody is going to send. All else there is the gate's. */
import { randomUUID } from "node:crypto";
import { TRANSACTIONAL_ID } from "../../decisions/write.ts";
import { headerBlock, WireRecord } from "../../kafka/codec/record.ts";
import { groupBy } from "../../kafka/partition.ts";
import type { Topic } from "../../kafka/topics.ts";
import { Writer } from "../../kafka/writer.ts";
import { sentence } from "../../messages/messages.ts";
import { PARTITION } from "../../routing/case-topic.ts";
import { HEADER, omittedHeader } from "../../routing/headers.ts";
import { closedRecord, keptKey, openRecord } from "../../state/cases/entries.ts";
import { originalNamed } from "../../state/cases/ledger.ts";
import { jsonRecord, outgoingOf } from "../../state/log.ts";
import type { FaultyRecord } from "../model/record.ts";
import { visitAt } from "../sync/fetch.ts";
import type { RouteInput } from "../sync/input.ts";
import type { Sync } from "../sync/sync.ts";
import { TopicWatcher } from "./sending/topic-watcher.ts";

/** Undefined where there is none, or the writer lacks the right. Its cases are right all the same. */
export async function writableCaseTopic(
  sync: Sync,
  input: RouteInput,
  writer: Writer,
): Promise<Topic | undefined> {
  const { topic } = sync.topicOf("cases", input);
  if (!topic || (await writer.mayWrite(topic.name))) return topic;
  sync.client.reporter.notice(sentence((m) => m.actions.caseTopicIsReadOnly(topic.name)));
  return undefined;
}

/** No later record closes a case of no object, so its redrive does. */
export function closeCase(
  writer: Writer,
  topic: Topic,
  { id, gate, timestamp, count }: FaultyRecord,
  now: number,
): void {
  const first = originalNamed(id);
  if (!gate?.entry || !first) return;
  const open = {
    offset: first.offset,
    firstSeen: first.timestamp,
    lastSeen: timestamp,
    records: count,
    traits: "",
  };
  writer.add(
    topic,
    PARTITION.closed,
    outgoingOf(closedRecord(first, open, gate.entry.traits, { closedAt: now, closedBy: "redrive" })),
  );
  writer.add(topic, PARTITION.records, outgoingOf(jsonRecord(keptKey(id, 1), null)));
  writer.add(topic, PARTITION.open, outgoingOf(openRecord(first, gate.entry.name, undefined)));
}

/**
 * Writes each kept record again without its value. The gate may write a later record under the same key meanwhile, so
 * the partition is read to beyond our own, and the transaction is aborted if one has turned up.
 */
export async function removeKeptValues(records: readonly FaultyRecord[], sync: Sync): Promise<void> {
  const { client } = sync;
  const held = records.filter(({ gate, state }) => gate?.keptAt !== undefined && state.isHeld);
  for (const [name, own] of groupBy(held, ({ topic }) => topic)) {
    const input = sync.input(name) as RouteInput;
    const writer = await Writer.open(client.cluster, TRANSACTIONAL_ID + randomUUID());
    const topic = await writableCaseTopic(sync, input, writer);
    if (!topic) continue;
    const emptied = new Map<string, ReturnType<typeof outgoingOf>>();
    const places = own.map(({ gate }) => ({
      topic: topic.name,
      partition: PARTITION.records,
      offset: gate?.keptAt ?? 0,
    }));
    await visitAt(client, places, (_, { key, value, headers }) => {
      if (!value || headers.some((header) => `${header.key}` === HEADER.omitted)) return;
      const record = WireRecord.of({ key, value: Buffer.alloc(0), headers }, 0);
      emptied.set(`${key}`, { ...outgoingOf(record), added: headerBlock([omittedHeader(value)]) });
    });

    const read = sync
      .topicOf("cases", input)
      .ranges.filter(({ partition }) => partition === PARTITION.records);
    const watcher = new TopicWatcher(client, read, ({ records }) => {
      for (const kept of records) {
        const ours = emptied.get(`${kept.key}`)?.record;
        if (ours && kept.headerText(HEADER.offset) !== ours.headerText(HEADER.offset))
          emptied.delete(`${kept.key}`);
      }
    });
    for (let count = -1; count !== emptied.size; ) {
      if (count >= 0) await writer.abort();
      count = emptied.size;
      for (const outgoing of emptied.values()) writer.add(topic, PARTITION.records, outgoing);
      await writer.flush();
      await watcher.catchUp();
    }
    await writer.commit();
  }
}
