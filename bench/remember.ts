/**
 * What `remember` costs: rate, memory, the time of a restore, and whether a failed session causes another. Needs Linux,
 * Java and Maven. `npm run bench:remember -- [KEYS]`. Every key comes twice: once new, and once with the ID that it had.
 */
import { randomUUID } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../src/config/load.ts";
import { NO_HEADERS, WireRecord } from "../src/kafka/codec/record.ts";
import { committedOffsets } from "../src/kafka/group.ts";
import { partitionsOf } from "../src/kafka/partition.ts";
import { blockedOffsets, createTopic, describeTopics, listOffsets, type Topic } from "../src/kafka/topics.ts";
import { Writer } from "../src/kafka/writer.ts";
import { table } from "../src/report/text.ts";
import { connectOnce } from "../src/routing/connection.ts";
import { guarded } from "../src/sandbox/guarded.ts";
import { startKafka } from "../src/sandbox/kafka.ts";
import { malo, median, row } from "./common.ts";

const KEYS = Number(process.argv[2] ?? 5_000_000);
const ROUNDS = 3;
/** A prime. Updates come in another order than the keys did, and so miss the caches. */
const SCATTER = 1_000_003;
const INPUT = "objects";
const PARTITIONS = partitionsOf(INPUT, 6);

const kafka = await startKafka({ java: ["java"], properties: { "log.segment.delete.delay.ms": "0" } });
const folder = mkdtempSync(join(tmpdir(), "makogate-bench-"));
const cluster = await connectOnce(loadConfig({ brokers: kafka.brokers.join(), input: INPUT }, {}));

const sum = (positions: readonly { offset: number }[]) =>
  positions.reduce((all, { offset }) => all + offset, 0);

/** The usual record of the other benchmarks: about 430 bytes with four identifiers, and one in a hundred faulty. */
function location(n: number) {
  const { plz, ort, strasse, hausnummer, ...rest } = row(n);
  return {
    boTyp: "MARKTLOKATION",
    ...rest,
    energierichtung: "AUSSP",
    bilanzierungsmethode: "SLP",
    bilanzierungsgebiet: "11YR000000011247",
    netzebene: "NSP",
    jahresverbrauch: 3500,
    lokationsadresse: { postleitzahl: plz, ort, strasse, hausnummer },
  };
}

/** One record for each of the first keys. Returns the sum of the input's ends. */
async function feed(keys: number, stride = 1): Promise<number> {
  const topic = (await describeTopics(cluster, [INPUT])).get(INPUT) as Topic;
  const writer = await Writer.open(cluster, "feed");
  for (let count = 1; count <= keys; count++) {
    const [n, timestamp] = [(count * stride) % keys, Date.now()];
    const headers = [
      { key: "source", value: "stammdaten" },
      { key: "event-id", value: `e-${n}` },
    ];
    const value = Buffer.from(JSON.stringify(location(n)));
    const record = WireRecord.of({ key: Buffer.from(malo(n)), value, headers }, timestamp);
    writer.add(topic, n % PARTITIONS.length, { record, added: NO_HEADERS, timestamp, codec: "none" });
    if (count % 20_000 === 0 || count === keys) await writer.commit();
  }
  while ((await blockedOffsets(cluster, PARTITIONS)).length > 0) await sleep(20);
  return sum(await listOffsets(cluster, PARTITIONS, "end"));
}

