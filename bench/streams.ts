/**
 * The gate against Kafka Streams on one broker. Needs Linux, Java and Maven.
 * `npm run bench -- [--records N] [--rounds N] [--baseline FOLDER] [PART…]`, where a part is a workload, `long` or
 * `trickle`. With a baseline, the workloads run against the gate that is built in that checkout instead.
 */
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { table } from "../src/report/text.ts";
import { median } from "./common.ts";
import { type Contestant, GATE, gateIn, STREAMS } from "./streams/contestants.ts";
import { throughput, trickle } from "./streams/measure.ts";
import { Rig, startServers } from "./streams/rig.ts";
import { AVRO_LOAD, JSON_LOAD, WORKLOADS, type Workload } from "./streams/workloads.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    records: { type: "string", default: "3000000" },
    rounds: { type: "string", default: "3" },
    baseline: { type: "string" },
  },
});
const [records, rounds] = [Number(values.records), Number(values.rounds)];

const show = (head: string[], rows: (string | number)[][]) =>
  console.log(`${table(head, rows).join("\n")}\n`);
const rounded = (value: number, digits = 0) => Number(value.toFixed(digits));

/** The runs take turns, so that a change in the machine's speed hits all of them. Gives each one's medians. */
async function inTurn<Figures extends Record<string, number>>(runs: Record<string, () => Promise<Figures>>) {
  const entries = Object.entries(runs).map(([name, run]) => ({ name, run, figures: [] as Figures[] }));
  for (let round = 0; round < rounds; round++)
    for (const { run, figures } of entries) figures.push(await run());
  return entries.map(({ name, figures }) => {
    const all = (figure: keyof Figures) => figures.map((one) => one[figure] as number);
    return { name, all, of: (figure: keyof Figures) => median(all(figure)) };
  });
}

async function race(rig: Rig, workload: Workload): Promise<void> {
  const against = values.baseline ? undefined : workload.against;
  const inputs = against === "json" ? [workload, JSON_LOAD] : [workload];
  const topic = ({ name }: Workload) => `${workload.name}-${name}`;
  const run = (contestant: Contestant, input: Workload) => () =>
    throughput(rig, contestant, input, topic(input), records);
  for (const input of inputs) await rig.load(topic(input), input, records);
  const results = await inTurn({
    [GATE.name]: run(GATE, workload),
    ...(values.baseline && { baseline: run(gateIn(values.baseline, "baseline"), workload) }),
    ...(against === "peer" && { [STREAMS.name]: run(STREAMS, workload) }),
    ...(against === "json" && { [`${GATE.name} on json`]: run(GATE, JSON_LOAD) }),
  });
  await rig.drive("delete", ...inputs.map(topic));

  const rows = results.map(({ name, of, all }) => [
    name,
    rounded(of("rate")),
    rounded(of("cpuMicroseconds"), 1),
    rounded(of("peakMegabytes")),
    rounded(of("firstCommitSeconds"), 1),
    all("rate")
      .map((rate) => `${rounded(rate / 1000)}k`)
      .join(" "),
  ]);
  const [gate, peer] = results;
  const figures = ["rate", "cpuMicroseconds", "peakMegabytes", "firstCommitSeconds"] as const;
  if (gate && peer)
    rows.push(["ratio", ...figures.map((figure) => rounded(gate.of(figure) / peer.of(figure), 2))]);
  show([workload.name, "records/s", "CPU µs/record", "peak MB", "first commit s", "rounds"], rows);
}

/** As Avro, which takes the least disk. */
async function long(rig: Rig): Promise<void> {
  await rig.load("long", AVRO_LOAD, 10 * records);
  const { megabytesAtATenth, peakMegabytes } = await throughput(rig, GATE, AVRO_LOAD, "long", 10 * records);
  await rig.drive("delete", "long");
  show(
    ["after records", "peak MB"],
    [
      [records, rounded(megabytesAtATenth)],
      [10 * records, rounded(peakMegabytes)],
    ],
  );
}

async function slowly(rig: Rig): Promise<void> {
  const results = await inTurn({
    [GATE.name]: () => trickle(rig, GATE),
    [STREAMS.name]: () => trickle(rig, STREAMS),
  });
  show(
    ["1,000 records/s", "p50 ms", "p99 ms", "then idle, % of a core"],
    results.map(({ name, of }) => [name, of("p50"), of("p99"), rounded(of("idlePercent"), 1)]),
  );
}

const PARTS = new Map<string, (rig: Rig) => Promise<void>>([
  ...WORKLOADS.map((workload) => [workload.name, (rig: Rig) => race(rig, workload)] as const),
  ["long", long],
  ["trickle", slowly],
]);
const wanted = positionals.length > 0 ? positionals : [...PARTS.keys()];
if (!wanted.every((name) => PARTS.has(name)))
  throw new Error(`The parts are ${[...PARTS.keys()].join(", ")}.`);

console.log(`${availableParallelism()} cores, ${cpus()[0]?.model}, Node ${process.version}\n`);
const servers = await startServers();
const rig = await Rig.on(servers);
try {
  for (const name of wanted) await PARTS.get(name)?.(rig);
} finally {
  rig.close();
  await servers.stop();
}
