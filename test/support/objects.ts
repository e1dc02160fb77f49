/** Objects with own IDs, and the plain model of what a gate that remembers does with them. */
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { BAD_MALO, MALO, MP, times } from "./records.ts";

export const [A, B, C] = [MALO, "12345678913", "51238696781"];
const OPERATORS = ["4006381333931", "1900100300012"];

export const ort = (key, marktlokationsId, rest = {}) => ({
  key,
  value: { boTyp: "MARKTLOKATION", marktlokationsId, ...rest },
});
export const update = (key, before, after) => ({
  key,
  value: { op: "u", before: before.value, after: after.value, source: { table: "t" }, ts_ms: 1 },
});
export const gone = (key) => ({ key, value: null });

/** Settled with one of two operators, or else open. */
export const paket = (key, operator = undefined) => ({
  key,
  value: {
    paketId: "P9705070235",
    netzbetreiberAlt: MP,
    ...(operator === undefined
      ? { geplanterAenderungszeitpunkt: "2026-04-01" }
      : { netzbetreiberNeu: OPERATORS[operator], aenderungszeitpunkt: "2026-04-01" }),
  },
});

/** The code of each record's first error, or "ok", one record after the other. */
export function model(records) {
  const known = new Map();
  const verdicts = records.map(({ key, value }) => {
    if (value === null) known.delete(key);
    else if (value.marktlokationsId === BAD_MALO) return "check-digit";
    else {
      const now = value.marktlokationsId ?? value.netzbetreiberNeu;
      if (known.has(key) && known.get(key) !== now) return value.paketId ? "paket-state" : "id-changed";
      if (now) known.set(key, now);
    }
    return "ok";
  });
  return { verdicts, known };
}

/**
 * Half of the records go to a few keys, so that a memory that is ahead of its offset gives other verdicts. The rest go
 * to many, so that one that has lost something does too. Each has its number in a header.
 */
export function randomRecord(random, n, partitions) {
  const below = (count) => Math.floor(random() * count);
  const number = below(random() < 0.5 ? 3 * partitions : 1000);
  const [key, dice] = [`object-${number}`, random()];
  const live = () =>
    number % 5 === 0 ? paket(key, [undefined, 0, 1][below(3)]) : ort(key, [A, B, C][below(3)]);
  const record = dice < 0.2 ? gone(key) : dice < 0.25 ? ort(key, BAD_MALO) : live();
  return { ...record, partition: number % partitions, headers: [["n", `${n}`]] };
}

/** Each record once, in order, with the model's verdict; and the memory topic knows the model's keys. */
export async function expectAsModel(client, input, group, records) {
  const { verdicts, known } = model(records);
  const expected = records
    .map(({ partition }, n) => ({ partition, line: `${partition} ${n} ${verdicts[n]}` }))
    .sort((a, b) => a.partition - b.partition)
    .map(({ line }) => line);
  const lines = async (topic) =>
    (await client.read(topic)).map(({ partition, header }) => {
      const [finding] = JSON.parse(header("__makogate.errors.findings") ?? "[]");
      return `${partition} ${header("n")} ${finding?.code ?? "ok"}`;
    });
  expect(new Set(verdicts)).toEqual(new Set(["ok", "check-digit", "id-changed", "paket-state"]));
  expect(await lines(`${input}.valid`)).toEqual(expected.filter((line) => line.endsWith("ok")));
  expect(await lines(`${input}.dlq`)).toEqual(expected.filter((line) => !line.endsWith("ok")));

  const stored = new Map(
    (await client.read(`${group}.${input}.memory`)).map(({ key, value }) => [`${key}`, value]),
  );
  const keys = [...stored].flatMap(([key, value]) => (value && key.startsWith("k") ? key.slice(1) : []));
  expect(keys.sort()).toEqual([...known.keys()].sort());
}

/** Random records, written without a break until `stop`. */
export function changingLoad(client, topic, partitions, random) {
  const records = [];
  let running = true;
  const writing = (async () => {
    while (running) {
      const batch = times(24, (index) => randomRecord(random, records.length + index, partitions));
      await client.produce(topic, batch, {
        properties: { "request.timeout.ms": 3000, "delivery.timeout.ms": 280_000, "max.block.ms": 280_000 },
      });
      records.push(...batch);
      await sleep(30);
    }
  })();
  const stop = () => {
    running = false;
    return writing;
  };
  onTestFinished(stop);
  return { records, stop };
}
