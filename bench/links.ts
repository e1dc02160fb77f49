/**
 * The gate far from its broker, on a thin link and under quotas. Needs Linux, Java, Maven and kcat.
 * `npm run bench:links -- [--baseline FOLDER] [PART…]`. With a baseline, `distance` also runs the gate built there.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { scan, wholeTopic } from "../src/kafka/scan.ts";
import { table } from "../src/report/text.ts";
import { kcat, linkTo } from "../test/support/link.ts";
import { setQuota } from "../test/support/quota.ts";
import { malo, median } from "./common.ts";
import { gateIn } from "./streams/contestants.ts";
import { start } from "./streams/measure.ts";
import { Rig, startServers } from "./streams/rig.ts";
import { JSON_LOAD } from "./streams/workloads.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { baseline: { type: "string" } },
});

const PARTS = new Map(Object.entries({ codecs, distance, thin, quotas }));
const wanted = positionals.length > 0 ? positionals : [...PARTS.keys()];
if (!wanted.every((name) => PARTS.has(name)))
  throw new Error(`The parts are ${[...PARTS.keys()].join(", ")}.`);

const FAR = { roundTripMs: 20 };
const THIN = { ...FAR, bitsPerSecond: 10e6 };
const JSON_RECORDS = 600_000;
const CODEC_RECORDS = 30_000;
const ROUNDS = 3;
/** Kafka measures over 11 s, and lets the first ten seconds' worth through at once. That is left out. */
const QUOTA = { skipMs: 12_000, countedMs: 88_000 };

const servers = await startServers();
const rig = await Rig.on(servers);
const show = (head: string[], rows: (string | number)[][]) =>
  console.log(`${table(head, rows).join("\n")}\n`);
const percent = (share: number) => `${Math.round(100 * share)}%`;

let loading: Promise<void> | undefined;
async function json(): Promise<string> {
  loading ??= rig.load("json", JSON_LOAD, JSON_RECORDS);
  await loading;
  return "json";
}

/** The mean size of a record in a batch, from the first few thousand. */
async function bytesEach(name: string): Promise<number> {
  const layout = (await rig.cluster.layouts([name])).get(name);
  if (typeof layout !== "object") throw new Error(`there is no topic ${name}`);
  // A record's length, attributes and two deltas come before its `start`.
  const PREFIX_BYTES = 5;
  let [count, bytes] = [0, 0];
  for await (const { record } of scan(rig.cluster, await wholeTopic(rig.cluster, layout), 1 << 24)) {
    bytes += PREFIX_BYTES + record.end - record.start;
    if (++count === 5000) break;
  }
  return bytes / count;
}

/** Seconds from the first commit of records to the last, and the rate in that time. Fails if a session does. */
async function workOff(settings: object, input: string, records: number, checkout = ".") {
  const link = await linkTo(servers.brokers, settings);
  const gate = await start(rig, gateIn(checkout, "makogate", { brokers: link.brokers }), JSON_LOAD, input);
  const first = await gate.until(1, 20);
  const last = await gate.until(records, 20);
  await gate.stop();
  link.close();
  if (gate.log().includes("session failed")) throw new Error(`a session failed:\n${gate.log()}`);
  const seconds = last.seconds - first.seconds;
  return { seconds, rate: (last.records - first.records) / seconds, output: gate.output };
}

/** librdkafka compresses a long record, and sends a short one plain. */
async function codecs(): Promise<void> {
  const inputs = {
    "none throughout": { codec: "none", isLong: (n: number) => n % 10 < 5 },
    "lz4 throughout": { codec: "lz4", isLong: () => true },
    "lz4 and none by turns": { codec: "lz4", isLong: (n: number) => n % 10 < 5 },
  };
  const runs = Object.entries(inputs).map(([name, input], index) => ({
    ...input,
    name,
    topic: `codecs-${index}`,
    seconds: [] as number[],
  }));
  for (const { topic, codec, isLong } of runs) {
    await rig.create(topic);
    const lines = Array.from(
      { length: CODEC_RECORDS },
      (_, n) => `${n}|{"malo":"${malo(n)}"${isLong(n) ? `,"pad":"${"x".repeat(300)}"` : ""}}`,
    );
    await kcat(servers.brokers, topic, lines, { "compression.codec": codec, "batch.num.messages": 1 });
  }
  for (let round = 0; round < ROUNDS; round++)
    for (const { topic, seconds } of runs) seconds.push((await workOff(FAR, topic, CODEC_RECORDS)).seconds);
  const mixed = median(runs.at(-1)?.seconds ?? []);
  show(
    ["at 20 ms", "seconds", "mixed takes × this"],
    runs.map(({ name, seconds }) => [name, median(seconds).toFixed(2), (mixed / median(seconds)).toFixed(2)]),
  );
}

async function distance(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const checkout of [".", ...(values.baseline ? [values.baseline] : [])])
    rows.push([
      checkout === "." ? "makogate" : "baseline",
      Math.round((await workOff(FAR, await json(), JSON_RECORDS, checkout)).rate),
    ]);
  show(["JSON at 20 ms", "records/s"], rows);
}

async function thin(): Promise<void> {
  const { rate, output } = await workOff(THIN, await json(), 30_000);
  const share = (8 * rate * (await bytesEach(output))) / THIN.bitsPerSecond;
  show(
    ["JSON at 10 Mbit/s", "records/s", "share of the link"],
    [["makogate", Math.round(rate), percent(share)]],
  );
}

/** By least squares, since the rate under a quota swings. */
function slope(points: readonly { seconds: number; records: number }[]): number {
  const mean = points.reduce((sum, { seconds }) => sum + seconds, 0) / points.length;
  const weighed = (figure: "seconds" | "records") =>
    points.reduce((sum, point) => sum + (point.seconds - mean) * point[figure], 0);
  return weighed("records") / weighed("seconds");
}

async function underQuota(quota: string, allowed: number): Promise<(string | number)[]> {
  const [input, clientId] = [await json(), `${quota}-${allowed}`];
  await setQuota(rig.cluster, clientId, { [quota]: allowed });
  const gate = await start(rig, gateIn(".", "makogate", { clientId }), JSON_LOAD, input);
  await gate.until(1);
  await sleep(QUOTA.skipMs);
  const points = [];
  for (const end = performance.now() + QUOTA.countedMs; performance.now() < end; await sleep(250))
    points.push(await gate.sample());
  await gate.stop();
  // Only the end of the log is kept.
  const failed = gate.log().includes("session failed")
    ? "yes"
    : gate.log().includes('"started"')
      ? "none"
      : "unknown";
  const bytes = slope(points) * (await bytesEach(quota === "producer_byte_rate" ? gate.output : input));
  return [quota, allowed, Math.round(bytes), percent(bytes / allowed), failed];
}

/** All at once, each under a client ID of its own. */
async function quotas(): Promise<void> {
  const runs = ["producer_byte_rate", "consumer_byte_rate"].flatMap((quota) =>
    [100_000, 2_000_000].map((allowed) => underQuota(quota, allowed)),
  );
  show(["quota", "allowed bytes/s", "reached", "share", "failed sessions"], await Promise.all(runs));
}

try {
  for (const name of wanted) await PARTS.get(name)?.();
} finally {
  rig.close();
  await servers.stop();
}
