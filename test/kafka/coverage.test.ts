import { expect, test } from "vitest";
import { cli, jsonLines, tempFile } from "../support/cli.ts";
import { gateFor } from "../support/gate.ts";
import { fieldsIn, withUnknownField } from "../support/hints.ts";
import { java, servers, uniqueName } from "../support/java.ts";
import { MALO, MP, times } from "../support/records.ts";

const MOVED = { "netz.code": "mp" };
const keyed = (values) => values.map((value, n) => ({ key: `${n}`, value }));
const others = (count, value = { malo_id: MALO }) => times(count, () => ({ value }));

function run(command, routes) {
  const config = { kafka: { brokers: servers.brokers, group: uniqueName("g") }, routes: [routes].flat() };
  return cli([command, "--json", "-c", tempFile("c.yaml", JSON.stringify(config))]);
}

/** The unknown field comes late, and the record with the key 0 is faulty in it. */
async function topicWithUnknownField() {
  const input = await java.createTopic();
  await java.produce(input, [...others(3000), ...keyed(withUnknownField(30))]);
  return input;
}

async function openKeys(route) {
  const { stdout } = await run("replay", route);
  return jsonLines(stdout).flatMap(({ key }) => key ?? []);
}

test("the line that replay gives finds the fault", async () => {
  const input = await topicWithUnknownField();
  const { code, stdout, stderr } = await run("replay", { input, fields: MOVED });
  expect([code, jsonLines(stdout)]).toMatchObject([0, [{ totals: { valid: 3030 } }]]);
  expect(stderr).toContain('none of the 3,030 records has a value in the configured field "netz.code"');
  expect(await openKeys({ input, fields: fieldsIn(stderr) })).toEqual(["0"]);
});

test("the line that doctor gives finds the fault, and it only warns", async () => {
  const [input, empty] = [await topicWithUnknownField(), await java.createTopic()];
  const { code, stdout } = await run(
    "doctor",
    [input, empty].map((input) => ({ input, fields: MOVED })),
  );
  const checks = jsonLines(stdout).filter(({ check }) => check.startsWith("fields"));
  expect([code, checks]).toMatchObject([
    0,
    [
      { check: `fields ${input}`, status: "warning" },
      {
        check: `fields ${input}`,
        status: "warning",
        message: expect.stringMatching(
          /^none of the sampled 500 records .* "netz.code"\. It may just be rare/,
        ),
      },
    ],
  ]);
  expect(await openKeys({ input, fields: fieldsIn(checks[0].message) })).toEqual(["0"]);
});

test("the gate shows its gaps while they hold, and the line that it logs once finds the fault", async () => {
  const input = await java.createTopic();
  const gate = await gateFor({ input, fields: MOVED });
  const gauges = async () => [
    ...(await gate.samples("unchecked_fields")),
    ...(await gate.samples("unmatched_fields")),
  ];

  await java.produce(input, keyed(withUnknownField(150)));
  await expect
    .poll(gauges)
    .toEqual([
      `makogate_unchecked_fields{topic="${input}",field="anlage.ZZ_LOK",id_type="malo"} 1`,
      `makogate_unmatched_fields{topic="${input}",field="netz.code"} 1`,
    ]);
  await java.produce(input, others(100, { netz: { code: MP } }));
  await expect.poll(gauges).toEqual([]);
  expect(await java.keys(`${input}.dlq`)).toEqual([]);
  await gate.stop();

  const logged = gate.logs.filter(({ field }) => field);
  expect(logged.map(({ field }) => field).sort()).toEqual(["anlage.ZZ_LOK", "netz.code"]);
  const fields = fieldsIn(logged.find(({ idType }) => idType).msg);
  const second = await gateFor({ input, fields, start: "earliest" });
  await second.caughtUp();
  expect(await java.keys(`${input}.dlq`)).toEqual(["0"]);
});
