/** The decisions as they are now, for a command that runs once. */
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { BadBatch } from "../kafka/codec/bad-batch.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import { germanDay } from "../rules/german-time.ts";
import type { Reference } from "../rules/reference.ts";
import type { Action, DecisionTo } from "./decision.ts";
import { DecisionLedger, digest, JUDGING } from "./ledger.ts";
import { DecisionReader } from "./read.ts";
import { findDecisionsTopic, type Settings, titleOf } from "./topic.ts";

export interface Snapshot {
  /** The lists and the waiver file, with the waivers and corrections that were decided. */
  readonly reference: Reference;
  /** Those that are not revoked, oldest first. */
  readonly dismissals: readonly DecisionTo<"dismiss">[];
  /** Changes whenever a list, a waiver, a correction or a dismissal does, and with the day. */
  readonly stamp: string;
  /** What to tell the user: the topic does not exist yet, or it holds records that cannot be read. */
  readonly notices: readonly string[];
}

/** A failure to read the topic, in words for the user. Any other error is returned as it is. */
export function unreadable(name: string, error: unknown): unknown {
  if (!(error instanceof KafkaError || error instanceof BadBatch)) return error;
  const isRefused = error instanceof KafkaError && error.code === CODE.TOPIC_AUTHORIZATION_FAILED;
  return new CannotRun(
    `cannot read ${titleOf(name)}: ${isRefused ? "not authorised. Grant Read on it" : error.message}.`,
  );
}

/** The decisions of these actions, read to the end of the topic. */
export async function readLedger(
  cluster: Cluster,
  name: string,
  { batchBytes }: Config["limits"],
  actions: readonly Action[],
): Promise<{ ledger: DecisionLedger; notices: string[] }> {
  const ledger = new DecisionLedger();
  let flawed = 0;
  let first = "";
  try {
    if (!(await findDecisionsTopic(cluster, name)))
      return { ledger, notices: [`${titleOf(name)} does not exist, so no decision is in force.`] };
    for await (const entries of new DecisionReader(cluster, name, batchBytes, actions).toEnd()) {
      for (const entry of entries) {
        ledger.apply(entry);
        if (entry.flaw && flawed++ === 0) first = `The first is at offset ${entry.offset}: ${entry.flaw}.`;
      }
    }
  } catch (error) {
    throw unreadable(name, error);
  }
  const notice = `${flawed} record(s) of ${titleOf(name)} cannot be read, and were passed over. ${first}`;
  return { ledger, notices: flawed > 0 ? [notice] : [] };
}

/** `files` is what the `ReferenceKeeper` holds. Where the config has no `decisions`, Kafka is not asked. */
export async function readSnapshot(
  cluster: Cluster,
  { decisions, limits }: Settings,
  files: Reference,
  now = Date.now(),
): Promise<Snapshot> {
  const { ledger, notices } =
    decisions === undefined
      ? { ledger: new DecisionLedger(), notices: [] }
      : await readLedger(cluster, decisions, limits, [...JUDGING, "dismiss"]);
  const day = germanDay(now);
  const reference = ledger.mergedInto(files, day);
  const dismissals = ledger.inForce("dismiss", day);
  return { reference, dismissals, stamp: digest([reference.hash, day, dismissals]), notices };
}
