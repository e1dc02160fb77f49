import { utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { configSchema } from "../../src/config/schema.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { ReferenceKeeper } from "../../src/lists/keeper.ts";
import { tempFile } from "../support/cli.ts";
import { seeded, times } from "../support/records.ts";

const random = seeded(1);
const IDS = times(10, () => inventId(random, "malo"));

async function listOfTen(limits = {}) {
  const file = tempFile("malo.txt", IDS.join("\n"));
  utimesSync(file, 1000, 1000);
  const given = { kafka: { brokers: ["localhost:9092"] }, routes: [{ input: "in" }] };
  const start = () => ReferenceKeeper.load(configSchema.parse({ ...given, lists: { malo: file }, limits }));
  const keeper = await start();
  async function cutTo(entries) {
    writeFileSync(file, IDS.slice(0, entries).join("\n"));
    utimesSync(file, 2000, 2000);
    await keeper.refresh();
    return (await keeper.refresh())[0].error;
  }
  return { keeper, cutTo, start };
}

test("a list that has shrunk by more than a fifth is not put in force until a restart", async () => {
  const { keeper, cutTo, start } = await listOfTen();

  expect(await cutTo(7)).toMatch(
    /shrunk from 10 to 7 entries.*limits\.listShrink \(0\.2\).*To accept it.*restart/,
  );
  expect(keeper.listsInForce).toEqual([{ type: "malo", entries: 10, modifiedAt: 1_000_000 }]);
  expect(keeper.files).toMatchObject([{ failed: true }]);
  expect((await start()).listsInForce).toMatchObject([{ entries: 7 }]);

  // It is measured against the list in force, and not against the refused one.
  expect(await cutTo(6)).toContain("from 10 to 6");
  expect(await cutTo(8)).toBeUndefined();
  expect(keeper.listsInForce).toEqual([{ type: "malo", entries: 8, modifiedAt: 2_000_000 }]);
  expect(keeper.files).toMatchObject([{ failed: false }]);
});

test.each([
  [1, 1, 1],
  [0, 9, 10],
  [0.3, 7, 7],
])("with a listShrink of %s, a list cut to %s leaves %s in force", async (listShrink, entries, inForce) => {
  const { keeper, cutTo } = await listOfTen({ listShrink });
  await cutTo(entries);
  expect(keeper.current.lists.get("malo").size).toBe(inForce);
});
