/** The built gate, with a standard error that does not take its log. It needs Linux, for /dev/full. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { tempFile, tempFolder } from "../support/cli.ts";
import { java, uniqueName } from "../support/java.ts";
import { bad, good } from "../support/records.ts";

function start(args, stderr) {
  const child = spawn(process.execPath, args, { stdio: ["ignore", "ignore", stderr] });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, code: once(child, "exit").then(([code]) => code) };
}

function open(path, flags) {
  const descriptor = openSync(path, flags);
  onTestFinished(() => closeSync(descriptor));
  return descriptor;
}

function namedPipe() {
  const path = join(tempFolder(), "pipe");
  execFileSync("mkfifo", [path]);
  return path;
}

/** Calls `step` until the pipe would block. */
function untilBlocked(step) {
  expect(() => {
    for (;;) step();
  }).toThrow("EAGAIN");
}

/** `writer` blocks, as one from a shell does. */
function fullPipe() {
  const path = namedPipe();
  const reader = open(path, constants.O_RDWR | constants.O_NONBLOCK);
  untilBlocked(() => writeSync(reader, "\n".repeat(4096)));
  return { reader, writer: open(path, "w") };
}

const OUTLETS = {
  "a closed pipe"() {
    const path = namedPipe();
    const reader = openSync(path, "r+");
    const writer = open(path, "w");
    closeSync(reader);
    return writer;
  },
  "a full disk": () => open("/dev/full", "w"),
  "a pipe that nobody reads": () => fullPipe().writer,
};

test.each(Object.keys(OUTLETS))("with %s the gate works, and ends with the right code", async (name) => {
  const [input, group] = [await java.createTopic(), uniqueName("g")];
  const config = (input) => ({
    kafka: { brokers: java.brokers, group },
    http: { host: "127.0.0.1", port: 0 },
    log: { level: "debug" },
    routes: [{ input }],
  });
  const run = (input) =>
    start(
      ["dist/cli/main.js", "run", "-c", tempFile("makogate.yaml", JSON.stringify(config(input)))],
      OUTLETS[name](),
    );

  const gate = run(input);
  await java.produce(input, [good("a"), bad("b")]);
  await java.caughtUp(group, input);
  expect([await java.keys(`${input}.valid`), await java.keys(`${input}.dlq`)]).toEqual([["a"], ["b"]]);
  gate.child.kill("SIGTERM");
  expect(await gate.code).toBe(0);

  expect(await run(uniqueName("absent")).code).toBe(2);
});

test("200 MB of log fit a heap of 32 MB while nobody reads, and each line is written or counted", async () => {
  const { reader, writer } = fullPipe();
  const script = `
    const log = (await import("./dist/telemetry/log.js")).createLog("info");
    for (let n = 0; n < 200_000; n++) log.info({ n }, "x".repeat(1000));
    process.send("logged", () => process.disconnect());`;
  const child = spawn(process.execPath, ["--max-old-space-size=32", "--input-type=module", "-e", script], {
    stdio: ["ignore", "ignore", writer, "ipc"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "message");

  let written = "";
  const buffer = Buffer.alloc(1 << 16);
  await expect
    .poll(() => {
      untilBlocked(() => {
        written += buffer.toString("utf8", 0, readSync(reader, buffer));
      });
      return written.slice(-200);
    })
    .toMatch(/"dropped":\d+.*\n/);
  const lines = written.trim().split("\n");
  expect(JSON.parse(lines.pop()).dropped + lines.length).toBe(200_000);
});
