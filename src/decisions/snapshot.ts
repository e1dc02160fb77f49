/** The decisions as they are now, for a command that runs once. */
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { Action } from "./decision.ts";
import { DecisionLedger } from "./ledger.ts";
import { DecisionReader, unreadable } from "./read.ts";
import { findDecisionsTopic, titleOf } from "./topic.ts";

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
