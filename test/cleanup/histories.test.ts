/**
 * Random histories on two routes that share an output. Each case has to agree with what Java's consumer reads there.
 * HISTORIES=100 plays more of them, and FIRST_HISTORY=7 begins at another seed.
 */
import { join } from "node:path";
import { expect, test } from "vitest";
import { letterOf } from "../../src/cases/model/record.ts";
import { configSchema } from "../../src/config/schema.ts";
import { validate } from "../../src/config/validate.ts";
import { pick } from "../../src/demo/random.ts";
import { tempFolder } from "../support/cli.ts";
import { COMPACTED, correct, revoke, stored, waive } from "../support/decisions.ts";
import { gateFor } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { MALO, seeded, times } from "../support/records.ts";
import { perform, redrive, withService } from "../support/service.ts";

const { HISTORIES = "4", FIRST_HISTORY = "1" } = process.env;
const STEPS = 36;
const KEYS = times(7, (n) => `k${n}`);
const WRONG = ["41373559242", "41373559243", "41373559244"];

const stateIn = ({ value }) => value && JSON.parse(value);
const asLine = ({ topic, key, status, consequence, predicted }) =>
  [topic, key, ...(predicted ? ["predicted"] : [status, consequence])].join(" ").trim();

class World {
  mode = "enforce";
  count = 0;
  /** The waivers and corrections that are not revoked, and the numbers of the dismissed records. */
  decided = [];
  dismissed = new Set();
  gate = undefined;

  constructor(random, inputs, output, decisions) {
    Object.assign(this, { random, inputs, output, decisions });
    this.group = uniqueName("g");
    this.store = join(tempFolder(), "cases.db");
    this.began = Date.now() - 100_000;
  }

  get routes() {
    return this.inputs.map((input) => ({ input, output: this.output, mode: this.mode }));
  }

  get config() {
    const kafka = { brokers: java.brokers, group: this.group };
    return validate(configSchema, { kafka, routes: this.routes, decisions: this.decisions });
  }

  /** Every value has its own number, by which it is known in the output. */
  async produce() {
    const { random } = this;
    const records = times(1 + Math.floor(random() * 4), () => {
      const malo = pick(random, [MALO, MALO, `${MALO} `, `${MALO} `, ...WRONG, null]);
      const n = ++this.count;
      return { key: pick(random, KEYS), timestamp: this.began + n, value: malo && { n, malo } };
    });
    await java.produce(pick(random, [this.inputs[0], ...this.inputs]), records);
  }

  async stop() {
    await this.gate?.stop();
    this.gate = undefined;
  }

  async restart(mode = pick(this.random, ["enforce", "enforce", "mark"])) {
    await this.stop();
    this.mode = mode;
    this.gate = await gateFor(this.routes, { kafka: { group: this.group }, decisions: this.decisions });
    await this.gate.ready();
  }

  async decide() {
    const { random } = this;
    const scope = random() < 0.5 ? {} : { topic: pick(random, this.inputs), key: pick(random, KEYS) };
    const decision = pick(random, [waive, waive, correct])({ value: pick(random, WRONG), ...scope });
    this.decided.push(decision);
    await java.produce(this.decisions, [stored(decision)]);
  }

  async revoke() {
    const oldest = this.decided.shift();
    if (oldest) await java.produce(this.decisions, [stored(revoke(oldest))]);
  }

  async redrive(alwaysRepairs = false) {
    const file = this.random() < 0.5 ? this.store : undefined;
    await redrive(this.config, { file, repair: this.random() < 0.7 || alwaysRepairs });
  }

  /** Chance seldom leaves a letter that would pass behind a later record of the other route, so every history ends so. */
  async crossRoutes() {
    const state = (key, malo) => ({
      key,
      timestamp: this.began + ++this.count,
      value: { n: this.count, malo },
    });
    await this.restart("enforce");
    await java.produce(
      this.inputs[0],
      KEYS.map((key) => state(key, `${MALO} `)),
    );
    await this.gate.caughtUp(this.inputs[0]);
    await java.produce(this.inputs[1], [state(pick(this.random, KEYS), MALO)]);
    await this.redrive(true);
  }

  async dismiss() {
    const filter = { key: pick(this.random, KEYS), status: "open" };
    const request = { action: "dismiss", reason: "given up" };
    for (const { record } of await perform(this.config, request, (cases) => cases.query(filter)))
      this.dismissed.add(record.timestamp - this.began);
  }

