/**
 * Audits of one topic, before and after a gate has passed it, and with a store; and `trace`, `discover` and `erase` on it.
 * `npm run bench:replay -- [KEYS]`
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { INPUT, withTopic } from "./commands.ts";
import { malo, row } from "./common.ts";

const [keys = "10000000"] = process.argv.slice(2);

await withTopic(Number(keys), row, async ({ folder, measure, measureGate }) => {
  await measure("audit with no gate", ["replay"], 1);
  await measureGate();
  await measure("audit after the gate", ["replay"], 1);
  await measure("trace", ["trace", malo(1)], 0);
  await measure("discover", ["discover"], 0);
  for (const run of ["first", "second"])
    await measure(`${run} audit with --store`, ["replay", "--store", join(folder, "cases.db")], 1);
  await measure("trace with --store", ["trace", malo(1), "--store", join(folder, "cases.db")], 0);
  const config = join(folder, "makogate.yaml");
  writeFileSync(config, JSON.stringify({ decisions: "decisions", routes: [{ input: INPUT }] }));
  const erase = ["erase", "-c", config, "--reason", "benchmark", "--by", "benchmark"];
  await measure("erase by key", [...erase, "--key", malo(2)], 0);
  await measure("erase by ID", [...erase, "--value", malo(3)], 0);
  await measure(
    "erase by ID with --store",
    [...erase, "--value", malo(4), "--store", join(folder, "cases.db")],
    0,
  );
});
