/** Creates the history's topics, and turns its entries into records for them. */
import type { Cluster } from "../../kafka/cluster.ts";
import type { Topic } from "../../kafka/topics.ts";
import type { Writer } from "../../kafka/writer.ts";
import { ensureTopic, recordAdder } from "../producing.ts";
import { dlqOf, type Input, MARKTLOKATIONEN, MESSLOKATIONEN, VERTRAEGE } from "./routes.ts";
import { type HistoryRecord, MESSLOKATION_SCHEMA } from "./senders.ts";

/** Kafka goes by the records' own times, and would delete most of these within minutes. */
const KEEP = { "retention.ms": "-1", "message.timestamp.type": "CreateTime" };

export interface Producer {
  readonly topics: Readonly<Record<Input, Topic>>;
  /** Adds them to the writer's open transaction. */
  add(writer: Writer, entries: readonly HistoryRecord[]): Promise<void>;
}

export async function openProducer(cluster: Cluster, registryUrl: string | undefined): Promise<Producer> {
  const add = await recordAdder(registryUrl, MESSLOKATIONEN, { value: MESSLOKATION_SCHEMA });
  async function create(input: Input): Promise<Topic> {
    // A gate's output inherits the input's retention, but a dead-letter topic that it creates keeps 90 days.
    await ensureTopic(cluster, dlqOf(input), KEEP);
    return ensureTopic(cluster, input, KEEP);
  }
  const topics = {
    [MARKTLOKATIONEN]: await create(MARKTLOKATIONEN),
    [MESSLOKATIONEN]: await create(MESSLOKATIONEN),
    [VERTRAEGE]: await create(VERTRAEGE),
  };

  return {
    topics,
    async add(writer, entries) {
      for (const entry of entries) await add(writer, topics[entry.topic], entry);
    },
  };
}
