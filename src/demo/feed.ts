/** Writes the demo's events to the input topic, as a producer with a schema registry would. */
import { setTimeout as sleep } from "node:timers/promises";
import { publishedSchema } from "../config/package.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { Topic } from "../kafka/topics.ts";
import { demoEvents } from "./events.ts";
import { type AddRecord, INPUT, openWriter, recordAdder } from "./producing.ts";

const TICK_MS = 100;
const RECORDS_PER_TICK = 20;
const RECORDS_PER_TRANSACTION = 500;

export const feedAdder = (registryUrl: string | undefined): Promise<AddRecord> =>
  recordAdder(registryUrl, INPUT, {
    "change-event": publishedSchema("change-event"),
    "paket-entry": publishedSchema("paket-entry"),
  });

/**
 * Sends `records` as fast as it can, or with no number at a pace that can be watched, until `signal` aborts.
 * Returns how many it sent.
 */
export async function feed(
  cluster: Cluster,
  topic: Topic,
  add: AddRecord,
  records: number | undefined,
  signal: AbortSignal,
): Promise<number> {
  const writer = await openWriter(cluster);
  const events = demoEvents(Math.random);

  let sent = 0;
  while (sent !== records && !signal.aborted) {
    const until =
      records === undefined ? sent + RECORDS_PER_TICK : Math.min(records, sent + RECORDS_PER_TRANSACTION);
    for (; sent < until; sent++) await add(writer, topic, { ...events.next().value, timestamp: Date.now() });
    await writer.commit();
    if (records === undefined) await sleep(TICK_MS);
  }
  return sent;
}
