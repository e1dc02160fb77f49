/** The decisions as they are now, for a command that runs once. */
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { germanDay } from "../rules/german-time.ts";
import type { Reference } from "../rules/reference.ts";
import type { Action, DecisionTo } from "./decision.ts";
import { DecisionLedger, digest, JUDGING } from "./ledger.ts";
import { DecisionReader, unreadable } from "./read.ts";
import { findDecisionsTopic, titleOf } from "./topic.ts";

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

/** The decisions of these actions, read to the end of the topic. */
export async function readLedger(
  cluster: Cluster,
  name: string,
  { batchBytes }: Config["limits"],
  actions: readonly Action[],
): Promise<{ ledger: DecisionLedger; notices: string[] }> {
  const ledger = new DecisionLedger();
  try {
    if (!(await findDecisionsTopic(cluster, name)))
      return { ledger, notices: [`${titleOf(name)} does not exist, so no decision is in force.`] };
    const { passedOver } = await ledger.catchUp(new DecisionReader(cluster, name, batchBytes, actions));
    return { ledger, notices: passedOver ? [passedOver] : [] };
  } catch (error) {
    throw unreadable(name, error);
  }
}

/** `files` is what the `ReferenceKeeper` holds. Where the config has no `decisions`, Kafka is not asked. */
export async function readSnapshot(
  cluster: Cluster,
  { decisions, limits }: Pick<Config, "decisions" | "limits">,
  files: Reference,
  now = Date.now(),
): Promise<Snapshot> {
  const { ledger, notices } =
    decisions === undefined
      ? { ledger: new DecisionLedger(), notices: [] }
      : await readLedger(cluster, decisions, limits, [...JUDGING, "dismiss"]);
  return snapshotOf(ledger, files, notices, now);
}

export function snapshotOf(
  ledger: DecisionLedger,
  files: Reference,
  notices: readonly string[] = [],
  now = Date.now(),
): Snapshot {
  const day = germanDay(now);
  const reference = ledger.mergedInto(files, day);
  const dismissals = ledger.inForce("dismiss", day);
  return { reference, dismissals, stamp: digest([reference.hash, day, dismissals]), notices };
}
