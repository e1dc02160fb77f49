/** Records decisions, always in a transaction: either all of them hold or none does. */
import { randomUUID } from "node:crypto";
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { NO_HEADERS, WireRecord } from "../kafka/codec/record.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import type { Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { fitsPlain } from "../routing/fit.ts";
import { type Decision, encodeDecision } from "./decision.ts";
import { ensureDecisionsTopic, titleOf } from "./topic.ts";

export const TRANSACTIONAL_ID = "makogate.decisions.";

/** Adds a decision to the writer's open transaction. Throws `CannotRun`, and adds nothing, where it does not fit. */
export function addDecision(writer: Writer, topic: Topic, decision: Decision): void {
  const timestamp = Date.now();
  const parts = { key: Buffer.from(decision.id), value: Buffer.from(encodeDecision(decision)), headers: [] };
  // Decisions are much alike, so a batch of them shrinks to a small part.
  const outgoing = {
    record: WireRecord.of(parts, timestamp),
    added: NO_HEADERS,
    timestamp,
    codec: "gzip",
  } as const;
  if (!fitsPlain(topic, outgoing))
    throw new CannotRun(
      `a decision of ${parts.value.length} bytes does not fit ${titleOf(topic.name)}. Raise that topic's max.message.bytes.`,
    );
  writer.add(topic, 0, outgoing);
}

/** The topic's name, for a command that cannot do without one. */
export function decisionsTopicOf({ decisions }: Pick<Config, "decisions">): string {
  if (decisions === undefined)
    throw new CannotRun(
      'no topic of decisions is set. Add a line such as "decisions: makogate.decisions" to the config of the gate, and give that config with -c.',
    );
  return decisions;
}

function failure(name: string, error: KafkaError, isInDoubt: boolean): CannotRun {
  const start = `cannot write to ${titleOf(name)}`;
  if (
    error.code === CODE.TOPIC_AUTHORIZATION_FAILED ||
    error.code === CODE.TRANSACTIONAL_ID_AUTHORIZATION_FAILED
  )
    return new CannotRun(
      `${start}: not authorised. Grant Write on it, and on the transactional IDs that begin with "${TRANSACTIONAL_ID}".`,
    );
  const outcome = isInDoubt ? "makogate decisions shows whether it was recorded" : "Nothing was recorded";
  return new CannotRun(`${start} (${error.message}). ${outcome}.`);
}

/** In a transaction of their own. It creates the topic where `createTopics` allows that. */
export async function recordDecisions(
  cluster: Cluster,
  config: Pick<Config, "decisions" | "createTopics">,
  decisions: Iterable<Decision>,
): Promise<void> {
  const name = decisionsTopicOf(config);
  let isCommitting = false;
  try {
    const topic = await ensureDecisionsTopic(cluster, name, config.createTopics);
    // An ID of its own, so that two people who decide at once do not fence each other.
    const writer = await Writer.open(cluster, TRANSACTIONAL_ID + randomUUID());
    try {
      for (const decision of decisions) addDecision(writer, topic, decision);
    } catch (error) {
      await writer.abort();
      throw error;
    }
    await writer.flush();
    isCommitting = true;
    await writer.commit();
  } catch (error) {
    throw error instanceof KafkaError ? failure(name, error, isCommitting) : error;
  }
}
