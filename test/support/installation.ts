/** One route over time: its gate comes and goes, and things happen to its topics in between. */
import { expect } from "vitest";
import { estate, topicWith } from "./estate.ts";
import { findingsOf, gateFor } from "./gate.ts";
import { java, uniqueName } from "./java.ts";

export async function installation(records, { topic = {}, route = {}, kafka = {}, ...settings } = {}) {
  const [input, group] = [await topicWith(records, topic), uniqueName("g")];
  let client = uniqueName();
  const start = (changes = {}, more = {}) =>
    gateFor({ input, ...route, ...changes }, { kafka: { group, ...kafka }, ...settings, ...more });
  const produce = (more) => java.produce(input, more, { properties: { "client.id": client } });
  return {
    input,
    group,
    output: `${input}.valid`,
    start,
    /** The commands, with the gate's config. */
    commands: () => estate({ input, ...route }, settings, group),
    produce,
    async pass(more = [], changes = {}, other = {}) {
      await produce(more);
      const gate = await start(changes, other);
      await gate.caughtUp();
      await gate.stop();
      return gate;
    },
    /** `key n` for a record with the header `n`, and otherwise its key. */
    out: async () =>
      (await java.read(`${input}.valid`)).map(({ key, header }) => `${key} ${header("n") ?? ""}`.trim()),
    held: async () =>
      (await java.read(`${input}.dlq`)).map((letter) => `${letter.key} ${findingsOf(letter)[0].code}`),
    setOffset: (offset, partition = 0) => java.call("setOffset", { topic: input, group, partition, offset }),
    /** Later records come from a producer that knows of them. */
    async addPartitions(partitions) {
      await java.call("addPartitions", { topic: input, partitions });
      await expect
        .poll(async () => (await java.describe(input)).leaders.filter((id) => id >= 0))
        .toHaveLength(partitions);
      client = uniqueName();
    },
    async makeAgain(name, like = {}) {
      await java.call("deleteTopic", { topic: name });
      await expect.poll(() => java.createTopic({ name, ...like })).toBe(name);
      client = uniqueName();
    },
  };
}

/** As retention would, everything that the partition holds before `before`. */
export const expire = (topic, before = -1, partition = 0) =>
  java.call("deleteRecords", { topic, partition, before });

export const said = (gate, words) => gate.logs.filter(({ msg }) => msg.includes(words));

export const numbered = (record, n) => ({ ...record, headers: [["n", `${n}`]] });
