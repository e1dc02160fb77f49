/** Whether a gate could read its decisions. It creates nothing. */
import type { Config } from "../config/schema.ts";
import { JUDGING } from "../decisions/ledger.ts";
import { readLedger } from "../decisions/snapshot.ts";
import { createDecisionsTopic, findDecisionsTopic, missingTopic } from "../decisions/topic.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { germanDay } from "../rules/german-time.ts";
import { type Check, ok, warning } from "./check.ts";

/** Throws `CannotRun` for what would keep the gate from starting. */
export async function* checkDecisions(cluster: Cluster, config: Config): AsyncGenerator<Check> {
  const name = config.decisions;
  if (name === undefined) return;
  if (!(await findDecisionsTopic(cluster, name))) {
    if (!config.createTopics) throw missingTopic(name);
    await createDecisionsTopic(cluster, name, true);
    return yield ok("decisions", `"${name}" does not exist yet, and will be created`);
  }
  const { ledger, notices } = await readLedger(cluster, name, config.limits, JUDGING);
  const { waivers, corrections, repairs } = ledger.counts(germanDay(Date.now()));
  yield ok(
    "decisions",
    `"${name}" has ${waivers} waiver(s) and ${corrections} correction(s) in force${repairs > 0 ? `, and ${repairs} repair(s)` : ""}`,
  );
  for (const notice of notices) yield warning("decisions", notice);
}
