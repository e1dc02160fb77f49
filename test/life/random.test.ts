/** Random lives of an installation, seen through Java's consumer. `LIVES=100` plays more, and `LIFE=7` one. */
import { expect, test } from "vitest";
import { caseTopic } from "../support/case-topic.ts";
import { expire, installation, numbered } from "../support/installation.ts";
import { java } from "../support/java.ts";
import { A, gone, ort } from "../support/objects.ts";
import { seeded, times } from "../support/records.ts";

const SEEDS = process.env.LIFE
  ? [Number(process.env.LIFE)]
  : times(Number(process.env.LIVES ?? 6), (n) => n + 1);
const STEPS = 24;
/** A repair mends it. */
const FAULTY = `${A} `;
const STORE = ["--store", "cases.db"];
const EAGER = { "segment.ms": "1", "min.cleanable.dirty.ratio": "0", "delete.retention.ms": "300" };

test.each(SEEDS)(
  "life %i: nothing doubled or out of order, and what readers lack has a case or lies in a gap",
  async (seed) => {
    const random = seeded(seed);
    const below = (count) => Math.floor(random() * count);
    const config =
      seed % 2
        ? { "retention.ms": "-1" }
        : { "cleanup.policy": "compact,delete", "retention.ms": "-1", ...EAGER };
    const own = await installation([], {
      topic: { partitions: 2, config },
      // Every object has the same ID.
      route: {
        severity: { duplicate: "warning" },
        remember: seed % 3 === 0,
        start: ["earliest", "latest"][below(2)],
      },
      kafka: { recheckIntervalMs: 50 },
    });
    const { input, output, group } = own;
    const commands = own.commands();
    // The output keeps everything, as the record of what readers have been given.
    await java.createTopic({ name: output, partitions: 2, config: { "retention.ms": "-1" } });
    await own.pass();
    await java.call("configure", {
      topic: `${input}.dlq.cases`,
      config: { ...EAGER, "delete.retention.ms": "60000" },
    });

    const [written, story, gates] = [[], [], []];
    let partitions = 2;
    const stopAll = () => Promise.all(gates.splice(0).map((gate) => gate.stop()));
    async function records() {
      const batch = times(1 + below(60), (index) => {
        const [key, dice] = [`k${below(30)}`, random()];
        return numbered(
          dice < 0.15 ? gone(key) : ort(key, dice < 0.45 ? FAULTY : A, { n: written.length + index }),
          written.length + index,
        );
      });
      const places = await own.produce(batch);
      written.push(
        ...batch.map(({ key, value }, at) => ({
          key,
          isFaulty: value?.marktlokationsId === FAULTY,
          partition: places[at][0],
          offset: places[at][1],
        })),
      );
    }
    const happenings = {
      records,
      moreRecords: records,
      yetMoreRecords: records,
      start: async () => gates.length < 2 && gates.push(await own.start()),
      stop: () => gates.pop()?.stop(),
      catchUp: async () => (gates[0] ? gates[0].caughtUp() : own.pass()),
      inputExpires: () => expire(input, -1, below(partitions)),
      lettersExpire: () => expire(`${input}.dlq`, -1, below(2)),
      audit: () => commands.run("replay", ...STORE),
      // Where the output is yet to get an older record of a key, or a newer one may be lost, it has to refuse.
      redrive: () => commands.run("dlq", "redrive", "--repair", "--key", `k${below(30)}`),
      grow: () => partitions < 6 && own.addPartitions(++partitions),
      async offsetsExpire() {
        await stopAll();
        if (random() < 0.5) await java.call("deleteGroup", { group }).catch(() => {});
        else await java.call("deleteOffset", { group, topic: input, partition: below(2) }).catch(() => {});
      },
    };
    for (let step = 0; step < STEPS; step++) {
      story.push(Object.keys(happenings)[below(Object.keys(happenings).length)]);
      await happenings[story.at(-1)]();
    }
    await records();
    await happenings.catchUp();
    await stopAll();

    const numbersIn = (records) => records.map(({ header }) => Number(header("n")));
    const isRedriven = ({ header }) => header("__makogate.redriven") !== undefined;
    const delivered = await java.read(output);
    const [out, sent] = [
      numbersIn(delivered.filter((one) => !isRedriven(one))),
      numbersIn(delivered.filter(isRedriven)),
    ];
    const letters = (await java.read(`${input}.dlq`)).map(({ header }) => Number(header("n")));
    const { open, gaps } = await caseTopic(input);
    const context = story.join(" ");
    expect(new Set([...out, ...letters]).size, context).toBe(out.length + letters.length);
    expect(
      [out.filter((n) => written[n].isFaulty), letters.filter((n) => !written[n].isFaulty)],
      context,
    ).toEqual([[], []]);

    const isInGap = ({ partition, offset }) =>
      gaps.some((gap) => gap.partition === partition && gap.from <= offset && offset < gap.to);
    for (const key of new Set(written.map((record) => record.key))) {
      const given = numbersIn(delivered).filter((n) => written[n].key === key);
      expect(given, `${key}: ${context}`).toEqual(given.toSorted((a, b) => a - b));
      const last = written.findLastIndex((record) => record.key === key);
      const cases = open.filter((one) => one.key === key).map(({ kept }) => Number(kept[0].header("n")));
      // Readers who were never given anything lack nothing of an object that is deleted.
      const isMoot =
        given.length + cases.length === 0 &&
        !written[last].isFaulty &&
        config["cleanup.policy"] &&
        !(await java.keys(input)).includes(key);
      if (out.includes(last)) expect(cases, `${key}: ${context}`).toEqual([]);
      else if (!isInGap(written[last]) && !isMoot) expect(cases, `${key}: ${context}`).toEqual([last]);
    }

    // The commands say what the case topic says, from a new store and from one that has followed the life.
    const unsent = open.filter(({ kept }) => !sent.includes(numbersIn(kept)[0]));
    const ids = (cases) => cases.map(({ id }) => id).sort();
    for (const store of [[], STORE]) {
      const cases = (await commands.cases(...store)).filter(({ status }) => status === "open");
      expect(ids(cases.filter(({ gap, predicted }) => !gap && !predicted)), context).toEqual(ids(unsent));
      expect(
        cases.filter(({ gap }) => gap),
        context,
      ).toHaveLength(gaps.length);
      expect(ids(await commands.letters("--status", "open", ...store)), context).toEqual(ids(unsent));
    }

    // Each is sent once, unless a gap may hide something newer, or the output has its key with the very same time.
    const steps = await commands.redrive("--repair");
    expect(steps, context).toHaveLength(unsent.length);
    const left = steps.filter(({ result }) => result !== "sent");
    expect(
      left.filter(({ reason }) => !(gaps.length > 0 ? /--force/ : /may be no older/).test(reason)),
      context,
    ).toEqual([]);
    const all = numbersIn(await java.read(output));
    expect([all.length, new Set(all).size], context).toEqual(
      times(2, () => delivered.length + steps.length - left.length),
    );
    for (const { key } of steps.filter(({ result }) => result === "sent"))
      expect(
        all.findLast((n) => written[n].key === key),
        `${key}: ${context}`,
      ).toBe(written.findLastIndex((one) => one.key === key));
  },
);
