/** One worker of `check`, as the main thread sees it. */
import { on } from "node:events";
import { deserialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { CannotRun } from "../../config/cannot-run.ts";
import type { Brief, Report } from "./messages.ts";

export interface Thread {
  /** Its oldest report, which is about `file`. Throws where the thread has ended without one. */
  next(file: string): Promise<Report>;
  stop(): Promise<unknown>;
}

export function startThread(brief: Omit<Brief, "unread">): Thread {
  const unread = new Int32Array(new SharedArrayBuffer(4));
  // It prints nothing. Piped to ours, the streams of ten threads would set off Node's warning of a leak.
  const options = { workerData: { ...brief, unread }, stdout: true, stderr: true };
  const worker = new Worker(new URL("./worker.js", import.meta.url), options);
  const messages = on(worker, "message", { close: ["exit"] });
  return {
    async next(file) {
      const { done, value } = await messages.next().catch((error: NodeJS.ErrnoException) => {
        if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
        throw new CannotRun(
          `a thread ran out of memory, so the check stops at ${file}. Raise Node's --max-old-space-size, or lower the config's limits.`,
        );
      });
      if (done)
        throw new CannotRun(`a thread has died, so the check stops at ${file}. Try without --threads.`);
      const [bytes] = value as [Uint8Array];
      Atomics.sub(unread, 0, bytes.length);
      Atomics.notify(unread, 0);
      return deserialize(bytes);
    },
    stop: () => worker.terminate(),
  };
}
