/**
 * Sends dead letters that now pass to the output, while the gate runs.
 *
 * Once only: a letter is noted in `<dlq>.redriven` in the transaction that sends it, and that topic is read
 * only after this run has taken the one transactional ID, which fences any other.
 *
 * Never after newer data: the output's end is noted first, then the input is searched for later records. One
 * that comes after the search can reach the output only past the noted end. So the output is read from there,
 * uncommitted, to beyond our own records, and if the key has turned up the transaction is aborted.
 */
import { CannotRun } from "../config/cannot-run.ts";
import { fillIn } from "../config/topic-names.ts";
import { CODE, KafkaError } from "../kafka/errors.ts";
import { keyOf, type Position, partitionsOf } from "../kafka/partition.ts";
import { listOffsets, type Topic } from "../kafka/topics.ts";
import { Writer } from "../kafka/writer.ts";
import { HEADER } from "../routing/headers.ts";
import { Route } from "../routing/route.ts";
import { type DeadLetters, keyIn, readDeadLetters } from "./dead-letters.ts";
import { originalOf } from "./fixes.ts";
import { type PlanOptions, planRedrive, type Step } from "./redrive-plan.ts";
import { ensureRedriven, noteRedriven } from "./redriven.ts";
import { placeRepaired } from "./repairing.ts";
import type { RouteClient } from "./route-client.ts";

const PER_TRANSACTION = 200;

/** Follows the output from where it ended, for the keys that others write meanwhile. */
class OutputWatcher {
  private readonly client: RouteClient;
  private positions: readonly Position[];

  private constructor(client: RouteClient, positions: readonly Position[]) {
    this.client = client;
    this.positions = positions;
  }

  static async from(client: RouteClient, { name, partitions }: Topic): Promise<OutputWatcher> {
    return new OutputWatcher(client, await OutputWatcher.ends(client, partitionsOf(name, partitions)));
  }

  private static ends(
    client: RouteClient,
    partitions: Parameters<typeof listOffsets>[1],
  ): Promise<Position[]> {
    return listOffsets(client.cluster, partitions, "end", "read_uncommitted");
  }

  /** Marks the steps whose old or new key has been written since the last look. */
  async look(waiting: ReadonlyMap<string | undefined, readonly Step[]>): Promise<void> {
    const ends = await OutputWatcher.ends(this.client, this.positions);
    const endOf = new Map(ends.map((end) => [keyOf(end), end.offset]));
    const ranges = this.positions.map((position) => ({ ...position, end: endOf.get(keyOf(position)) ?? 0 }));
    await this.client.read(
      ranges,
      ({ records }) => {
        for (const record of records) {
          for (const step of record.key === null ? [] : (waiting.get(keyIn(record)) ?? [])) {
            if (step.result !== "ready" || `${record.header(HEADER.redriven)}` === originalOf(step.letter))
              continue;
            Object.assign(step, {
              result: "superseded",
              reason: "a later record of its key has just reached the output",
            });
          }
        }
      },
      { isolation: "read_uncommitted" },
    );
    this.positions = ends;
  }
}

async function send(
  client: RouteClient,
  writer: Writer | undefined,
  { input, dlq }: DeadLetters,
  output: Topic,
  watcher: OutputWatcher,
  steps: readonly Step[],
): Promise<void> {
  const plan = {
    config: { ...client.route, mode: "enforce" as const, onFault: "dead-letter" as const },
    input: input.name,
  };
  const route = new Route(
    { plan, topics: { input, output }, obstacle: undefined, planned: [] },
    client.context,
  );
  const stillReady = (some: readonly Step[]) => some.filter(({ result }) => result === "ready");

  const writes = new Map<Step, Awaited<ReturnType<Route["place"]>>["writes"]>();
  const waiting = new Map<string | undefined, Step[]>();
  for (const step of stillReady(steps)) {
    const { letter, repaired } = step;
    const origin = {
      topic: letter.topic,
      partition: letter.partition,
      codec: "gzip" as const,
      now: Date.now(),
    };
    const placement = await placeRepaired(route, input, origin, repaired, [
      { key: HEADER.redriven, value: originalOf(letter) },
    ]);
    if (!placement.verdict.valid)
      Object.assign(step, { result: "faulty", repaired: { ...repaired, despite: placement.verdict } });
    writes.set(step, placement.writes);
    for (const key of new Set([keyIn(letter.record), keyIn(repaired.record)]))
      if (!waiting.get(key)?.push(step)) waiting.set(key, [step]);
  }

  const ready = stillReady(steps);
  if (!writer || ready.length === 0) return;
  const redriven = await ensureRedriven(client, dlq);
  await client.persist(async (cluster) => {
    await cluster.layouts([redriven.name]);
    await listOffsets(cluster, partitionsOf(redriven.name, 1), "end");
  });
  await client.cluster.layouts([redriven.name, output.name]);

  for (let first = 0; first < ready.length; ) {
    // A look beforehand keeps the one within the transaction short.
    await watcher.look(waiting);
    const own = stillReady(ready.slice(first, first + PER_TRANSACTION));
    for (const step of own) {
      for (const { topic, partition, outgoing } of writes.get(step) ?? [])
        writer.add(topic, partition, outgoing);
      noteRedriven(writer, redriven, step.letter.id, step.repaired.record.key);
    }
    await writer.flush();
    await watcher.look(waiting);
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

  const watcher = await OutputWatcher.from(client, output);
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