  /** From the inputs, the group's offsets and the output alone, as Java reads them. */
  async expected() {
    const output = await java.read(this.output);
    const lines = [];
    for (const topic of this.inputs) {
      const positions = await java.call("positions", { group: this.group, topic });
      const latest = new Map((await java.read(topic)).map((record) => [`${record.key}`, record]));
      for (const [key, record] of latest) {
        const sent = stateIn(record);
        if (!sent || sent.malo === MALO) continue;
        const ofKey = output.filter((other) => `${other.key}` === key).map(stateIn);
        const arrived = ofKey.findLast((other) => other?.n === sent.n);
        const isUnder = (action) =>
          this.decided.some(
            (one) =>
              one.action === action &&
              one.value === sent.malo &&
              (one.key ?? key) === key &&
              (one.topic ?? topic) === topic,
          );
        // A correction that readers lack, or that was revoked after they got it, leaves the case open.
        const isCorrected = arrived?.malo === MALO && (isUnder("correct") || !WRONG.includes(sent.malo));
        const isWaived = arrived?.malo === sent.malo && isUnder("waive") && !isUnder("correct");
        const open = this.dismissed.has(sent.n) ? "dismissed" : "open";
        const status = isCorrected ? "corrected" : isWaived ? "waived" : open;
        const readers = ofKey.at(-1);
        const has = !readers ? "missing" : readers.n === sent.n ? "forwarded" : "stale";
        const predicted = record.offset >= positions[record.partition][0];
        const isHeld = !predicted && !arrived;
        lines.push({ topic, key, status, consequence: status === "corrected" ? "" : has, predicted, isHeld });
      }
    }
    return lines;
  }

  async check() {
    for (const input of this.gate ? this.inputs : []) await this.gate.caughtUp(input);
    const expected = await this.expected();
    for (const store of this.count > 0 ? [undefined, this.store] : []) {
      const cases = await withService(
        this.config,
        { file: store },
        (service) => service.catchUp(),
        async ({ cases }) => cases.page({}, "oldest", "en", -1),
      );
      expect(cases.map(asLine).sort()).toEqual(expected.map(asLine).sort());

      const letters = await withService(
        this.config,
        { file: store },
        (service) => service.catchUpOnLetters(),
        async ({ cases }) =>
          Array.from(cases.query({ letter: "any" }).byPlace(), (one) => letterOf(one, "en")),
      );
      const held = letters.filter(({ status }) => ["open", "dismissed"].includes(status));
      expect(held.map(asLine).sort()).toEqual(
        expected
          .filter(({ isHeld }) => isHeld)
          .map(asLine)
          .sort(),
      );
    }
  }
}

const ACTIONS = Object.entries({
  produce: 9,
  restart: 2,
  stop: 1,
  decide: 2,
  revoke: 1,
  redrive: 3,
  dismiss: 1,
  check: 3,
}).flatMap(([action, weight]) => times(weight, () => action));

test.each(times(Number(HISTORIES), (n) => Number(FIRST_HISTORY) + n))("history %i", async (seed) => {
  const random = seeded(seed);
  const inputs = [await java.createTopic({ partitions: 2 }), await java.createTopic({ partitions: 2 })];
  const world = new World(random, inputs, uniqueName(), await java.createTopic(COMPACTED));
  await world.restart();
  for (const input of inputs) await expect.poll(() => java.describe(`${input}.dlq`)).toBeDefined();
  for (let step = 0; step < STEPS; step++) await world[pick(random, ACTIONS)]();
  await world.check();
  await world.restart();
  await world.check();
  await world.crossRoutes();
  await world.check();

  const output = (await java.read(world.output)).map((record) => ({ ...record, key: `${record.key}` }));
  // A record that is put right goes out a second time, with another value.
  expect(new Set(output.map(({ timestamp, value }) => `${timestamp} ${value}`)).size).toBe(output.length);
  for (const [at, { key, timestamp, header }] of output.entries()) {
    if (!header("__makogate.redriven")) continue;
    const outOfOrder = output.filter(
      (other, place) =>
        other.key === key && other.timestamp !== timestamp && place < at !== other.timestamp < timestamp,
    );
    expect(outOfOrder).toEqual([]);
  }
});
