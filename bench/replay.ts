/** An audit against the live gate, on one topic in which every record has its own key. `npm run bench:replay [KEYS]` */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../src/config/load.ts";
import { NO_HEADERS, WireRecord } from "../src/kafka/codec/record.ts";
import { createTopic, describeTopics, type Topic } from "../src/kafka/topics.ts";
import { Writer } from "../src/kafka/writer.ts";
import { table } from "../src/report/text.ts";
import { connectOnce } from "../src/routing/connection.ts";
import { startKafka } from "../src/sandbox/kafka.ts";
import { freePort } from "../src/sandbox/ports.ts";
import { MAKOGATE, malo, peakMegabytes, row } from "./common.ts";

const KEYS = Number(process.argv[2] ?? 10_000_000);
const INPUT = "history";
const PARTITIONS = 6;

async function fill(brokers: string): Promise<void> {
  const cluster = await connectOnce(loadConfig({ brokers, input: INPUT }, {}));
  await createTopic(cluster, { name: INPUT, partitions: PARTITIONS, replicas: 1 }, {});
  const topic = (await describeTopics(cluster, [INPUT])).get(INPUT) as Topic;
  const writer = await Writer.open(cluster, "feed");
  for (let n = 1; n <= KEYS; n++) {
    const timestamp = Date.now();
    const value = Buffer.from(JSON.stringify({ boTyp: "MARKTLOKATION", ...row(n) }));
    const record = WireRecord.of({ key: Buffer.from(malo(n)), value, headers: [] }, timestamp);
    writer.add(topic, n % PARTITIONS, { record, added: NO_HEADERS, timestamp, codec: "none" });
    if (n % 20_000 === 0 || n === KEYS) await writer.commit();
  }
  await cluster.close();
}

async function untilCommitted(port: number): Promise<void> {
  for (let committed = 0; committed < KEYS; await sleep(250)) {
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

/** With `until`, the command does not end by itself. */
async function measure(what: string, args: string[], exitCode: number, until?: () => Promise<void>) {
  const began = performance.now();
  const child = spawn(process.execPath, [...MAKOGATE, ...args], { stdio: ["ignore", "ignore", "pipe"] });
  const [stderr, ended] = [text(child.stderr), once(child, "close")];
  if (until) await Promise.race([until().then(() => child.kill()), ended]);
  if ((await ended)[0] !== exitCode) throw new Error(`${what} failed:\n${await stderr}`);
  const seconds = (performance.now() - began) / 1000;
  return [what, ...[seconds, KEYS / seconds, peakMegabytes(await stderr)].map(Math.round)];
}

const kafka = await startKafka({});
try {
  const [brokers, port] = [kafka.brokers.join(), await freePort()];
  await fill(brokers);
  const run = ["run", "--input", INPUT, "--brokers", brokers, "--host", "127.0.0.1", "--port", `${port}`];
  const rows = [
    await measure("audit", ["replay", INPUT, "--brokers", brokers], 1),
    await measure("live gate", run, 0, () => untilCommitted(port)),
  ];
  console.log(table([`${KEYS} keys`, "s", "records/s", "peak MB"], rows).join("\n"));
} finally {
  await kafka.stop();
}
