/** Topics, a config file and the clean-up commands that go with them. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { cli, jsonLines, tempFolder } from "./cli.ts";
import { COMPACTED, stored } from "./decisions.ts";
import { gateFor } from "./gate.ts";
import { java, uniqueName } from "./java.ts";

export const KEPT = { config: { "retention.ms": "-1" } };

export async function topicWith(records, topic = {}) {
  const input = await java.createTopic({ ...KEPT, ...topic });
  await java.produce(input, records);
  return input;
}

export const decisionsWith = (...decisions) => topicWith(decisions.map(stored), COMPACTED);

export async function makeAgain(topic) {
  await java.call("deleteTopic", { topic });
  await expect.poll(() => java.createTopic({ name: topic, ...KEPT })).toBe(topic);
}

export function estate(routes, settings = {}, group = uniqueName("g")) {
  const cwd = tempFolder();
  const run = (...args) =>
    cli(args, { cwd, env: { MAKOGATE_BROKERS: java.brokers.join(), MAKOGATE_GROUP: group } });
  const json = async (...args) => {
    const { code, stdout, stderr } = await run(...args, "--json");
    if (code === 2) throw new Error(stderr);
    return jsonLines(stdout);
  };
  const write = (name, content) => {
    writeFileSync(join(cwd, name), typeof content === "string" ? content : JSON.stringify(content));
    return join(cwd, name);
  };
  const configure = (changes = {}) => write("c.yaml", { routes: [routes].flat(), ...settings, ...changes });
  configure();
  const config = ["-c", "c.yaml"];

  return {
    cwd,
    group,
    write,
    configure,
    /** With no config file. */
    bare: { run, json },
    run: (...args) => run(...args, ...config),
    json: (...args) => json(...args, ...config),
    cases: async (...args) => (await json("replay", "--status", "all", ...args, ...config)).slice(0, -1),
    letters: (...args) => json("dlq", "list", ...args, ...config),
    redrive: (...args) => json("dlq", "redrive", ...args, ...config),
    /** Lets a gate work off all that the inputs hold, and stops it. */
    async pass(inputs = [routes].flat().map(({ input }) => input), changes = {}) {
      const gate = await gateFor(routes, { kafka: { group }, ...settings, ...changes });
      for (const input of inputs) await gate.caughtUp(input);
      await gate.stop();
    },
  };
}

/** `a open stale`, or for a redrive `a refused`. */
export const brief = (lines) =>
  lines.map(({ key, status, result, consequence }) => [key, result ?? status, consequence].join(" ").trim());
