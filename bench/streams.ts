/**
 * The gate against Kafka Streams on one broker. Needs Linux, Java and Maven.
 * `npm run bench -- [--records N] [--rounds N] [PART…]`, where a part is a workload, `long` or `trickle`.
 */
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { table } from "../src/report/text.ts";
import { median } from "./common.ts";
import { type Contestant, GATE, STREAMS } from "./streams/contestants.ts";
import { throughput, trickle } from "./streams/measure.ts";
import { Rig, startServers } from "./streams/rig.ts";
import { AVRO_LOAD, WORKLOADS, type Workload } from "./streams/workloads.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { records: { type: "string", default: "3000000" }, rounds: { type: "string", default: "3" } },
});
const [records, rounds] = [Number(values.records), Number(values.rounds)];

const show = (head: string[], rows: (string | number)[][]) =>
  console.log(`${table(head, rows).join("\n")}\n`);
const rounded = (value: number, digits = 0) => Number(value.toFixed(digits));

/** The contestants take turns, so that a change in the machine's mood hits both. Gives each one's medians. */
async function inTurn<Figures extends Record<string, number>>(
  contestants: readonly Contestant[],
  measure: (contestant: Contestant) => Promise<Figures>,
) {
  const runs = contestants.map((): Figures[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [at, contestant] of contestants.entries()) runs[at]?.push(await measure(contestant));
  return runs.map((own, at) => ({
    name: contestants[at]?.name as string,
    all: (figure: keyof Figures) => own.map((run) => run[figure] as number),
    of: (figure: keyof Figures) => median(own.map((run) => run[figure] as number)),
  }));
}

async function race(rig: Rig, workload: Workload): Promise<void> {
  await rig.load(workload.name, workload, records);
  const results = await inTurn(workload.contested ? [GATE, STREAMS] : [GATE], (contestant) =>
    throughput(rig, contestant, workload, workload.name, records),
  );
  await rig.drive("delete", workload.name);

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
  const results = await inTurn([GATE, STREAMS], (contestant) => trickle(rig, contestant));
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
