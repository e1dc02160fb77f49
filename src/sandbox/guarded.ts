/**
 * Child processes that cannot outlive this one. Each runs under a small guard, which kills it and removes
 * its folder as soon as the channel to this process closes: on exit, on Ctrl-C and on SIGKILL alike.
 * The guard has a process group of its own, so Ctrl-C does not take Kafka away before the last commit.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { SandboxError, type SandboxOptions } from "./sandbox.ts";

const GUARD = `
const [folder, command, ...args] = process.argv.slice(1);
const child = command && require("node:child_process").spawn(command, args, { stdio: ["ignore", 1, 2] });
const end = (code) => {
  if (folder) require("node:fs").rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  process.exit(code ?? 1);
};
const kill = () => (child ? child.kill("SIGKILL") : end(0));
process.on("disconnect", kill).on("SIGTERM", kill).on("SIGINT", kill).on("SIGHUP", kill);
if (child) child.on("exit", end).on("error", () => end(127));
process.send(child?.pid ?? 0, (error) => error && kill());
`;

export interface Guarded {
  /** Of the program itself, not of its guard. */
  readonly pid: Promise<number>;
  readonly exited: Promise<number>;
  /** The end of what it printed. */
  output(): string;
  stop(): Promise<void>;
}

/** Keeps the end of what these streams print. */
export function tailOf(streams: readonly (Readable | null)[]): () => string {
  let output = "";
  for (const stream of streams) {
    stream?.on("data", (data) => {
      output = `${output}${data}`.slice(-3000);
    });
  }
  return () => output.trim();
}

/** With no command, it guards only the folder. */
export function guarded(command: readonly string[], folder = ""): Guarded {
  const guard = spawn(process.execPath, ["-e", GUARD, "--", folder, ...command], {
    detached: true,
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  const exited = once(guard, "exit").then(([code]) => code ?? 1);
  return {
    pid: once(guard, "message").then(([pid]) => pid),
    exited,
    output: tailOf([guard.stdout, guard.stderr]),
    async stop() {
      if (guard.connected) guard.disconnect();
      await exited;
    },
  };
}

const PATIENCE_MS = 120_000;

/** Waits until `isUp`, and stops the server if that never comes. */
export async function untilUp(
  name: string,
  server: Pick<Guarded, "output" | "stop"> & { readonly exited: Promise<unknown> },
  isUp: () => Promise<boolean>,
  { progress, signal }: SandboxOptions,
): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  let exited = false;
  server.exited.then(() => {
    exited = true;
  });
  progress?.(`Starting ${name}`);
  while (!(await isUp().catch(() => false))) {
    if (exited || signal?.aborted || performance.now() > deadline) {
      await server.stop();
      signal?.throwIfAborted();
      throw new SandboxError(`${name} did not start. It printed:\n${server.output()}`);
    }
    await sleep(100);
  }
}

/** Runs a program to its end. `doing` is shown with the seconds that have passed. */
export async function runToEnd(
  doing: string,
  command: readonly string[],
  { progress, signal }: SandboxOptions,
): Promise<void> {
  signal?.throwIfAborted();
  const program = guarded(command);
  let seconds = 0;
  progress?.(doing);
  const ticker = setInterval(() => progress?.(`${doing} (${++seconds} s)`), 1000);
  signal?.addEventListener("abort", program.stop);
  const code = await program.exited;
  clearInterval(ticker);
  signal?.removeEventListener("abort", program.stop);
  signal?.throwIfAborted();
  if (code !== 0) throw new SandboxError(`${doing} failed. ${command[0]} printed:\n${program.output()}`);
}
