/**
 * Audits of one topic, before and after a gate has passed it, and with a store.
 * `npm run bench:replay -- [KEYS] [FOLDER]`, where FOLDER is another built checkout to compare with.
 */
import { join } from "node:path";
import { withTopic } from "./commands.ts";
import { row } from "./common.ts";

const [keys = "10000000", baseline] = process.argv.slice(2);

await withTopic(Number(keys), row, async ({ folder, measure, measureGate }) => {
  async function audits(when: string): Promise<void> {
    if (baseline) await measure(`${when}, the other build`, ["replay"], 1, { cwd: baseline });
    await measure(when, ["replay"], 1);
  }
  await audits("audit with no gate");
  await measureGate();
  await audits("audit after the gate");
  for (const run of ["first", "second"])
    await measure(`${run} audit with --store`, ["replay", "--store", join(folder, "cases.db")], 1);
});
