import { once } from "node:events";
import { connect } from "node:net";
import { Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Gauge, Registry } from "prom-client";
import { describe, expect, onTestFinished, test } from "vitest";
import { UpstreamTransaction } from "../../src/gate/upstream-transaction.ts";
import { serve } from "../../src/telemetry/http.ts";
import { LogSink, MOST_WAITING } from "../../src/telemetry/log-sink.ts";
import { shareRenderings } from "../../src/telemetry/scrapes.ts";

test("a log that nobody reads holds a bounded amount, and later says how many lines it dropped", async () => {
  const [taken, reports] = [[], []];
  const stream = new Writable({
    write(line, _, done) {
      taken.push(line);
      done();
    },
  });
  const sink = new LogSink(stream, (dropped) => reports.push(dropped));
  const line = `${"x".repeat(1023)}\n`;
  stream.cork();
  for (let n = 0; n < 5000; n++) sink.write(line);
  expect([stream.writableLength, reports]).toEqual([MOST_WAITING, []]);

  stream.uncork();
  await expect.poll(() => reports).toEqual([5000 - 1024]);
  expect(taken).toHaveLength(1024);
});

describe("scrapes", () => {
  test("1,800 at once are all answered, from a few renderings", async () => {
    let renderings = 0;
    const registry = new Registry();
    new Gauge({ name: "figure", help: "A figure.", registers: [registry], collect: () => void renderings++ });
    const endpoints = await serve({ host: "127.0.0.1", port: 0 }, registry, {});
    onTestFinished(endpoints.close);

    const sockets = Array.from({ length: 6 }, () => connect(endpoints.port, "127.0.0.1"));
    await Promise.all(sockets.map((socket) => once(socket, "connect")));
    const request = (connection) =>
      `GET /metrics HTTP/1.1\r\nHost: gate\r\nConnection: ${connection}\r\n\r\n`;
    for (const socket of sockets) socket.write(request("keep-alive").repeat(299) + request("close"));
    const answers = (await Promise.all(sockets.map(text))).join("");

    expect(answers.match(/^figure 0$/gm)).toHaveLength(1800);
    expect(renderings).toBeLessThanOrEqual(2 * sockets.length);
  });

  test("one that follows another gets new figures, after the loop has had its turn", async () => {
    let turns = 0;
    const scrape = shareRenderings(async () => `${turns}`);
    expect(`${await scrape()}`).toBe("0");
    const second = scrape();
    await nextTurn();
    turns++;
    expect(`${await second}`).toBe("1");
  });

  test("a rendering that fails does not fail the next", async () => {
    let renderings = 0;
    const scrape = shareRenderings(async () => (renderings++ ? "fine" : Promise.reject(new Error("broken"))));
    await expect(scrape()).rejects.toThrow("broken");
    expect(`${await scrape()}`).toBe("fine");
  });
});

// A fetch is [last stable offset, blocked offsets, second].
test.each([
  ["open for under a minute", "5,2,0 5,3,59 9,0,61", []],
  ["a busy producer, which always has one open", "5,2,0 7,2,50 9,2,100 11,2,150", []],
  ["opened after a long quiet", "5,0,0 5,2,500 5,2,501", []],
  ["open for long", "5,2,0 5,3,60 5,4,500", ["warn 5"]],
  ["one after the other", "5,2,0 5,2,60 8,1,61 8,1,121 10,0,122", ["warn 5", "info 5", "warn 8", "info 8"]],
])("the log of an upstream transaction: %s", (_, fetches, expected) => {
  const logged = [];
  const at = (level) => (fields) => logged.push(`${level} ${fields.offset}`);
  const upstream = new UpstreamTransaction({ info: at("info"), warn: at("warn") });
  for (const fetch of fetches.split(" ")) {
    const [lastStable, blocked, second] = fetch.split(",").map(Number);
    upstream.observe(lastStable, blocked, 1000 * second);
  }
  expect(logged).toEqual(expected);
});
