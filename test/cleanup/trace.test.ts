import { expect, test } from "vitest";
import { estate, topicWith } from "../support/estate.ts";
import { java } from "../support/java.ts";
import { BAD_MALO, bad, good, MALO } from "../support/records.ts";

const OTHER = "12345678913";

test("an ID is found in every topic, with what became of each record", async () => {
  const orte = await topicWith([
    good("forwarded"),
    { key: "misspelt", value: { malo: `${MALO} ` } },
    { key: "held", value: { malo: MALO, mpId: "9900357000004" } },
    { key: "healed", value: { malo: MALO, mpId: "9900357000004" } },
    { key: "healed", value: null },
    bad("fixed"),
    { key: "stranger", value: { malo: OTHER, zaehler: `0${MALO}` } },
  ]);
  const vertraege = await topicWith([
    { key: "remark", value: { bemerkung: `siehe ${MALO}` } },
    { key: MALO, value: { malo: OTHER } },
  ]);
  const site = estate([{ input: orte }, { input: vertraege }]);
  await site.pass();
  site.write("f.csv", `source,partition,offset,path,value,corrected\n${orte},0,5,marktlokationsId,,${MALO}`);
  await site.redrive("--repair", "--fixes", "f.csv");
  await java.produce(vertraege, [good("waiting")]);

  const lines = await site.json("trace", ` ${MALO}`);
  const shown = lines.map(({ topic, key, mentions: [{ path }], outcome, case: found }) =>
    [topic.replace(orte, "orte").replace(vertraege, "vertraege"), key, `${path}`, outcome, found?.status]
      .join(" ")
      .trim(),
  );
  expect(shown.sort()).toEqual([
    "orte forwarded marktlokationsId forwarded",
    "orte healed malo dead-lettered closed",
    "orte held malo dead-lettered open",
    "orte misspelt malo redriven corrected",
    "orte.valid fixed marktlokationsId redriven",
    `vertraege ${MALO} (key) forwarded`,
    "vertraege remark null forwarded",
    "vertraege waiting marktlokationsId not-passed",
  ]);
  expect(await site.json("trace", BAD_MALO)).toMatchObject([
    {
      key: "fixed",
      outcome: "redriven",
      repairs: [{ from: BAD_MALO, to: MALO }],
      case: { status: "corrected" },
    },
  ]);

  const text = await site.run("trace", MALO, "--store", "cases.db");
  expect(text.code).toBe(1);
  expect(text.stdout).toContain(`${orte}  key "held"  its case today: open, missing downstream\n`);
  expect(text.stdout).toContain(`"${MALO}" stands in 8 records of 8 objects, 1 with an open case.`);
  expect((await site.run("trace", MALO, "--lang", "de")).stdout).not.toMatch(
    /\b(the|its|open|records?|Searched)\b/,
  );
});

test("what the input has lost is found in the letters and the output, and a miss names what was searched", async () => {
  const input = await topicWith([good("out"), { key: "held", value: { malo: MALO, mpId: "9900357000004" } }]);
  const site = estate({ input });
  await site.pass();
  await java.call("deleteRecords", { topic: input, before: 2 });
  expect(await site.json("trace", MALO)).toMatchObject([
    { topic: input, key: "held", outcome: "dead-lettered", case: { status: "open" } },
    { topic: `${input}.valid`, key: "out", outcome: "forwarded" },
  ]);
  expect(await site.run("trace", "\u001b[2J1")).toMatchObject({
    code: 0,
    stdout: `"\ufffd[2J1" was not found. Searched: ${input}, ${input}.dlq, ${input}.valid.\n`,
  });
});
