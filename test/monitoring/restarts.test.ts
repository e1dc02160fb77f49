import { expect, test } from "vitest";
import { freePort } from "../../src/sandbox/ports.ts";
import { gateProcess } from "../support/gate.ts";
import { java, uniqueName } from "../support/java.ts";
import { bad, good, times } from "../support/records.ts";
import { between, estimatesIn, windowFrom } from "./estimates.ts";
import { prometheusFor } from "./prometheus.ts";
import { view } from "./view.ts";

const hourUntil = (to) => ({ from: to - 3_600_000, to });

async function installation() {
  const input = await java.createTopic();
  const group = uniqueName("g");
  return {
    input,
    group,
    /** One record in ten is faulty. */
    feed: (count) =>
      java.produce(
        input,
        times(count, (n) => (n % 10 === 9 ? bad : good)(`${n}`)),
      ),
    start: (port) => gateProcess(input, { kafka: { group }, http: { host: "127.0.0.1", port } }),
  };
}

const hasRead = (gate, count) => expect.poll(() => gate.metric("records_total")).toBe(count);

async function stop({ child, ended }) {
  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
}

test("what an instance does before its first scrape counts, and still does once it is replaced", async () => {
  const { input, group, feed, start } = await installation();
  const [oldPort, newPort] = [await freePort(), await freePort()];
  await feed(1010);
  await java.call("setOffset", { topic: input, group, offset: 7 });
  await java.call("deleteRecords", { topic: input, before: 10 });
  const old = await start(oldPort);
  await hasRead(old, 1000);

  const prometheus = await prometheusFor([{ job: "gate", ports: [oldPort, newPort] }]);
  const to = await prometheus.moment([oldPort]);
  expect(await view(prometheus, hourUntil(to))).toMatchObject({
    "Records in": 1000,
    "Dead-lettered": 100,
    "Lost to retention": 3,
    "Error rate by type, now": { malo: 0.1 },
    Causes: { "malo check-digit error": 100 },
  });
  await expect.poll(() => prometheus.alerts("topic")).toEqual([`MakogateRecordsLost ${input}`]);

  // In a range that begins while a running gate is not scraped, its whole past must not appear.
  const [{ values }] = await prometheus.scraped(
    `process_start_time_seconds{instance=~".*:${oldPort}"}`,
    hourUntil(to),
  );
  const [{ times: scrapes }] = await prometheus.scraped("makogate_build_info", hourUntil(to));
  const from = values[0] * 1000 + 1;
  expect(from).toBeLessThan(scrapes[0]);
  const blind = await view(prometheus, { from, to: await prometheus.moment([oldPort]) });
  expect(blind).toMatchObject({ "Records in": 0, "Lost to retention": 0 });
  expect(blind.Causes).toEqual({});

  await stop(old);
  await expect.poll(() => prometheus.alerts("job")).toContain("MakogateAbsent gate");
  expect(await view(prometheus, hourUntil(Date.now()))).toMatchObject({
    "Records in": 1000,
    Instances: 0,
    "Paused now": undefined,
  });

  await feed(300);
  await hasRead(await start(newPort), 300);
  expect(await view(prometheus, hourUntil(await prometheus.moment([newPort])))).toMatchObject({
    "Records in": 1300,
    "Dead-lettered": 130,
    "Error rate": 0.1,
    Causes: { "malo check-digit error": 130 },
    Instances: 1,
  });
  await expect.poll(() => prometheus.alerts("job")).not.toContain("MakogateAbsent gate");
});

test("a restart under the same labels neither loses what was scraped nor counts it twice", async () => {
  const { feed, start } = await installation();
  const port = await freePort();
  await feed(1000);
  const first = await start(port);
  await hasRead(first, 1000);
  const prometheus = await prometheusFor([{ job: "gate", ports: [port] }]);
  const from = await prometheus.moment([port]);
  await prometheus.moment([port]);
  await feed(200);
  await hasRead(first, 1200);
  await prometheus.moment([port]);

  await stop(first);
  await feed(300);
  await hasRead(await start(port), 300);
  const window = await windowFrom(prometheus, from, [port]);
  const { total } = estimatesIn(window);
  expect(await view(prometheus, window)).toMatchObject({
    "Records in": total(500),
    Causes: { "malo check-digit error": total(50) },
  });

  // The known limit: with the first start in the range too, the 1000 from before the first scrape cannot be told apart.
  expect(await view(prometheus, hourUntil(window.to))).toMatchObject({ "Records in": between(1200, 1500) });
});
