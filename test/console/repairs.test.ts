import { expect, test } from "vitest";
import { workplace } from "../support/console.ts";
import { java } from "../support/java.ts";
import { blank, good } from "../support/records.ts";

test("a repair is shown in the log and among the decisions in force, and leaves no open case when it ends", async () => {
  const { input, gate, commands, steward, caseAt } = await workplace([good("a")]);
  const scope = ["--topic", input, "--path", "malo", "--code", "whitespace", "--until", "2999-01-01"];
  await commands.json("decisions", "repair", ...scope, "--reason", "a release adds blanks");
  const inForce = () => gate.logs.findLast(({ msg }) => msg === "decisions in force").repairs;
  await expect.poll(inForce).toBe(1);
  await java.produce(input, [blank("b")]);
  await gate.caughtUp();

  await steward.open("/log", /Repair\s+in force until.*malo.*a release adds blanks/s);
  await steward.open(
    "/standing?of=repair",
    /Repairs \(1\).*malo.*every object.*\s1\s.*a release adds blanks/s,
  );
  await steward.page.getByLabel(/^Select malo/).check();
  await steward.click("Revoke", "button");
  await steward.act({ Reason: "rolled back" });
  await expect.poll(inForce).toBe(0);

  await steward.open("/standing?of=repair", "No decision to repair is in force");
  await steward.open(caseAt(1), /corrected/i);
});
