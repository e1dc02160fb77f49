/** What the benchmarks of the clean-up commands share: a broker with one filled topic, and a stopwatch. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../src/config/load.ts";
import type { Cluster } from "../src/kafka/cluster.ts";
import { NO_HEADERS, WireRecord } from "../src/kafka/codec/record.ts";
import { createTopic, describeTopics, type Topic } from "../src/kafka/topics.ts";
import { Writer } from "../src/kafka/writer.ts";
import { connectOnce } from "../src/routing/connection.ts";
import { startKafka } from "../src/sandbox/kafka.ts";
import { freePort } from "../src/sandbox/ports.ts";
import { MAKOGATE, malo, peakMegabytes } from "./common.ts";

export const INPUT = "history";
const PARTITIONS = 6;

/** A prime, so that its multiples meet every number once. */
const STRIDE = 1_299_709;

/** Writes the records with the numbers from `first` to `last`, in scattered order. */
async function fill(
  cluster: Cluster,
  first: number,
  last: number,
  rowOf: (n: number) => object,
): Promise<void> {
  const topic = (await describeTopics(cluster, [INPUT])).get(INPUT) as Topic;
  const writer = await Writer.open(cluster, "feed");
  for (let at = first; at <= last; at++) {
    const n = first + (((at - first) * STRIDE) % (last - first + 1));
    const timestamp = Date.now();
    const value = Buffer.from(JSON.stringify({ boTyp: "MARKTLOKATION", ...rowOf(n) }));
    const record = WireRecord.of({ key: Buffer.from(malo(n)), value, headers: [] }, timestamp);
    writer.add(topic, n % PARTITIONS, { record, added: NO_HEADERS, timestamp, codec: "none" });
    if (at % 20_000 === 0 || at === last) await writer.commit();
  }
}

async function untilCommitted(port: number, count: number): Promise<void> {
  for (let committed = 0; committed < count; await sleep(250)) {
    const page = await fetch(`http://127.0.0.1:${port}/metrics`).then(
      (response) => response.text(),
      () => "",
    );
    committed = [...page.matchAll(/^makogate_records_total\S* (\d+)/gm)].reduce(
      (sum, [, n]) => sum + Number(n),
      0,
    );
  }
}

interface Run {
  /** A command that does not end by itself is stopped when this resolves. */
  readonly until?: () => Promise<void>;
}

export interface Bench {
  /** For reports and stores. */
  readonly folder: string;
  /** It names the broker and the input. */
  readonly env: NodeJS.ProcessEnv;
  /** Writes further records. */
  fill(first: number, last: number, rowOf: (n: number) => object): Promise<void>;
  /** Prints the time and the peak memory. It is an error if the command ends with another code. */
  measure(what: string, args: string[], exitCode: number, run?: Run): Promise<void>;
  /** The same for a gate, until it has passed the whole topic, or so many new records. */
  measureGate(count?: number): Promise<void>;
}

/** Every record has a key of its own. */
export async function withTopic(
  count: number,
  rowOf: (n: number) => object,
  use: (bench: Bench) => Promise<void>,
) {
  const kafka = await startKafka({});
  const folder = mkdtempSync(join(tmpdir(), "makogate-bench-"));
  const env = { ...process.env, MAKOGATE_BROKERS: kafka.brokers.join(), MAKOGATE_INPUT: INPUT };

  async function measure(what: string, args: string[], exitCode: number, { until }: Run = {}) {
    const began = performance.now();
    const child = spawn(process.execPath, [...MAKOGATE, ...args], {
      env,
      stdio: ["ignore", "ignore", "pipe"],
    });
    const [stderr, ended] = [text(child.stderr), once(child, "close")];
    if (until) await Promise.race([until().then(() => child.kill()), ended]);
    if ((await ended)[0] !== exitCode) throw new Error(`${what} failed:\n${await stderr}`);
    const seconds = (performance.now() - began) / 1000;
    console.log(
      `${what.padEnd(36)}${seconds.toFixed(1).padStart(8)} s${peakMegabytes(await stderr)
        .toFixed()
        .padStart(7)} MB`,
    );
  }

  async function measureGate(records = count) {
    const port = await freePort();
    const until = () => untilCommitted(port, records);
    await measure("the gate", ["run", "--host", "127.0.0.1", "--port", `${port}`], 0, { until });
  }

  const cluster = await connectOnce(loadConfig({}, env));
  try {
    await createTopic(cluster, { name: INPUT, partitions: PARTITIONS, replicas: 1 }, {});
    await fill(cluster, 1, count, rowOf);
    await use({ folder, env, fill: (...what) => fill(cluster, ...what), measure, measureGate });
  } finally {
    await cluster.close();
    rmSync(folder, { recursive: true });
    await kafka.stop();
  }
}
