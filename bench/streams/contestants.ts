import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SCHEMA_FILE, type Servers } from "./rig.ts";
import type { Workload } from "./workloads.ts";

export interface Stage {
  readonly group: string;
  readonly input: string;
  readonly output: string;
  readonly dlq: string;
}

export interface Contestant {
  readonly name: string;
  command(servers: Servers, stage: Stage, workload: Workload): string[];
}

/** The command that is built in `checkout`, with no setting but where things are, and those in `kafka` and `own`. */
export const gateIn = (checkout: string, name: string, kafka: object = {}, own: object = {}): Contestant => ({
  name,
  command({ brokers, registry, folder }, { group, ...route }) {
    const file = join(folder, `${group}.yaml`);
    const config = {
      kafka: { brokers: [brokers], group, ...kafka },
      registry: { url: registry },
      http: { host: "127.0.0.1", port: 0 },
      routes: [{ ...route, ...own }],
    };
    writeFileSync(file, JSON.stringify(config));
    return [process.execPath, join(checkout, "dist/cli/main.js"), "run", "-c", file];
  },
});

const named = (name: string, threads: number) => `${name}, ${threads} thread${threads === 1 ? "" : "s"}`;

export const gateWith = (threads: number): Contestant => ({
  name: named("makogate", threads),
  command: (...given) => [...gateIn(".", "makogate").command(...given), "--threads", `${threads}`],
});

export const GATE = gateWith(1);

/** The contestant, told of other brokers. */
export const through = (brokers: string, { name, command }: Contestant): Contestant => ({
  name,
  command: (servers, ...rest) => command({ ...servers, brokers }, ...rest),
});

/** Left to itself, Java takes a quarter of the machine for its heap, which would flatter the gate. */
const JVM = ["-Xmx512m", "-XX:+UseParallelGC"];

export const streamsWith = (threads: number): Contestant => ({
  name: named("Streams", threads),
  command({ brokers, classPath, folder }, { group, input, output, dlq }, { format, codec }) {
    const settings = Object.entries({
      "application.id": group,
      "bootstrap.servers": brokers,
      "state.dir": folder,
      "processing.guarantee": "exactly_once_v2",
      "num.stream.threads": threads,
      "max.poll.records": 10_000,
      "producer.batch.size": 512 * 1024,
      "producer.compression.type": codec,
    }).map((setting) => setting.join("="));
    return ["java", ...JVM, "-cp", classPath, "Peer", format, input, output, dlq, SCHEMA_FILE, ...settings];
  },
});
