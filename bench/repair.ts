/**
 * The gate's rate while it repairs every record, and while it counts senders, in turn with its usual rate. Needs Linux,
 * Java and Maven. `npm run bench:repair -- [ROUNDS] [RECORDS]`
 */
import { gateIn } from "./streams/contestants.ts";
import { throughput } from "./streams/measure.ts";
import { Rig, startServers } from "./streams/rig.ts";
import { type Column, inTurn, showAgainst } from "./streams/turns.ts";
import { JSON_LOAD, type Workload } from "./streams/workloads.ts";

const [rounds = 3, records = 1_500_000] = process.argv.slice(2).map(Number);
const PADDED: Workload = { ...JSON_LOAD, name: "padded", format: "padded", faultyEvery: records + 1 };
const COLUMNS: Column<"rate" | "cpuMicroseconds" | "peakMegabytes">[] = [
  ["rate", "records/s", 0],
  ["cpuMicroseconds", "CPU µs", 1],
  ["peakMegabytes", "peak MB", 0],
];

const servers = await startServers();
const rig = await Rig.on(servers);

const run = (name: string, workload: Workload, route: object) =>
  [name, () => throughput(rig, gateIn(".", name, {}, route), workload, workload.name, records)] as const;

try {
  for (const workload of [JSON_LOAD, PADDED]) await rig.load(workload.name, workload, records);
  const results = await inTurn(
    [
      run("usual", JSON_LOAD, {}),
      run("all repaired", PADDED, { repair: ["number-format"] }),
      run("with a source", JSON_LOAD, { source: { header: "source" } }),
    ],
    rounds,
  );
  showAgainst("JSON", COLUMNS, results, results.slice(1), results[0]);
} finally {
  rig.close();
  await servers.stop();
}
