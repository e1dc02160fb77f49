/**
 * The gate against Kafka Streams on one broker, each with one thread and with two. Needs Linux, Java and Maven.
 * `npm run bench -- [--records N] [--rounds N] [--baseline FOLDER] [PART…]`, where a part is a workload, `far`,
 * `far-trickle`, `trickle` or `long`. `faulty`, `trickle` and `long` run only when they are named. With a baseline,
 * one thread runs against the gate that is built in that checkout instead.
 */
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { table } from "../src/report/text.ts";
import { API } from "../test/support/kafka-proxy.ts";
import { linkTo } from "../test/support/link.ts";
import { type Contestant, GATE, gateIn, gateWith, streamsWith, through } from "./streams/contestants.ts";
import { latency, throughput, trickle } from "./streams/measure.ts";
import { Rig, startServers } from "./streams/rig.ts";
import { type Column, inTurn, medianOf, showAgainst } from "./streams/turns.ts";
import { AVRO_LOAD, JSON_LOAD, WORKLOADS, type Workload } from "./streams/workloads.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    records: { type: "string", default: "2000000" },
    rounds: { type: "string", default: "3" },
    baseline: { type: "string" },
  },
});
const [records, rounds] = [Number(values.records), Number(values.rounds)];

const FAR = { roundTripMs: 20 };
const FAR_LOAD: Workload = { ...JSON_LOAD, name: "far", share: 0.3 };
const ON_REQUEST = ["faulty", "trickle", "long"];

const GATES = values.baseline ? [GATE] : [GATE, gateWith(2)];
const PEERS = values.baseline ? [gateIn(values.baseline, "baseline")] : [streamsWith(1), streamsWith(2)];

const RATES = [
  ["rate", "records/s", 0],
  ["cpuMicroseconds", "CPU µs/record", 1],
  ["peakMegabytes", "peak MB", 0],
  ["firstCommitSeconds", "first commit s", 1],
] as const;
const LATENCIES = [
  ["p50", "p50 ms", 0],
  ["p99", "p99 ms", 0],
] as const;

const sizeOf = ({ share }: Workload) => Math.round(share * records);

/** The ratios are to the better peer: the one with the higher median `rate`, or the lower `p99`. */
async function compare<Figure extends string>(
  title: string,
  columns: readonly Column<Figure>[],
  decisive: NoInfer<Figure>,
  measure: (contestant: Contestant) => Promise<Record<NoInfer<Figure>, number>>,
): Promise<void> {
  const results = await inTurn<Figure>(
    [...GATES, ...PEERS].map((contestant) => [contestant.name, () => measure(contestant)]),
    rounds,
  );
  const peers = results.slice(GATES.length).sort((a, b) => medianOf(a, decisive) - medianOf(b, decisive));
  showAgainst(
    title,
    columns,
    results,
    results.slice(0, GATES.length),
    peers.at(decisive === "rate" ? -1 : 0),
  );
}

async function race(rig: Rig, workload: Workload, title = workload.name, via = (own: Contestant) => own) {
  const { name } = workload;
  await rig.load(name, workload, sizeOf(workload));
  await compare(`${title}, ${sizeOf(workload)} records`, RATES, "rate", (contestant) =>
    throughput(rig, via(contestant), workload, name, sizeOf(workload)),
  );
  await rig.drive("delete", name);
}

/** For a workload that the peer cannot do. */
async function againstJson(rig: Rig, workload: Workload): Promise<void> {
  const inputs = [workload, JSON_LOAD];
  const topic = ({ name }: Workload) => `${workload.name}-${name}`;
  for (const input of inputs) await rig.load(topic(input), input, sizeOf(workload));
  const results = await inTurn(
    inputs.map((input) => [input.name, () => throughput(rig, GATE, input, topic(input), sizeOf(workload))]),
    rounds,
  );
  await rig.drive("delete", ...inputs.map(topic));
  showAgainst(`${GATE.name}, ${sizeOf(workload)} records`, RATES, results, results.slice(0, 1), results[1]);
}

/** Only the contestants are far from the broker. What feeds them and reads their output is not. */
async function fromAfar(rig: Rig, work: (via: (contestant: Contestant) => Contestant) => Promise<void>) {
  const link = await linkTo(rig.servers.brokers, FAR);
  let writes: number | undefined;
  link.watch = (api: number) => {
    if (api === API.Produce) writes = (writes ?? 0) + 1;
  };
  const checkLast = () => {
    if (writes === 0) throw new Error("a contestant has found a way to the broker past the link");
  };
  try {
    await work((contestant) => {
      checkLast();
      writes = 0;
      return through(link.brokers.join(), contestant);
    });
    checkLast();
  } finally {
    link.close();
  }
}

/** As Avro, which takes the least disk. */
async function long(rig: Rig): Promise<void> {
  await rig.load("long", AVRO_LOAD, 10 * records);
  const { megabytesAtATenth, peakMegabytes } = await throughput(rig, GATE, AVRO_LOAD, "long", 10 * records);
  await rig.drive("delete", "long");
  const rows = [
    [records, Math.round(megabytesAtATenth)],
    [10 * records, Math.round(peakMegabytes)],
  ];
  console.log(`${table(["after records", "peak MB"], rows).join("\n")}\n`);
}

const PARTS: Record<string, (rig: Rig) => Promise<void>> = {
  ...Object.fromEntries(
    WORKLOADS.map((workload) => [
      workload.name,
      (rig: Rig) => (workload.against === "json" && !values.baseline ? againstJson : race)(rig, workload),
    ]),
  ),
  far: (rig) => fromAfar(rig, (via) => race(rig, FAR_LOAD, "json at 20 ms", via)),
  "far-trickle": (rig) =>
    fromAfar(rig, (via) =>
      compare("1,000 records/s at 20 ms", LATENCIES, "p99", (contestant) => latency(rig, via(contestant))),
    ),
  trickle: (rig) =>
    compare(
      "1,000 records/s",
      [...LATENCIES, ["idlePercent", "then idle, % of a core", 1]],
      "p99",
      (contestant) => trickle(rig, contestant),
    ),
  long,
};
const names = Object.keys(PARTS);
const wanted = positionals.length > 0 ? positionals : names.filter((name) => !ON_REQUEST.includes(name));
if (!wanted.every((name) => names.includes(name))) throw new Error(`The parts are ${names.join(", ")}.`);

console.log(`${availableParallelism()} cores, ${cpus()[0]?.model}, Node ${process.version}`);
console.log(`Each figure is the median of ${rounds} rounds in turn, with the least and the most.\n`);
const servers = await startServers();
const rig = await Rig.on(servers);
try {
  for (const name of wanted) {
    await PARTS[name]?.(rig);
    console.log(`${name} ended after ${(performance.now() / 60_000).toFixed(1)} minutes in all.\n`);
  }
} finally {
  rig.close();
  await servers.stop();
}
