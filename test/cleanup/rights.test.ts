/** The rights that the manual names for the clean-up commands and for a memory, against Kafka's authorizer. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { documentedFor, guardedBroker } from "../support/authorizer.ts";
import { cli, tempFile } from "../support/cli.ts";
import { COMPACTED } from "../support/decisions.ts";
import { complaints } from "../support/doctor.ts";
import { gateFor } from "../support/gate.ts";
import { uniqueName } from "../support/java.ts";
import { A, B, ort } from "../support/objects.ts";
import { good, MALO } from "../support/records.ts";

const { port, client } = await guardedBroker();

test("an audit works with the right to read the input, and the dlq commands with the documented ones", async () => {
  const input = await client.createTopic();
  await client.produce(input, [{ key: "k", value: { malo: `${MALO} ` } }, good("fine")]);
  const gate = await gateFor(input, { client });
  await gate.caughtUp();
  const { group } = gate;
  const sasl = { mechanism: "plain", username: "least", password: "secret" };
  const config = { kafka: { brokers: [`127.0.0.1:${port}`], tls: false, sasl, group }, routes: [{ input }] };
  const run = (...args) => cli([...args, "-c", tempFile("c.yaml", JSON.stringify(config))]);
  const grant = (rights) => client.call("grant", { principal: "User:least", rights });

  await grant(["Read", "Describe_Configs"].map((operation) => [operation, "Topic", input]));
  const report = tempFile("r.html", "");
  expect(await run("replay", "--report", report)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("1 case is only predicted"),
    stderr: expect.stringContaining(`cannot read "${input}.dlq"`),
  });
  expect(readFileSync(report, "utf8")).toMatch(/What could not be checked.*\.dlq&#34; may not be read/s);
  expect((await run("trace", MALO)).stdout).toContain(`Searched: ${input}.\n`);
  expect(await run("dlq", "list")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not authorised"),
  });

  const names = { input, group, output: `${input}.valid`, dlq: `${input}.dlq` };
  const rights = ["shows", "acts"].flatMap((who) => documentedFor(who, { ...names, decisions: "decisions" }));
  await grant(rights.filter(([, , name]) => !name.includes("decisions")));
  expect(await run("dlq", "redrive", "--repair")).toMatchObject({ code: 0, stderr: "" });
  expect(await run("dlq", "list")).toMatchObject({ code: 0, stdout: expect.stringContaining("1 redriven") });
  expect(await run("replay")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("No case is open."),
    stderr: "",
  });
});

test("the documented rights on a memory are enough for the gate and a redrive, and none can be left out", async () => {
  const [input, group] = [await client.createTopic(), uniqueName("g")];
  const memory = await client.createTopic({ name: `${group}.${input}.memory`, partitions: 2, ...COMPACTED });
  const acls = (operation, rights) => client.call(operation, { principal: "User:least", rights });
  const page = readFileSync("docs/run/security.md", "utf8");
  const [, operations] = /^\| remembers \| Topic \| `<group>.<input>.memory` \| (.+) \|$/m.exec(page);
  const rights = operations.split(", ").map((name) => [name.replace(/\B[A-Z]/g, "_$&"), "Topic", memory]);
  await acls("grant", [
    ...rights,
    ["All", "Topic", `${input}*`],
    ["Read", "Group", group],
    ...[`${group}.*`, `makogate.redrive.${input}.dlq`].map((id) => ["Write", "Transactional_Id", id]),
  ]);
  const sasl = { mechanism: "plain", username: "least", password: "secret" };
  const kafka = { brokers: [`127.0.0.1:${port}`], tls: false, sasl, group };
  const route = { input, remember: true };

  expect(rights).toHaveLength(3);
  for (const right of rights) {
    await acls("revoke", [right]);
    const advice = new RegExp(`^failed .*"${memory}": not authorised. Grant .*${right[0].replace("_", "")}`);
    expect(await complaints(route, { kafka })).toContainEqual(expect.stringMatching(advice));
    await acls("grant", [right]);
  }

  await client.produce(input, [ort("k", `${A} `)]);
  const gate = await gateFor(route, { client, kafka });
  await gate.caughtUp();
  const config = tempFile("c.yaml", JSON.stringify({ kafka, routes: [route] }));
  expect(await cli(["dlq", "redrive", "--repair", "-c", config])).toMatchObject({ code: 0, stderr: "" });
  await client.produce(input, [ort("k", B)]);
  await gate.caughtUp();
  expect([await client.keys(`${input}.valid`), await client.keys(`${input}.dlq`)]).toEqual([
    ["k"],
    ["k", "k"],
  ]);
});

test("the documented rights are enough to erase, and without one to write nothing is erased", async () => {
  const [input, decisions, findings] = [
    await client.createTopic(),
    uniqueName("decisions"),
    uniqueName("findings"),
  ];
  await client.produce(input, [ort("k", A), ort("k", `${A} `)]);
  const route = { input, remember: true, findings };
  const group = uniqueName("g");
  for (const mode of ["observe", "enforce"]) {
    const gate = await gateFor({ ...route, mode }, { client, decisions, kafka: { group } });
    await client.caughtUp(mode === "observe" ? `${group}.observe` : group, input);
    await gate.stop();
  }
  const sasl = { mechanism: "plain", username: "least", password: "secret" };
  const kafka = { brokers: [`127.0.0.1:${port}`], tls: false, sasl, group };
  const config = tempFile("c.yaml", JSON.stringify({ kafka, decisions, routes: [route] }));
  const erase = (...args) => cli(["erase", "--key", "k", "--reason", "ticket", "-c", config, ...args]);
  const acls = (operation, rights) => client.call(operation, { principal: "User:least", rights });
  const names = { input, group, decisions, findings, output: `${input}.valid`, dlq: `${input}.dlq` };
  const rights = documentedFor("erases", names, "docs/run/personal-data.md");
  const isFor = (operations, type) => (right) =>
    operations.includes(right[0]) && right[1] === (type ?? right[1]);

  await acls(
    "grant",
    rights.filter((right) => !isFor(["Write", "Create"])(right) && right[2] !== findings),
  );
  expect(await erase("--dry-run")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`Not searched to the end: ${findings}.`),
  });
  await acls("grant", rights);
  const onTopics = rights.filter(isFor(["Write"], "Topic"));
  for (const missing of [
    onTopics,
    ...rights.filter(isFor(["Write"], "Transactional_Id")).map((right) => [right]),
  ]) {
    await acls("revoke", missing);
    const { code, stderr } = await erase();
    expect([code, stderr]).toEqual([2, expect.stringMatching(/not authorised.*nothing was erased/i)]);
    for (const [, , name] of missing)
      expect(stderr).toContain(name.replace("*", "").replace(`redrive.${names.dlq}`, "redrive"));
    await acls("grant", missing);
  }
  expect(await client.read(decisions)).toEqual([]);
  expect(await erase()).toMatchObject({
    code: 0,
    stderr: "",
    stdout: expect.stringContaining("Entries in a memory: 2."),
  });
});
