/** The real gate, between a feed of realistic events and a live view. */
import { setTimeout as sleep } from "node:timers/promises";
import logUpdate, { logUpdateStderr } from "log-update";
import { CannotRun } from "../config/cannot-run.ts";
import { type Config, configSchema } from "../config/schema.ts";
import { validate } from "../config/validate.ts";
import { startGate } from "../gate/gate.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { partitionsOf } from "../kafka/partition.ts";
import { scan } from "../kafka/scan.ts";
import { listOffsets } from "../kafka/topics.ts";
import { connectOnce } from "../routing/connection.ts";
import { startSandbox } from "../sandbox/index.ts";
import { DEMO_FIELDS } from "./events.ts";
import { encoder, feed } from "./feed.ts";
import { onlyFeed } from "./feed-only.ts";
import { ensureTopic, INPUT, SENDER_HEADER, topicNamed } from "./producing.ts";
import { View } from "./view.ts";

export interface DemoOptions {
  /** The user's own Kafka, and perhaps registry. Without, a sandbox. */
  readonly brokers?: readonly string[];
  readonly registry?: string;
  readonly records?: number;
  /** Only write the events, for a gate that runs elsewhere. */
  readonly feedOnly?: boolean;
}

const OUTPUT = `${INPUT}.valid`;
const DLQ = `${INPUT}.dlq`;
const RECORDS_WITHOUT_TERMINAL = 2000;
const FRAME_MS = 250;

/** One line that changes on a terminal; elsewhere a line for each step. */
function progressLine(): (message: string) => void {
  if (process.stderr.isTTY) return (message) => logUpdateStderr(`${message} …`);
  let last = "";
  return (message) => {
    if (!last || !message.startsWith(last)) process.stderr.write(`${message} …\n`);
    last = message.replace(/ \(.*/, "");
  };
}

export async function runDemo(options: DemoOptions, signal: AbortSignal): Promise<void> {
  const { feedOnly = false } = options;
  if (feedOnly && !options.brokers)
    throw new CannotRun("--feed-only writes to a Kafka that is already running. Name it with --brokers.");
  const records =
    options.records ?? (feedOnly || process.stdout.isTTY ? undefined : RECORDS_WITHOUT_TERMINAL);
  const sandbox = options.brokers ? undefined : await startSandbox({ progress: progressLine(), signal });
  if (process.stderr.isTTY) logUpdateStderr.clear();
  const url = options.registry ?? sandbox?.registry;
  try {
    const config = validate(configSchema, {
      kafka: { brokers: options.brokers ?? sandbox?.brokers, group: INPUT },
      // The feed's subjects are named by record and not by topic, so the gate's hint about subjects is of no use.
      log: { level: "error" },
      registry: url ? { url } : undefined,
      http: { host: "127.0.0.1", port: 0 },
      routes: [{ input: INPUT, start: "earliest", source: { header: SENDER_HEADER }, fields: DEMO_FIELDS }],
    });
    const cluster = await connectOnce(config);
    await (feedOnly ? onlyFeed : show)(cluster, config, records, signal).finally(cluster.close);
  } finally {
    await sandbox?.stop();
  }
}

async function show(
  cluster: Cluster,
  config: Config,
  records: number | undefined,
  signal: AbortSignal,
): Promise<void> {
  const input = await ensureTopic(cluster, INPUT);
  const encode = await encoder(config.registry?.url);

  const done = new AbortController();
  const stop = AbortSignal.any([signal, done.signal]);
  const gate = await startGate(config, stop);
  const view = new View(gate.metrics.registry);
  let failure: unknown;
  const inBackground = (work: Promise<unknown>) =>
    work.catch((error: unknown) => {
      if (!stop.aborted) failure = error;
      done.abort();
    });
  const stopped = inBackground(gate.stopped);

  try {
    const targets = [await topicNamed(cluster, OUTPUT), await topicNamed(cluster, DLQ)];
    const ends = await listOffsets(
      cluster,
      targets.flatMap(({ name, partitions }) => partitionsOf(name, partitions)),
      "end",
    );
    inBackground(
      readBack(
        cluster,
        ends.map((position) => ({ ...position, end: Number.POSITIVE_INFINITY })),
        config,
        view,
      ),
    );
    inBackground(feed(cluster, input, encode, records, stop));
    process.stdout.write(`${introduction(config, gate.port, records === undefined).join("\n")}\n\n`);

    while (!stop.aborted && (records === undefined || view.seen < records)) {
      if (process.stdout.isTTY) logUpdate((await view.lines(process.stdout.rows - 7)).join("\n"));
      await sleep(FRAME_MS);
    }
  } finally {
    done.abort();
    await stopped;
  }
  if (failure) throw failure;
  if (process.stdout.isTTY) logUpdate.clear();
  process.stdout.write(`${(await view.lines(Number.POSITIVE_INFINITY)).join("\n")}\n`);
}

async function readBack(
  cluster: Cluster,
  ranges: Parameters<typeof scan>[1],
  config: Config,
  view: View,
): Promise<void> {
  for await (const { topic, record } of scan(cluster, ranges, config.limits.batchBytes))
    view.note(record, topic === DLQ);
}

function introduction({ kafka, registry }: Config, port: number, endless: boolean): string[] {
  const brokers = kafka.brokers.join(",");
  return [
    `Kafka     ${brokers}, ${INPUT} → ${OUTPUT}, ${DLQ}`,
    `Registry  ${registry?.url ?? "none, so every event is JSON"}`,
    `Metrics   http://127.0.0.1:${port}/metrics`,
    ...(endless
      ? [
          "Send a record of your own, or stop with Ctrl-C:",
          `  echo '{"malo_id":"41373559242"}' | kcat -P -b ${brokers} -t ${INPUT}`,
        ]
      : []),
  ];
}
