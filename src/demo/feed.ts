/** Writes the demo's events to the input topic, as a producer with a schema registry would. */
import { setTimeout as sleep } from "node:timers/promises";
import { publishedSchema } from "../config/package.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { Topic } from "../kafka/topics.ts";
import { type DemoEvent, demoEvents } from "./events.ts";
import { addRecord, avroEncoder, INPUT, openWriter } from "./producing.ts";

const TICK_MS = 100;
const RECORDS_PER_TICK = 20;
const RECORDS_PER_TRANSACTION = 500;

type Encode = (event: DemoEvent) => Promise<Buffer | null>;

export async function encoder(registryUrl: string | undefined): Promise<Encode> {
  const asJson: Encode = async ({ value }) => value && Buffer.from(JSON.stringify(value));
  if (!registryUrl) return asJson;

  const register = (name: NonNullable<DemoEvent["schema"]>) =>
    avroEncoder(registryUrl, `${INPUT}-${name}`, publishedSchema(name));
  const asAvro = {
    "change-event": await register("change-event"),
    "paket-entry": await register("paket-entry"),
  };
  return (event) => (event.schema ? asAvro[event.schema](event.value) : asJson(event));
}

/**
 * Sends `records` as fast as it can, or with no number at a pace that can be watched, until `signal` aborts.
 * Returns how many it sent.
 */
export async function feed(
  cluster: Cluster,
  topic: Topic,
  encode: Encode,
  records: number | undefined,
  signal: AbortSignal,
): Promise<number> {
  const writer = await openWriter(cluster);
  const events = demoEvents(Math.random);

  let sent = 0;
  while (sent !== records && !signal.aborted) {
    const until =
      records === undefined ? sent + RECORDS_PER_TICK : Math.min(records, sent + RECORDS_PER_TRANSACTION);
    for (; sent < until; sent++) {
      const event = events.next().value;
      addRecord(writer, topic, { ...event, value: await encode(event), timestamp: Date.now() });
    }
    await writer.commit();
    if (records === undefined) await sleep(TICK_MS);
  }
  return sent;
}
