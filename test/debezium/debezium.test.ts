/** A real Debezium on a real PostgreSQL feeds the running gate. */
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { guarded } from "../../src/sandbox/guarded.ts";
import { JAVA, jarsFolder } from "../../src/sandbox/jars.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { KAFKA_VERSION } from "../../src/sandbox/sandbox.ts";
import { tempFolder } from "../support/cli.ts";
import { gateFor } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";
import { startPostgres } from "./postgres.ts";

const DEBEZIUM = "3.7.1.Final";
const [SECOND, THIRD] = ["12345678913", "51238696781"];

async function startConnect(port, prefix, schemas) {
  const connect = await jarsFolder(`connect-${KAFKA_VERSION}`, "Kafka Connect", [
    ...["connect-runtime", "connect-json"].map((name) => `org.apache.kafka:${name}:${KAFKA_VERSION}`),
    "org.slf4j:slf4j-simple:1.7.36",
  ]);
  const debezium = await jarsFolder(`debezium-${DEBEZIUM}`, "Debezium", [
    `io.debezium:debezium-connector-postgres:${DEBEZIUM}`,
  ]);
  const folder = tempFolder();
  mkdirSync(join(folder, "plugins/debezium"), { recursive: true });
  for (const jar of readdirSync(debezium).filter(
    (name) => !/^(connect-api|kafka-clients|slf4j-api)/.test(name),
  )) {
    symlinkSync(join(debezium, jar), join(folder, "plugins/debezium", jar));
  }

  const converter = "org.apache.kafka.connect.json.JsonConverter";
  const files = Object.entries({
    worker: {
      "bootstrap.servers": java.brokers.join(),
      listeners: `http://127.0.0.1:${await freePort()}`,
      "offset.storage.file.filename": join(folder, "offsets"),
      "plugin.path": join(folder, "plugins"),
      "plugin.discovery": "service_load",
      ...Object.fromEntries(
        ["key", "value"].flatMap((part) => [
          [`${part}.converter`, converter],
          [`${part}.converter.schemas.enable`, schemas],
        ]),
      ),
    },
    connector: {
      name: prefix,
      "connector.class": "io.debezium.connector.postgresql.PostgresConnector",
      "plugin.name": "pgoutput",
      "topic.prefix": prefix,
      "database.hostname": "127.0.0.1",
      "database.port": port,
      "database.user": "postgres",
      "database.dbname": "postgres",
    },
  }).map(([name, settings]) => {
    writeFileSync(
      join(folder, `${name}.properties`),
      Object.entries(settings)
        .map((setting) => setting.join("="))
        .join("\n"),
    );
    return join(folder, `${name}.properties`);
  });
  const server = guarded([
    ...JAVA,
    "-Xmx512m",
    "-cp",
    join(connect, "*"),
    "org.apache.kafka.connect.cli.ConnectStandalone",
    ...files,
  ]);
  onTestFinished(server.stop);
}

test.each([true, false])(
  "every kind of change has the right outcome (schemas.enable=%s)",
  { timeout: 600_000 },
  async (schemas) => {
    const { port, sql } = await startPostgres();
    sql(`create table marktlokation (malo_id text primary key, mp_id text);
       create table malo (id int primary key, malo_id numeric(11), mp_id numeric);
       create table marktlokationen (id int primary key, malo_id text, note text);
       alter table malo replica identity full;
       insert into marktlokation values ('${MALO}', '${MP}');`);
    const prefix = uniqueName("pg");
    const [byId, numeric] = [
      await java.createTopic({ name: `${prefix}.public.marktlokation` }),
      await java.createTopic({ name: `${prefix}.public.malo` }),
    ];
    const noBefore = await java.createTopic({ name: `${prefix}.public.marktlokationen` });
    const gate = await gateFor([{ input: byId, key: "malo" }, numeric, { input: noBefore, remember: true }]);
    await startConnect(port, prefix, schemas);
    await expect.poll(() => java.keys(byId), { interval: 500 }).toHaveLength(1);

    for (const statement of [
      `insert into marktlokation values ('${SECOND}', '${MP}')`,
      `update marktlokation set mp_id = '9900357000004' where malo_id = '${SECOND}'`,
      `update marktlokation set mp_id = '${MP}' where malo_id = '${SECOND}'`,
      `update marktlokation set malo_id = '${THIRD}' where malo_id = '${SECOND}'`,
      `delete from marktlokation where malo_id = '${MALO}'`,
      `insert into malo values (1, ${BAD_MALO}, ${MP})`,
      `update malo set malo_id = ${MALO}`,
      `update malo set malo_id = ${SECOND}`,
      "delete from malo",
      `insert into marktlokationen values (1, '${MALO}', '')`,
      `update marktlokationen set malo_id = '${SECOND}'`,
      "update marktlokationen set note = 'still changed'",
      `update marktlokationen set malo_id = '${MALO}'`,
      "delete from marktlokationen",
      `insert into marktlokationen values (1, '${THIRD}', ''), (2, '${MALO}', '')`,
    ])
      sql(statement);
    await expect.poll(() => java.keys(numeric), { interval: 500 }).toHaveLength(5);
    await expect.poll(() => java.keys(byId)).toHaveLength(9);
    await expect.poll(() => java.keys(noBefore)).toHaveLength(8);
    for (const topic of [byId, numeric, noBefore]) await gate.caughtUp(topic);

    async function outcomes(topic) {
      return (await java.read(topic)).map(({ value, header }) => {
        const event = value && JSON.parse(value);
        const findings = JSON.parse(
          header("__makogate.errors.findings") ?? header("__makogate.warnings") ?? "[]",
        );
        const notes = [
          header("__makogate.ids"),
          ...findings.map(({ path, code, value }) => `${path} ${code} ${value}`),
        ];
        return [event ? (event.payload ?? event).op : "tombstone", ...notes].filter(Boolean).join(" ");
      });
    }
    const ids = "malo=2,mp=1";
    expect(await outcomes(`${byId}.valid`)).toEqual([
      `r ${ids}`,
      `c ${ids}`,
      `u ${ids}`,
      "d",
      "tombstone",
      `c ${ids} malo_id id-changed ${THIRD}`,
      "d",
      "tombstone",
    ]);
    expect(await outcomes(`${byId}.dlq`)).toEqual(["u mp_id check-digit 9900357000004"]);
    expect(await outcomes(`${numeric}.valid`)).toEqual(["u malo=1,mp=1", "d", "tombstone"]);
    expect(await outcomes(`${numeric}.dlq`)).toEqual([
      `c malo_id check-digit ${BAD_MALO}`,
      `u malo_id id-changed ${SECOND}`,
    ]);

    // With the default replica identity, only the memory shows the change.
    const { value } = (await java.read(noBefore))[1];
    expect(schemas ? JSON.parse(value).payload : JSON.parse(value)).toMatchObject({ op: "u", before: null });
    expect(await outcomes(`${noBefore}.valid`)).toEqual([
      "c malo=1",
      "u malo=1",
      "d",
      "tombstone",
      "c malo=1",
      "c malo=1",
    ]);
    expect(await outcomes(`${noBefore}.dlq`)).toEqual(times(2, () => `u malo_id id-changed ${SECOND}`));
  },
);
