/** Judges the open dead letters again, and decides which may be sent. */
import { partitionForKey } from "../kafka/murmur2.ts";
import { groupBy } from "../kafka/partition.ts";
import { wholeTopic } from "../kafka/scan.ts";
import type { Topic } from "../kafka/topics.ts";
import { judgeAndRepair, type RepairedRecord } from "../routing/repairing.ts";
import { describeFindings } from "../rules/describe.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { type DeadLetter, type DeadLetters, keyIn, searchInput } from "./dead-letters.ts";
import { type Fix, fixesFor, originalOf } from "./fixes.ts";
import { partsOfRecordId } from "./redriven.ts";
import type { RouteClient } from "./route-client.ts";

export interface Step {
  readonly letter: DeadLetter;
  readonly repaired: RepairedRecord;
  /** `ready` becomes `sent` once it is committed. */
  result: "ready" | "sent" | "faulty" | "superseded" | "refused";
  reason?: string;
}

export interface PlanOptions {
  readonly repairs: RepairOptions;
  readonly fixes: ReadonlyMap<string, readonly Fix[]>;
  /** Send also where it cannot be known whether something newer exists. */
  readonly force: boolean;
}

const BATCH = 1000;

/** The topics that were made to match the input show how many partitions it had. */
function hasMoved(
  { record: { key }, partition }: DeadLetter,
  input: Topic,
  others: readonly Topic[],
): boolean {
  if (key === null || partitionForKey(key, input.partitions) === partition) return false;
  return (
    others.some(
      ({ partitions }) =>
        partitions > 1 && partitions < input.partitions && partitionForKey(key, partitions) === partition,
    ) ||
    (partition === 0 && input.partitions > 1 && others.every(({ partitions }) => partitions === 1))
  );
}

function doubtAbout(letter: DeadLetter, input: Topic, others: readonly Topic[]): string | undefined {
  if (letter.record.key === null) return undefined;
  if (!letter.isInInput) return "the original is gone from the input, so newer records may be gone too";
  return letter.isElsewhere || hasMoved(letter, input, others)
    ? "its key's partition has changed, so older and newer cannot be told apart"
    : undefined;
}

export async function planRedrive(
  client: RouteClient,
  { input, dlq, letters, redriven }: DeadLetters,
  output: Topic,
  options: PlanOptions,
): Promise<Step[]> {
  const open = letters.filter(({ status }) => status === "open");
  const steps: Step[] = [];
  for (const [at, letter] of open.entries()) {
    if (at % BATCH === 0) await client.prepare(open.slice(at, at + BATCH).map(({ record }) => record));
    const given = options.fixes.get(originalOf(letter));
    const fixes = given && fixesFor(given, describeFindings(client.judge(letter.record), BATCH));
    const repaired = judgeAndRepair(letter.record, client.judge, { ...options.repairs, fixes });
    const doubt = options.force ? undefined : doubtAbout(letter, input, [output, dlq]);
    const step = (result: Step["result"], reason?: string) =>
      steps.push({ letter, repaired, result, reason });

    if (letter.omitted !== undefined)
      step("refused", "its value was too large to keep, and the original is gone from the input");
    else if (!repaired.verdict.valid)
      step(
        "faulty",
        given && !repaired.despite ? "its fix cannot be written into this field or format" : undefined,
      );
    else if (doubt) step("refused", `${doubt}; --force sends it all the same`);
    else step("ready");
  }
  await dropOvertaken(
    client,
    input,
    steps.filter(({ result }) => result === "ready"),
    redriven,
  );
  return steps;
}

/** A repaired key has a history of its own: in the input, among the other letters, and in earlier redrives. */
async function dropOvertaken(
  client: RouteClient,
  input: Topic,
  ready: readonly Step[],
  redriven: DeadLetters["redriven"],
): Promise<void> {
  const timeOf = ({ letter }: Step) => letter.record.timestamp;
  const overtake = (step: Step) =>
    Object.assign(step, { result: "superseded", reason: "there is a later record under its repaired key" });
  const byKey = new Map(
    groupBy(
      ready.filter(({ repaired }) => repaired.record.key !== null),
      ({ repaired }) => keyIn(repaired.record),
    ),
  );

  for (const own of byKey.values())
    own
      .sort((a, b) => timeOf(a) - timeOf(b))
      .slice(0, -1)
      .forEach(overtake);
  for (const [id, key] of redriven) {
    const sent = partsOfRecordId(id);
    const others = key !== null && sent.topic === input.name ? byKey.get(key) : undefined;
    for (const step of others ?? []) if (sent.timestamp > timeOf(step)) overtake(step);
  }

  const rekeyed = new Map([...byKey].filter(([, own]) => own.some(({ repaired }) => repaired.hasNewKey)));
  await searchInput(client, await wholeTopic(client.cluster, input), rekeyed, (own, partition, found) => {
    for (const step of own) {
      const { letter } = step;
      const isLater =
        partition === letter.partition
          ? found.offset > letter.record.offset
          : found.timestamp >= letter.record.timestamp;
      if (step.repaired.hasNewKey && isLater) overtake(step);
    }
  });
}
