import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { bad, good, times } from "./records.ts";

const FAULTY_EVERY = 17;

/** Numbered records, some faulty, written without a break until `stop`. Record n goes to partition n modulo the count. With `aborting`, some are also sent in transactions that abort. */
export function steadyLoad(client, topic, partitions, { perTick = 100, aborting = false } = {}) {
  let sent = 0;
  let running = true;
  let goodValue = null;
  const writing = (async () => {
    while (running) {
      const batch = times(perTick, (index) => sent + index).map((n) =>
        (n % FAULTY_EVERY ? good : bad)(`record-${n}`, {
          partition: n % partitions,
          ...(n % FAULTY_EVERY && goodValue && { value: goodValue }),
        }),
      );
      await client.produce(topic, batch, {
        properties: { "request.timeout.ms": 3000, "delivery.timeout.ms": 280_000, "max.block.ms": 280_000 },
      });
      if (aborting && sent % (10 * perTick) === 0) {
        await client.produce(topic, batch, {
          properties: { "transactional.id": `${topic}-aborting` },
          begin: true,
          end: "abort",
        });
      }
      sent += perTick;
      await sleep(30);
    }
  })();
  const stop = () => {
    running = false;
    return writing;
  };
  onTestFinished(stop);

  return {
    get sent() {
      return sent;
    },
    stop,
    /** From here on, good records have this value. */
    use(value) {
      goodValue = value;
    },
    /** Nothing lost, nothing doubled, each in the right topic and partition, and in order. */
    async expectExactlyOnce() {
      for (const [suffix, faulty] of [
        ["valid", false],
        ["dlq", true],
      ]) {
        const expected = times(sent, (n) => n).filter((n) => (n % FAULTY_EVERY === 0) === faulty);
        const records = await client.read(`${topic}.${suffix}`);
        for (let partition = 0; partition < partitions; partition++) {
          const found = records
            .filter((record) => record.partition === partition)
            .map(({ key }) => Number(`${key}`.slice(7)));
          expect(found, `${suffix}, partition ${partition}`).toEqual(
            expected.filter((n) => n % partitions === partition),
          );
        }
      }
    },
  };
}
