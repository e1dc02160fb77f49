/**
 * Sends dead letters that now pass to the output, while the gate runs.
 *
 * Once only: a letter is noted in `<dlq>.redriven` in the transaction that sends it, and that topic is read
 * only after this run has taken the one transactional ID, which fences any other.
 *
 * Never after newer data: the output's end is noted first, then the input is searched for later records. One
 * that comes after the search can reach the output only past the noted end. So the output is read from there,
 * uncommitted, to beyond our own records, and if the key has turned up the transaction is aborted.
 *
 * That is why it has a loop of its own: `writeLoop` commits by the clock, with offsets, and never aborts.
 */
import { CannotRun } from "../config/cannot-run.ts";
import { fillIn } from "../config/topic-names.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import { partitionsOf } from "../kafka/partition.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { HEADER } from "../routing/headers.ts";
import type { Plan } from "../routing/plan.ts";
import { placeRepaired } from "../routing/repairing.ts";
import { type Origin, Route, type Write } from "../routing/route.ts";
import { type DeadLetters, keyIn, readDeadLetters } from "./dead-letters.ts";
import { originalOf } from "./fixes.ts";
import { OutputWatcher } from "./output-watcher.ts";
import { type PlanOptions, planRedrive, type Step } from "./redrive-plan.ts";
import { ensureRedriven, noteRedriven } from "./redriven.ts";
import type { RouteClient } from "./route-client.ts";

const PER_TRANSACTION = 200;

const stillReady = (steps: readonly Step[]) => steps.filter(({ result }) => result === "ready");

/** What each step that is ready would write. One that the output would not take becomes `faulty`. */
async function place(
  client: RouteClient,
  input: Topic,
  output: Topic,
  steps: readonly Step[],
): Promise<Map<Step, readonly Write[]>> {
  // With no dead-letter topic, so that a letter that fails again is not written again.
  const plan: Plan = { config: { ...client.route, mode: "enforce" }, input: input.name, output: output.name };
  const route = new Route(plan, { input, output }, client.context);
  const writes = new Map<Step, readonly Write[]>();
  for (const step of stillReady(steps)) {
    const { letter, repaired } = step;
    const origin: Origin = {
      topic: letter.topic,
      partition: letter.partition,
      codec: "gzip",
      now: Date.now(),
    };
    const placement = await placeRepaired(route, input, origin, repaired, [
      { key: HEADER.redriven, value: originalOf(letter) },
    ]);
    if (!placement.verdict.valid)
      Object.assign(step, { result: "faulty", repaired: { ...repaired, despite: placement.verdict } });
    writes.set(step, placement.writes);
  }
  return writes;
}

/** Gives a function that takes a record of the output, and marks the steps whose old or new key it has. */
function superseding(steps: readonly Step[]): (record: WireRecord) => void {
  const byKey = new Map<string | undefined, Step[]>();
  for (const step of steps)
    for (const key of new Set([keyIn(step.letter.record), keyIn(step.repaired.record)]))
      if (!byKey.get(key)?.push(step)) byKey.set(key, [step]);

  return (record) => {
    for (const step of record.key === null ? [] : (byKey.get(keyIn(record)) ?? [])) {
      if (step.result !== "ready" || `${record.header(HEADER.redriven)}` === originalOf(step.letter))
        continue;
      step.result = "superseded";
      step.reason = "a later record of its key has just reached the output";
    }
  };
}

async function send(
  client: RouteClient,
  writer: Writer | undefined,
  { input, dlq }: DeadLetters,
  output: Topic,
  watcher: OutputWatcher,
  steps: readonly Step[],
): Promise<void> {
  const writes = await place(client, input, output, steps);
  const ready = stillReady(steps);
  if (!writer || ready.length === 0) return;
  const supersede = superseding(ready);
  const redriven = await ensureRedriven(client, dlq);
  await client.retrying(async (cluster) => {
    await cluster.layouts([redriven.name]);
    await listOffsets(cluster, partitionsOf(redriven.name, 1), "end");
  });
  await client.cluster.layouts([redriven.name, output.name]);

  for (let first = 0; first < ready.length; ) {
    // A look beforehand keeps the one within the transaction short.
    await watcher.catchUp(supersede);
    const own = stillReady(ready.slice(first, first + PER_TRANSACTION));
    for (const step of own) {
      for (const { topic, partition, outgoing } of writes.get(step) ?? [])
        writer.add(topic, partition, outgoing);
      noteRedriven(writer, redriven, step.letter.id, step.repaired.record.key);
    }
    await writer.flush();
    await watcher.catchUp(supersede);
    if (stillReady(own).length < own.length) {
      await writer.abort();
      continue;
    }
    await writer.commit();
    for (const step of own) step.result = "sent";
    first += PER_TRANSACTION;
    client.reporter.progress("sending", Math.min(first, ready.length), ready.length, "records");
  }
}

/** Every open letter with what became of it. A dry run writes nothing, and leaves those that would be sent `ready`. */
export async function redrive(
  client: RouteClient,
  options: PlanOptions & { dryRun: boolean },
): Promise<{ letters: DeadLetters; steps: Step[] }> {
  const { route, cluster } = client;
  const output = await client.topic("output", fillIn(route.output, route.input));
  if (output.name === route.input)
    throw new CannotRun("a redrive never writes to the input. Name another --output.");
  // Not named after the group: two runs have to fence each other whatever their flags.
  const writer = options.dryRun
    ? undefined
    : await Writer.open(cluster, `makogate.redrive.${fillIn(route.dlq, route.input)}`);

  const watcher = await OutputWatcher.atEndOf(client, output);
  const letters = await readDeadLetters(client);
  const steps = await planRedrive(client, letters, output, options);
  await send(client, writer, letters, output, watcher, steps).catch((error: unknown) => {
    if (!(error instanceof KafkaError)) throw error;
    const cause =
      error.code === CODE.INVALID_PRODUCER_EPOCH ? "another redrive has taken over" : error.message;
    throw new CannotRun(
      `stopped after ${steps.filter(({ result }) => result === "sent").length} letter(s): ${cause}. Running it again sends none twice.`,
    );
  });
  return { letters, steps };
}
