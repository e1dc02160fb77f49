/** Runs the feed, its gate and the console, and keeps the view up to date. */
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import logUpdate from "log-update";
import type { Config } from "../config/schema.ts";
import { startGate } from "../gate/gate.ts";
import { startServe } from "../http/serve/serve.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { keyOf, partitionsOfAll } from "../kafka/partition.ts";
import { type Range, scan } from "../kafka/scan.ts";
import { listOffsets } from "../kafka/topics.ts";
import { feed, feedAdder, WAITING } from "./feed.ts";
import { dlqOf, MARKTLOKATIONEN, outputOf } from "./history/routes.ts";
import { introduction } from "./introduction.ts";
import { plainLog } from "./log.ts";
import { type DemoConsole, openConsole } from "./open-console.ts";
import { DLQ, ensureTopic, INPUT, OUTPUT, topicNamed } from "./producing.ts";
import { clearProgress, progressLine } from "./progress.ts";
import { reconnecting } from "./reconnecting.ts";
import { feedConfig, historyConfig, type Servers } from "./settings.ts";
import { View } from "./view.ts";

const FRAME_MS = 250;
/** The introduction, the blank line after it, and the cursor's. */
const ROWS_BESIDE_THE_VIEW = 10;

const NO_CONSOLE: DemoConsole = {
  whyNot: "none, since this run ends by itself. To open it, add --console: npm start -- --console",
};

export async function show(
  cluster: Cluster,
  servers: Servers,
  { records, wantsConsole }: { records: number | undefined; wantsConsole: boolean },
  signal: AbortSignal,
): Promise<void> {
  const config = feedConfig(servers);
  const input = await ensureTopic(cluster, INPUT);
  const add = await feedAdder(config.registry?.url);

  const done = new AbortController();
  const stop = AbortSignal.any([signal, done.signal]);
  const log = plainLog();
  const gate = await startGate(config, stop, log);
  const view = new View(gate.metrics.registry);
  let failure: unknown;
  const inBackground = (work: Promise<unknown>) =>
    work.catch((error: unknown) => {
      if (!stop.aborted) failure = error;
      done.abort();
    });
  const stopped = [inBackground(gate.stopped)];
  let hasPrinted = false;
  async function printTotals(): Promise<void> {
    if (hasPrinted) return;
    hasPrinted = true;
    if (process.stdout.isTTY) logUpdate.clear();
    process.stdout.write(`${(await view.lines(Number.POSITIVE_INFINITY)).join("\n")}\n`);
  }

  try {
    const serve = await startServe(config, config.http, stop, log);
    stopped.push(inBackground(serve.stopped));
    if (wantsConsole) progressLine()("Opening the console, with five months of history");
    const demoConsole = wantsConsole
      ? await openConsole(cluster, historyConfig(servers), stop, log).finally(clearProgress)
      : NO_CONSOLE;
    const hasConsole = "link" in demoConsole;
    if (hasConsole) stopped.push(...demoConsole.running.map(inBackground));

    // With a console, the user's own records go where it looks.
    const yours = hasConsole ? [outputOf(MARKTLOKATIONEN), dlqOf(MARKTLOKATIONEN)] : [];
    inBackground(readBack(await fromNowOn(cluster, [OUTPUT, DLQ, ...yours]), config, view, stop));
    let notice: string[] = [];
    inBackground(
      feed(config, { topic: input, add, records }, stop, (isWaiting) => {
        notice = isWaiting ? [WAITING] : [];
      }),
    );
    process.stdout.write(
      `${introduction(config, { metrics: gate.port, serve: serve.port }, demoConsole, records === undefined).join("\n")}\n\n`,
    );

    while (!stop.aborted && (records === undefined || view.seen < records)) {
      if (process.stdout.isTTY)
        logUpdate(
          [...notice, ...(await view.lines(process.stdout.rows - ROWS_BESIDE_THE_VIEW - notice.length))].join(
            "\n",
          ),
        );
      await sleep(FRAME_MS);
    }
    if (hasConsole && !stop.aborted) {
      // The gate counts a commit a moment after its records can be read.
      await sleep(FRAME_MS);
      await printTotals();
      if (!stop.aborted) await once(stop, "abort");
    }
  } catch (error) {
    throw failure ?? error;
  } finally {
    done.abort();
    await Promise.all(stopped);
  }
  if (failure) throw failure;
  await printTotals();
}

async function fromNowOn(cluster: Cluster, names: readonly string[]): Promise<Range[]> {
  const topics = await Promise.all(names.map((name) => topicNamed(cluster, name)));
  const ends = await listOffsets(cluster, partitionsOfAll(topics), "end");
  return ends.map((position) => ({ ...position, end: Number.POSITIVE_INFINITY }));
}

function readBack(ranges: Range[], config: Config, view: View, signal: AbortSignal): Promise<void> {
  const left = new Map(ranges.map((range) => [keyOf(range), range]));
  return reconnecting(config, signal, async (cluster) => {
    await cluster.layouts([...new Set(ranges.map(({ topic }) => topic))]);
    for await (const { topic, partition, record } of scan(
      cluster,
      [...left.values()],
      config.limits.batchBytes,
    )) {
      const range = { topic, partition, offset: record.offset + 1, end: Number.POSITIVE_INFINITY };
      left.set(keyOf(range), range);
      if (topic === OUTPUT || topic === DLQ) view.note(record, topic === DLQ);
      else view.noteIfYours(record, topic === dlqOf(MARKTLOKATIONEN));
    }
  });
}
