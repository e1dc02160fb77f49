/** A flood is one cause: in the commands, on the overview, and for the action that sends it and keeps repairing. */
import { expect, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { gated, workplace } from "../support/console.ts";
import { brief } from "../support/estate.ts";
import { java } from "../support/java.ts";
import { BAD_MALO, seeded, times } from "../support/records.ts";

const random = seeded(1);
const from = (sender, key, orte) => ({ key, value: { orte }, headers: [["from", sender]] });
const padded = (n) =>
  from("ISU", `flood-${n}`, [...times(n % 2, () => ({})), { malo_id: `000${inventId(random, "malo")}` }]);
const RECORDS = [...times(30, padded), from("Portal", "typo", [{ malo_id: BAD_MALO }])];
const BY_SENDER = { route: { source: { header: "from" } } };

test("the commands sum a flood up, and name no key or value", async () => {
  const { commands, input } = await gated(RECORDS, BY_SENDER);
  const causes = [
    {
      topic: input,
      path: "orte[].malo_id",
      type: "malo",
      code: "number-format",
      sender: "ISU",
      cases: 30,
      repairable: 30,
    },
    {
      topic: input,
      path: "orte[].malo_id",
      type: "malo",
      code: "check-digit",
      sender: "Portal",
      cases: 1,
      repairable: 0,
    },
  ].map((cause) => ({ ...cause, firstSeen: expect.any(String), lastSeen: expect.any(String) }));
  expect(await commands.letters("--summary")).toEqual(causes);
  expect(await commands.json("replay", "--summary")).toEqual([...causes, { totals: expect.anything() }]);
  expect(await commands.letters("--summary", "--path", "other")).toEqual([]);
  for (const command of [["dlq", "list"], ["replay"]]) {
    const { stdout } = await commands.run(...command, "--summary");
    expect(stdout).toMatch(/^30 · orte\[\]\.malo_id · number-format · ISU · since .* · all repairable/m);
    expect(stdout).not.toMatch(/flood-|typo|\d{11}/);
  }

  const repair = ["decisions", "repair", "--topic", input, "--until", "2999-01-01", "--reason", "padded"];
  expect((await commands.run(...repair, "--path", "malo_id")).stderr).toContain(
    "The repairable ones have: orte[].malo_id.",
  );

  const redrive = async (...flags) => (await commands.run("dlq", "redrive", "--repair", ...flags)).stdout;
  expect((await redrive("--dry-run", "--each")).match(/flood-/g)).toHaveLength(30);
  expect((await redrive()).split("\n").slice(0, 2)).toEqual([
    `30 · sent · orte[].malo_id number-format · such as ${input}:0:0`,
    `1 · faulty · orte[].malo_id check-digit · such as ${input}:0:30`,
  ]);
});

test("one action sends a cause's records, also those that came meanwhile, and has the gate repair the rest", async () => {
  const { steward, commands, input, gate, output } = await workplace(RECORDS, BY_SENDER);
  await steward.open(
    "/",
    /30\s+MaLo-ID: Written as a number\s+orte\[\]\.malo_id[\s\S]*ISU[\s\S]*all repairable/,
  );
  await steward.click("Send and keep repairing");
  await steward.preview({ Reason: "ISU pads the ID" });
  await steward.shows("Will be sent: 30");
  await java.produce(input, [padded(30)]);
  await gate.caughtUp();
  await steward.confirm("Sent: 31");

  await expect.poll(() => gate.logs.findLast(({ msg }) => msg === "decisions in force")?.repairs).toBe(1);
  await java.produce(input, [padded(31)]);
  await gate.caughtUp();
  expect(await output()).toHaveLength(32);
  expect(await commands.json("decisions")).toMatchObject([
    { action: "repair", topic: input, path: "orte[].malo_id", code: "number-format" },
  ]);
  expect(brief((await commands.cases()).filter(({ status }) => status === "open"))).toEqual([
    "typo open missing",
  ]);
});
