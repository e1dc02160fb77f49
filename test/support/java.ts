import { randomBytes } from "node:crypto";
import { expect, inject } from "vitest";

export const servers = inject("servers");

export const uniqueName = (stem = "t") => `${stem}-${randomBytes(5).toString("hex")}`;

/** A Buffer or a string as it is; anything else but null as JSON. */
function encode(value) {
  if (value === null || value === undefined) return null;
  return Buffer.from(
    Buffer.isBuffer(value) || typeof value === "string" ? value : JSON.stringify(value),
  ).toString("base64");
}

/** With several requests in flight to a new partition, a later batch can overtake the first and wedge the producer. */
const PRODUCER = { "max.request.size": 30_000_000, "max.in.flight.requests.per.connection": 1 };

const decode = (base64) => (base64 === null ? null : Buffer.from(base64, "base64"));

/** Kafka's Java client, pointed at a cluster. */
export function javaClient(brokers, clientProperties = {}) {
  async function call(operation, request, properties = {}) {
    const body = JSON.stringify({
      ...request,
      properties: { "bootstrap.servers": brokers.join(","), ...clientProperties, ...properties },
    });
    const response = await fetch(`${servers.javaClient}/${operation}`, { method: "POST", body });
    const answer = await response.json();
    if (!response.ok) throw new Error(`${operation}: ${answer}`);
    return answer;
  }
  const describe = (topic) => call("describe", { topic });

  return {
    brokers,
    call,
    describe,
    async createTopic({ name = uniqueName(), partitions = 1, replicas = 1, config = {} } = {}) {
      await call("createTopic", { topic: name, partitions, replicas, config });
      while (!(await describe(name).catch(() => false)));
      return name;
    },
    /** `begin` and `end` drive the transaction of the producer that `properties` name. */
    produce(topic, records, { properties = {}, ...transaction } = {}) {
      const encoded = records.map(({ key, value, headers = [], ...rest }) => ({
        ...rest,
        key: encode(key),
        value: encode(value),
        headers: headers.map(([name, header]) => [name, encode(header)]),
      }));
      return call("produce", { topic, records: encoded, ...transaction }, { ...PRODUCER, ...properties });
    },
    /** The committed records, partition by partition. */
    async read(topic) {
      const rows = await call("read", { topic });
      return rows
        .map(([partition, offset, timestamp, key, value, pairs]) => {
          const headers = pairs.map(([name, header]) => [name, decode(header)?.toString() ?? null]);
          const header = (name) => headers.findLast(([found]) => found === name)?.[1];
          return { partition, offset, timestamp, key: decode(key), value: decode(value), headers, header };
        })
        .sort((a, b) => a.partition - b.partition || a.offset - b.offset);
    },
    async keys(topic) {
      return (await this.read(topic)).map(({ key }) => key?.toString() ?? null);
    },
    /** Until the group has committed the end of every partition. */
    caughtUp: (group, topic) =>
      expect
        .poll(async () =>
          (await call("positions", { group, topic })).filter(([committed, end]) => committed !== end),
        )
        .toEqual([]),
    /** Until the group has committed all that is in the topic now, while more keeps coming. */
    async gotPastNow(group, topic) {
      let marks = null;
      await expect
        .poll(
          async () => {
            const positions = await call(
              "positions",
              { group, topic },
              { "default.api.timeout.ms": 3000, "request.timeout.ms": 1500 },
            );
            marks ??= positions.map(([, end]) => end);
            return positions.every(([committed], partition) => committed >= marks[partition]);
          },
          { timeout: 120_000, interval: 100 },
        )
        .toBe(true);
    },
  };
}

export const java = javaClient(servers.brokers);