async function start(group: string, remember: boolean) {
  const file = join(folder, `${group}.yaml`);
  // The outputs are only written, so the broker need not keep them.
  for (const name of [`${group}.valid`, `${group}.dlq`])
    await createTopic(
      cluster,
      { name, partitions: PARTITIONS.length, replicas: 1 },
      { "retention.bytes": "1", "segment.bytes": `${32 << 20}` },
    );
  const config = {
    kafka: { brokers: kafka.brokers, group },
    http: { host: "127.0.0.1", port: 0 },
    routes: [{ input: INPUT, output: `${group}.valid`, dlq: `${group}.dlq`, remember }],
  };
  writeFileSync(file, JSON.stringify(config));
  const gate = guarded([process.execPath, "dist/cli/main.js", "run", "-c", file]);
  const [pid, began] = [await gate.pid, performance.now()];
  const megabytes = () =>
    (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
  return {
    stop: gate.stop,
    megabytes,
    log: gate.output,
    count: (words: string) => gate.output().split(words).length - 1,
    async until(offsets: number) {
      // Reading the memory fails once the gate has ended.
      for (; megabytes() > 0; await sleep(100)) {
        const reached = sum(await committedOffsets(cluster, group, PARTITIONS));
        if (reached >= offsets) return { reached, seconds: (performance.now() - began) / 1000 };
      }
      throw new Error(gate.output());
    },
  };
}

type Gate = Awaited<ReturnType<typeof start>>;

/** The first tenth is left to the compilers. */
async function rate(gate: Gate, from: number, to: number): Promise<number> {
  const warm = await gate.until(from + (to - from) / 10);
  const end = await gate.until(to);
  return (end.reached - warm.reached) / (end.seconds - warm.seconds);
}

const runs = Array.from({ length: ROUNDS }, () => [false, true])
  .flat()
  .map((remember) => ({ remember, group: randomUUID(), fresh: 0, known: 0, megabytes: 0, startSeconds: 0 }));

try {
  await createTopic(cluster, { name: INPUT, partitions: PARTITIONS.length, replicas: 1 }, {});
  const first = await feed(KEYS);
  for (const run of runs) {
    const gate = await start(run.group, run.remember);
    run.fresh = await rate(gate, 0, first);
    run.megabytes = gate.megabytes();
    await gate.stop();
  }

  // With one record for each partition, all are at their end only when all have been restored.
  const touched = await feed(PARTITIONS.length);
  for (const run of runs) {
    const gate = await start(run.group, run.remember);
    run.startSeconds = (await gate.until(touched)).seconds;
    await gate.stop();
  }

  const second = await feed(KEYS, SCATTER);
  for (const run of runs) {
    const gate = await start(run.group, run.remember);
    while (run.remember && gate.count("restored the memory") < PARTITIONS.length) await sleep(50);
    const { reached } = await gate.until(touched);
    run.known = await rate(gate, reached, second);
    run.megabytes = Math.max(run.megabytes, gate.megabytes());
    await gate.stop();
  }

  // Taking the gate's transactional ID fences it, so its next write ends its session.
  const gate = await start((runs.at(-1) as (typeof runs)[number]).group, true);
  await gate.until(await feed(PARTITIONS.length));
  await Writer.open(cluster, /"transactionalId":"(.*?)"/.exec(gate.log())?.[1] as string);
  await gate.until(await feed(PARTITIONS.length));
  const afterFailure = gate.log().split("session failed").slice(1);
  const restores = afterFailure.join().split("restored the memory").length - 1;
  await gate.stop();

  const of = (remember: boolean, figure: "fresh" | "known" | "megabytes" | "startSeconds") =>
    median(runs.filter((run) => run.remember === remember).map((run) => run[figure]));
  const line = (name: string, figure: Parameters<typeof of>[1], digits: number, isShare: boolean) => {
    const [off, on] = [of(false, figure), of(true, figure)];
    const difference = isShare ? `${Math.round((100 * on) / off)}%` : `+${(on - off).toFixed(digits)}`;
    return [name, off.toFixed(digits), on.toFixed(digits), difference];
  };
  const rows = [
    line("records/s, every key new", "fresh", 0, true),
    line("records/s, every key known", "known", 0, true),
    line("peak memory, MB", "megabytes", 0, false),
    line("start until all is committed, s", "startSeconds", 1, false),
  ];
  console.log(table([`${KEYS} keys, medians of ${ROUNDS}`, "without", "remember", ""], rows).join("\n"));
  console.log(`${afterFailure.length} failed session(s), and ${restores} further restore(s)`);
  if (afterFailure.length === 0 || restores > 0) process.exitCode = 1;
} finally {
  cluster.close();
  rmSync(folder, { recursive: true });
  await kafka.stop();
}
