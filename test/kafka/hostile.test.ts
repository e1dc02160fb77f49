import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import { expect, test } from "vitest";
import { gateProcess } from "../support/gate.ts";
import { HOSTILE_SCHEMAS, hostileRecords } from "../support/hostile.ts";
import { java, servers, uniqueName } from "../support/java.ts";
import { good, times } from "../support/records.ts";

test("under a 512 MB heap, every hostile record gets its verdict and the next one flows", async () => {
  const client = new SchemaRegistry({ host: servers.registry });
  const register = async (type, schema) =>
    (await client.register({ type, schema }, { subject: uniqueName() })).id;
  const hostile = Object.entries(
    hostileRecords({
      avro: await register("AVRO", HOSTILE_SCHEMAS.avro),
      protobuf: await register("PROTOBUF", HOSTILE_SCHEMAS.protobuf),
    }),
  );
  const input = await java.createTopic({ config: { "max.message.bytes": "8000000" } });
  const findings = uniqueName();
  const gate = await gateProcess(
    { input, findings, mode: "observe" },
    { node: ["--max-old-space-size=512"], registry: { url: servers.registry } },
  );

  const properties = { "compression.type": "zstd" };
  for (const [key, [make]] of hostile)
    await java.produce(input, [{ key, value: make(1) }, good("next")], { properties });
  await java.produce(
    input,
    [good("headers", { headers: times(100_000, (n) => [`__makogate.${n}`, null]) })],
    { properties },
  );
  await java.caughtUp(`${gate.group}.observe`, input);

  const found = await Promise.all((await java.read(findings)).map(({ value }) => client.decode(value)));
  expect(found.map(({ key, code }) => [key, code])).toEqual(
    hostile.map(([key, [, code]]) => [key, code]).filter(([, code]) => code),
  );
  await expect.poll(() => gate.metric("records_total")).toBe(2 * hostile.length + 1);
  expect(gate.child.exitCode).toBeNull();
});

test("100,000 headers of makogate's own are replaced, and a record past 16 MiB is dead-lettered whole", async () => {
  const input = await java.createTopic();
  const gate = await gateProcess(input, { node: ["--max-old-space-size=512"] });
  const huge = `"${"x".repeat(17 << 20)}"`;
  const headers = times(100_000, (n) => [n % 2 ? `__makogate.${n}` : "kept", null]);
  await java.produce(input, [good("headers", { headers }), { key: "huge", value: huge }, good("next")], {
    properties: { "compression.type": "zstd", "batch.size": 0 },
  });
  await java.caughtUp(gate.group, input);

  expect((await java.read(`${input}.valid`)).map((record) => record.headers.length)).toEqual([50_001, 1]);
  expect((await java.read(`${input}.dlq`)).map(({ value }) => value.length)).toEqual([huge.length]);
});
