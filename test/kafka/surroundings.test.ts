/** What goes wrong around the gate shows in its metrics, and does not stop it. */
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tempFile } from "../support/cli.ts";
import { gateFor } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { good, MALO } from "../support/records.ts";

test("offsets behind an open upstream transaction are counted as blocked, while the lag is 0", async () => {
  const input = await java.createTopic();
  const properties = { "transactional.id": uniqueName() };
  await java.produce(input, [good("before")]);
  await java.produce(input, [good("open"), good("open")], { properties, begin: true });
  await java.produce(input, [good("behind")]);
  const gate = await gateFor(input);
  const figures = async () => [
    ...(await gate.samples("consumer_lag_records")),
    ...(await gate.samples("blocked_records")),
  ];
  const lagZeroAnd = (blocked) => [
    `makogate_consumer_lag_records{topic="${input}",partition="0"} 0`,
    `makogate_blocked_records{topic="${input}",partition="0"} ${blocked}`,
  ];
  await expect.poll(figures).toEqual(lagZeroAnd(3));
  await java.produce(input, [good("later")]);
  await expect.poll(figures).toEqual(lagZeroAnd(4));

  await java.produce(input, [], { properties, end: "abort" });
  await expect.poll(figures).toEqual(lagZeroAnd(0));
  expect(await java.keys(`${input}.valid`)).toEqual(["before", "behind", "later"]);
});

test("a list or waiver file that is broken or missing shows until a good one is in force", async () => {
  const [list, waivers] = [tempFile("malo.txt", `${MALO}\n`), tempFile("waivers.yaml", "[]")];
  const input = await java.createTopic();
  const gate = await gateFor(input, { lists: { malo: list }, waivers, kafka: { recheckIntervalMs: 100 } });
  const failed = () => Promise.all([list, waivers].map((file) => gate.metric("reload_failed", { file })));
  const replace = (file, content) => {
    writeFileSync(`${file}.new`, content);
    renameSync(`${file}.new`, file);
  };
  expect(await gate.samples("reload_failed")).toHaveLength(2);
  expect(await failed()).toEqual([0, 0]);

  rmSync(list);
  await expect.poll(failed).toEqual([1, 0]);
  replace(waivers, "- [");
  await expect.poll(failed).toEqual([1, 1]);
  mkdirSync(list);
  await expect.poll(() => gate.logs.filter(({ file }) => file === list)).toHaveLength(2);
  replace(waivers, "[]");
  await expect.poll(failed).toEqual([1, 0]);

  await java.produce(input, [good("listed")]);
  await gate.caughtUp();
  expect(await java.keys(`${input}.valid`)).toEqual(["listed"]);
  rmSync(list, { recursive: true });
  replace(list, `${MALO}\n`);
  await expect.poll(failed).toEqual([0, 0]);
});
