/**
 * What `references` costs an audit. Every other record is a location, and the rest are contracts that refer to one.
 * `npm run bench:references -- [RECORDS]`
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { INPUT, withTopic } from "./commands.ts";
import { malo, row } from "./common.ts";

const count = Number(process.argv[2] ?? 1_000_000);
const FURTHER = 1000;

/** The contracts are in another order than their locations. */
const rowOf = (n: number) =>
  n % 2 === 0 ? row(n) : { boTyp: "VERTRAG", marktlokationsId: malo(2 + 2 * ((n * 7919) % (count >> 1))) };

await withTopic(count, rowOf, async ({ folder, measure, fill }) => {
  const config = join(folder, "makogate.yaml");
  writeFileSync(config, JSON.stringify({ references: { malo: INPUT }, routes: [{ input: INPUT }] }));
  const kept = ["replay", "-c", config, "--store", join(folder, "cases.db")];
  await measure("without references", ["replay"], 1);
  await measure("with references", ["replay", "-c", config], 1);
  await measure("with --store, without references", ["replay", "--store", join(folder, "plain.db")], 1);
  await measure("with --store and references", kept, 1);
  await fill(count + 1, count + FURTHER, rowOf);
  await measure(`the same, ${FURTHER} records later`, kept, 1);
});
