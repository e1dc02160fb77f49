import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { estate, topicWith } from "../support/estate.ts";
import { BAD_MALO, bad, good, MALO } from "../support/records.ts";

test("only the objects whose latest record changes sides are listed", async () => {
  const input = await topicWith([
    good("fine"),
    bad("faulty-both-ways"),
    { key: "new-field", value: { zz_neu: BAD_MALO } },
    { key: "old-field", value: { zz_alt: BAD_MALO } },
    { key: "healed", value: { zz_neu: BAD_MALO } },
    { key: "healed", value: { zz_neu: MALO } },
    { key: "waiver-gone", value: { mpId: "9900357000004" } },
  ]);
  const site = estate({ input, fields: { zz_neu: "malo" } });
  site.write("w.csv", "type,value,code,reason,until\nmp,9900357000004,check-digit,known,2999-01-01");
  site.write("old.yaml", { waivers: "w.csv", routes: [{ input, fields: { zz_alt: "malo" } }] });

  expect(await site.json("replay", "--compare", "old.yaml", "--report", "r.csv")).toMatchObject([
    { key: "new-field", change: "newly-faulty", status: "open", findings: [{ path: "zz_neu" }] },
    { key: "waiver-gone", change: "newly-faulty" },
    { key: "old-field", change: "newly-valid", status: "closed", findings: [{ path: "zz_alt" }] },
    { totals: { records: 7, newlyFaulty: 2, newlyValid: 1 } },
  ]);
  expect(readFileSync(join(site.cwd, "r.csv"), "utf8").match(/newly \w+/g)).toHaveLength(3);
  expect(await site.run("replay", "--compare", "old.yaml")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Compared with the old config: 2 newly faulty, 1 newly valid."),
  });
  expect(await site.run("replay", "--compare", "c.yaml")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("The new config makes no object faulty."),
  });
  for (const [args, message] of [
    [["gone.yaml"], "gone.yaml"],
    [["old.yaml", "--store", "s.db"], "--compare only predicts"],
    [["old.yaml", "--report", "w.csv"], "w.csv"],
  ])
    expect(await site.run("replay", "--compare", ...args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
});
