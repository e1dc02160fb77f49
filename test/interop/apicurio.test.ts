/** Records that Apicurio's own serializers wrote, on a real broker and the real registry. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { cli, jsonLines, tempFile } from "../support/cli.ts";
import { findingsOf, gateFor, keysOf, throughGate } from "../support/gate.ts";
import { java, servers, uniqueName } from "../support/java.ts";
import { registryProxy } from "../support/proxy.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";
import { apicurioWriter } from "./apicurio.ts";

const registry = { url: servers.registry };
const API = servers.registry.replace(/ccompat.*/, "registry/v2");

const api = async (path, options = {}) => (await fetch(API + path, options)).json();
const create = (group, artifactId, type, content, references = []) =>
  api(`/groups/${group}/artifacts?ifExists=RETURN_OR_UPDATE`, {
    method: "POST",
    headers: {
      "content-type": "application/create.extended+json",
      "x-registry-artifactid": artifactId,
      "x-registry-artifacttype": type,
    },
    body: JSON.stringify({ content: JSON.stringify(content), references }),
  });

let writer = null;
beforeAll(async () => {
  writer = await apicurioWriter();
  // One text in two artifacts, and from here on no schema's global ID is its content ID.
  const twice = { type: "enum", name: "E", symbols: ["A"], doc: uniqueName() };
  for (const id of times(2, () => uniqueName())) await create("default", id, "AVRO", twice);
}, 600_000);
afterAll(() => writer?.stop());

const avroSchema = (more = []) => ({
  type: "record",
  name: "Row",
  namespace: uniqueName("n").replace("-", ""),
  fields: [
    { name: "lok", type: "string", "makogate.type": "malo" },
    // The serializer registers a nested record on its own, and refers to it.
    {
      name: "partner",
      type: { type: "record", name: "Partner", fields: [{ name: "mp_id", type: "string" }] },
    },
    ...more,
  ],
});
const row = (lok) => ({ lok, partner: { mp_id: MP } });

/** Each has the same row, and is new to the registry. Only the schema says that `lok` is a MaLo-ID, or the config. */
const TYPES = {
  AVRO: () => ({ schema: JSON.stringify(avroSchema()) }),
  PROTOBUF: () => ({
    schema: `syntax = "proto3"; package markt; message ${uniqueName("First").replace("-", "")} { int32 n = 1; }
      message Partner { string mp_id = 1; } message Row { string lok = 1; Partner partner = 2; }`,
    message: "Row",
    route: { fields: { lok: "malo" } },
  }),
  async JSON(topic) {
    const [group, artifactId] = [uniqueName("group"), uniqueName()];
    await create(group, artifactId, "JSON", { title: topic, type: "string", "makogate.type": "malo" });
    const schema = { title: topic, type: "object", properties: { lok: { $ref: "lok.json" } } };
    const reference = { groupId: group, artifactId, version: "1", name: "lok.json" };
    await create("default", `${topic}-value`, "JSON", schema, [reference]);
    return {
      schema: "",
      settings: { "auto-register": "false", "find-latest": "true", "serde.validation-enabled": "false" },
    };
  },
};

const NO_HEADERS = { "headers.enabled": "false" };
const FOUR_BYTES = { ...NO_HEADERS, "id-handler": "io.apicurio.registry.serde.Legacy4ByteIdHandler" };
const CONTENT_ID = { "use-id": "contentId" };
const FRAMINGS = {
  "global ID in a header": {},
  "content ID in a header": CONTENT_ID,
  "global ID in 8 bytes": NO_HEADERS,
  "content ID in 8 bytes": { ...NO_HEADERS, ...CONTENT_ID },
  "global ID in 4 bytes": FOUR_BYTES,
  "content ID in 4 bytes": { ...FOUR_BYTES, ...CONTENT_ID },
};

function serialize(type, topic, rows, { settings = {}, ...request }, framing = {}) {
  const config = Object.entries({ url: API, "auto-register": "true", ...settings, ...framing }).map(
    ([name, value]) => [`apicurio.registry.${name}`, value],
  );
  return writer.serialize({ type, topic, rows, config: Object.fromEntries(config), ...request });
}

async function written(type, topic, loks, request, framing = {}) {
  const serialized = await serialize(type, topic, loks.map(row), request, framing);
  return serialized.map(({ bytes, headers }, at) => ({ key: loks[at], value: bytes, headers }));
}

const essence = (dead) =>
  dead.map((letter) =>
    findingsOf(letter)
      .map(({ path, code }) => `${path} ${code}`)
      .join(),
  );

test.each(Object.keys(TYPES))("%s is judged in every framing, and its schema is copied", async (type) => {
  const topic = uniqueName();
  const { route, ...request } = await TYPES[type](topic);
  const records = [];
  for (const [name, framing] of Object.entries(FRAMINGS))
    for (const record of await written(type, topic, [MALO, BAD_MALO], request, framing))
      records.push({ ...record, key: name });
  const { globalId, contentId } = await api(`/groups/default/artifacts/${topic}-value/meta`);
  expect(globalId).not.toBe(contentId);

  const { valid, dead } = await throughGate(records, {
    route,
    topic: { name: topic },
    registry: { ...registry, copySubjects: true },
  });
  expect([keysOf(valid), keysOf(dead)]).toEqual([Object.keys(FRAMINGS), Object.keys(FRAMINGS)]);
  expect(new Set(valid.map((record) => record.header("__makogate.ids")))).toEqual(new Set(["malo=1,mp=1"]));
  expect(new Set(essence(dead))).toEqual(new Set(["lok check-digit"]));
  expect(valid.map(({ value }) => value)).toEqual(
    records.filter((_, at) => at % 2 === 0).map(({ value }) => value),
  );
  expect(await api(`/groups/default/artifacts/${topic}.valid-value/meta`)).toMatchObject({
    contentId,
    version: "1",
  });
});

