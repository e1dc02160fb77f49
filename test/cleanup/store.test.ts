/** `--store`: it gives what a fresh audit gives, and nothing that happens to it costs more than time. */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Store } from "../../src/cases/store/store.ts";
import { spawnCli } from "../support/cli.ts";
import { waive } from "../support/decisions.ts";
import { brief, decisionsWith, estate, makeAgain, topicWith } from "../support/estate.ts";
import { java } from "../support/java.ts";
import { BAD_MALO, bad, good, times } from "../support/records.ts";

const STORE = ["--store", "cases.db"];

test("it is private, reads only what is new, and keeps what Kafka has since deleted", async () => {
  const input = await topicWith([bad("a"), bad("b")]);
  const site = estate({ input });
  await site.pass();
  expect(await site.cases(...STORE)).toEqual(await site.cases());
  expect(statSync(join(site.cwd, "cases.db")).mode & 0o777).toBe(0o600);

  await java.produce(input, [good("a"), bad("c")]);
  await site.pass();
  await java.call("deleteRecords", { topic: input, before: 2 });
  expect(await site.json("replay", ...STORE)).toMatchObject([
    { key: "b" },
    { key: "c" },
    { totals: { records: 4, faulty: 3 } },
  ]);
  expect(brief(await site.letters(...STORE))).toEqual(["a superseded", "b open missing", "c open missing"]);
  expect(readdirSync(site.cwd).sort()).toEqual(["c.yaml", "cases.db"]);
});

test("cases whose standing changes keep their tasks, and a decision that ends finds them again", async () => {
  const decisions = await decisionsWith();
  const input = await topicWith([bad("a"), bad("b"), { key: "c", value: { malo: "x" } }]);
  const site = estate({ input }, { decisions });
  const tasks = async (...store) => (await site.run("replay", ...store)).stdout.match(/^ +\d+ +malo .*$/gm);
  const who = ["--by", "steward", "--reason", "agreed"];
  await tasks(...STORE);
  await site.pass();
  expect(await tasks(...STORE)).toEqual(await tasks());

  const [{ id }] = await site.json(
    "decisions",
    "waive",
    BAD_MALO,
    "--type=malo",
    "--until=2999-01-01",
    ...who,
  );
  expect(await tasks(...STORE)).toEqual(await tasks());
  await site.json("decisions", "revoke", id, ...who);
  expect(await site.cases(...STORE)).toEqual(await site.cases());
  expect(await tasks(...STORE)).toEqual(await tasks());
});

test("its tasks follow new records and waivers, across inputs", async () => {
  const ofValue = (malo, key) => ({ key, value: { malo } });
  const odd = 'x"\\ä';
  const first = await topicWith([
    ofValue(odd, "odd"),
    ...times(11, (n) => ofValue(`n${n}`, `n${n}`)),
    bad("a"),
  ]);
  const second = await topicWith([
    bad("b"),
    { key: "c", value: { malo: BAD_MALO, marktlokationsId: BAD_MALO } },
  ]);
  const site = estate([{ input: first }, { input: second }]);
  const tasks = async () => {
    const { stdout } = await site.run("replay", ...STORE);
    const rows = [...stdout.matchAll(/^ +(\d+) +malo +\S+ +"(.*)"$/gm)];
    return [
      ...rows.slice(0, 2).map(([, cases, value]) => `${cases} ${value}`),
      /… and \d+ more/.exec(stdout)[0],
    ];
  };
  expect(await tasks()).toEqual([`3 ${BAD_MALO}`, `1 ${odd}`, "… and 3 more"]);

  await java.produce(first, [good("a"), good("odd")]);
  expect(await tasks()).toEqual([`2 ${BAD_MALO}`, "1 n0", "… and 2 more"]);

  site.configure({ decisions: await decisionsWith(waive()) });
  expect(await tasks()).toEqual(["1 n0", "1 n1", "… and 1 more"]);
});

test("the input is read again, with the reason, for other rules, a new topic and records that it has missed", async () => {
  const input = await topicWith([bad("a")]);
  const site = estate({ input });
  const audit = () => site.run("replay", ...STORE);
  await audit();
  expect((await audit()).stderr).toBe("");

  site.configure({ routes: [{ input, severity: { "check-digit": "warning" } }] });
  expect(await audit()).toMatchObject({ code: 0, stderr: expect.stringContaining("other rules") });

  await makeAgain(input);
  await java.produce(input, [good("x"), good("y")]);
  expect(await audit()).toMatchObject({
    stdout: expect.stringContaining("2 records"),
    stderr: expect.stringContaining("is no longer the topic that the store has read"),
  });

  await java.produce(input, [good("z"), good("last")]);
  await java.call("deleteRecords", { topic: input, before: 3 });
  expect((await audit()).stderr).toContain("may have deleted records");
});

test("a damaged store is set aside and built again, and one in use is left alone", async () => {
  const site = estate({ input: await topicWith(times(300, (n) => bad(`${n}`))) });
  const file = join(site.cwd, "cases.db");
  const expected = await site.cases(...STORE);

  const descriptor = openSync(file, "r+");
  writeSync(descriptor, Buffer.alloc(40_000, 7), 0, 40_000, 4096);
  closeSync(descriptor);
  expect((await site.run("replay", ...STORE)).stderr).toContain('What was there is now "cases.db.damaged"');
  expect(await site.cases(...STORE)).toEqual(expected);

  const other = new Store(file);
  const second = await site.run("replay", ...STORE);
  other.database.close();
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining("another makogate is using") });

  site.write("notes", "Not a database, and the user's only copy of it.");
  await site.run("replay", "--store", "notes");
  expect(readFileSync(join(site.cwd, "notes.damaged"), "utf8")).toContain("only copy");
  expect((await site.run("replay", "--store", "c.yaml")).stderr).toContain("Name a file such as cases.db");
});

test("a disk that takes no more, and a closed pipe, end the command and leave no half file", async () => {
  const input = await topicWith(times(3000, (n) => bad(`${n}`)));
  const site = estate({ input });
  const args = ["replay", input, "--brokers", java.brokers.join(), "--json", "--report", "r.csv"];
  const limited = ['trap "" XFSZ; ulimit -f 200; exec "$@"', "sh", process.execPath];
  const full = spawnSync(
    "sh",
    ["-c", ...limited, join(process.cwd(), "dist/cli/main.js"), ...args, ...STORE],
    {
      cwd: site.cwd,
      encoding: "utf8",
    },
  );
  expect(full).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("Make room") });
  expect(await site.cases(...STORE)).toHaveLength(3000);

  const piped = spawnCli(args, { cwd: site.cwd });
  await once(piped.child.stdout, "data");
  piped.child.stdout.destroy();
  expect(await piped.ended).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('did not write "r.csv"'),
  });
  expect(readdirSync(site.cwd).sort()).toEqual(["c.yaml", "cases.db"]);
});