test("an ID that is one version's global ID and another's content ID is read with the one that fits", async () => {
  const topic = await java.createTopic();
  const first = { schema: JSON.stringify(avroSchema()) };
  const records = await written("AVRO", topic, [MALO, BAD_MALO], first, FOUR_BYTES);
  const { globalId } = await api(`/groups/default/artifacts/${topic}-value/meta`);
  for (let contentId = 0; contentId < globalId; ) {
    const later = { type: "record", name: "Row", doc: uniqueName(), fields: [{ name: "n", type: "int" }] };
    ({ contentId } = await create("default", `${topic}-value`, "AVRO", later));
  }
  await java.produce(topic, records);
  await (await gateFor(topic, { registry })).caughtUp();
  expect(await java.keys(`${topic}.valid`)).toEqual([MALO]);
  expect(essence(await java.read(`${topic}.dlq`))).toEqual(["lok check-digit"]);
});

test("a key's schema is found by the key's own headers", async () => {
  const topic = uniqueName();
  const schema = JSON.stringify({
    type: "record",
    name: "Key",
    doc: topic,
    fields: [{ name: "id", type: "string" }],
  });
  const records = [];
  for (const framing of Object.values(FRAMINGS))
    for (const { bytes, headers } of await serialize(
      "AVRO",
      topic,
      [{ id: MALO }, { id: BAD_MALO }],
      { schema, isKey: true },
      framing,
    ))
      records.push({ key: bytes, value: {}, headers });
  const { valid, dead } = await throughGate(records, {
    registry,
    route: { key: "malo" },
    topic: { name: topic },
  });
  expect(valid.map((record) => record.header("__makogate.ids"))).toEqual(times(6, () => "malo=1"));
  expect(essence(dead)).toEqual(times(6, () => "(key) check-digit"));
});

test("JSON under Apicurio's headers needs no registry, and Avro says which it needs", async () => {
  const topic = await java.createTopic();
  const request = { schema: JSON.stringify(avroSchema()) };
  const asJson = await written(
    "AVRO",
    topic,
    times(30, () => MALO),
    request,
    { "avro.encoding": "JSON" },
  );
  expect((await throughGate(asJson)).valid).toHaveLength(30);
  expect((await throughGate(asJson, { registry })).valid).toHaveLength(30);

  await java.produce(
    topic,
    await written(
      "AVRO",
      topic,
      times(30, () => MALO),
      request,
    ),
  );
  await expect(gateFor(topic)).rejects.toThrow("Give --registry URL");
  const other = await registryProxy(servers.registry);
  other.fault = (_, response) => response.writeHead(404).end('{"error_code":40403}');
  await expect(gateFor(topic, { registry: { url: new URL(other.url).origin } })).rejects.toThrow(
    /as Apicurio's serializers do. Set registry.url/,
  );
});

test("only Apicurio's own word makes a schema unknown", async () => {
  const topic = await java.createTopic();
  const [record] = await written("AVRO", topic, [MALO], { schema: JSON.stringify(avroSchema()) });
  const unknown = [["apicurio.value.globalId", Buffer.from("0000000000ffffff", "hex")]];
  await java.produce(topic, [record, { ...record, key: "unknown", headers: unknown }]);
  const proxy = await registryProxy(servers.registry);
  proxy.fault = (_, response) => response.writeHead(404).end('{"error_code":404,"name":"NotFoundException"}');
  const gate = await gateFor(topic, { registry: { url: proxy.url } });

  await expect.poll(gate.pauses).toEqual(["registry"]);
  proxy.fault = undefined;
  await gate.caughtUp();
  expect(await java.keys(`${topic}.valid`)).toEqual([MALO]);
  expect((await java.read(`${topic}.dlq`)).flatMap(findingsOf)).toMatchObject([{ reason: "unknown-schema" }]);
});

test("doctor, discover, replay and a repairing redrive read such records too", async () => {
  const input = await java.createTopic();
  const loks = [MALO, `${MALO} `, BAD_MALO];
  await java.produce(input, await written("AVRO", input, loks, { schema: JSON.stringify(avroSchema()) }));
  const config = {
    kafka: { brokers: servers.brokers, group: uniqueName("g") },
    registry,
    routes: [{ input }],
  };
  const run = (...args) => cli([...args, "-c", tempFile("makogate.yaml", JSON.stringify(config))]);

  const doctor = await run("doctor", "--json");
  expect(jsonLines(doctor.stdout).filter(({ status }) => status !== "ok")).toEqual([]);
  expect(doctor.stdout).toContain("1 valid, 2 faulty, 0 undecodable");
  expect((await run("discover")).stdout).toContain("partner.mp_id");
  const { stdout } = await run("replay", input, "--json");
  expect([/whitespace/.test(stdout), /check-digit/.test(stdout), /undecodable/.test(stdout)]).toEqual([
    true,
    true,
    false,
  ]);

  const gate = await gateFor(input, { registry, kafka: config.kafka });
  await gate.caughtUp();
  await run("dlq", "redrive", "--repair");
  const [untouched, repaired, ...rest] = await java.read(`${input}.valid`);
  expect([repaired.value, rest]).toEqual([untouched.value, []]);
  expect(repaired.header("apicurio.value.globalId")).toBe(untouched.header("apicurio.value.globalId"));
});
