/**
 * The two ways to try again: one request on the same connections, or all of the work on new ones. Written by hand
 * because the retry libraries count attempts from the first, and here progress has to reset the count and the wait.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { KafkaError, type Retry } from "./errors.ts";

const SLOW_MS = 5000;
export const PATIENCE_MS = 60_000;

export interface Patience {
  readonly warn: (message: string) => void;
  /** How long to repeat a request that the broker asks to be repeated. */
  readonly patienceMs?: number;
}

/**
 * Repeats a request for as long as it fails in one of the ways that it `handles`. That is routine after a commit,
 * so the first waits are short and silent; with a frozen broker it can last half a minute.
 */
export async function retryRequest<T>(
  handles: readonly Retry[],
  { warn, patienceMs = PATIENCE_MS }: Patience,
  request: () => Promise<T>,
): Promise<T> {
  const began = performance.now();
  let warned = false;
  for (let attempt = 0; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      const waited = performance.now() - began;
      if (!(error instanceof KafkaError && handles.includes(error.retry)) || waited > patienceMs) throw error;
      if (waited > SLOW_MS && !warned) {
        warn(`still waiting after ${SLOW_MS / 1000} s: ${error.message}`);
        warned = true;
      }
      await sleep(Math.min(100, 3 * 2 ** Math.max(0, attempt - 4)));
    }
  }
}

/** The wait after so many failures in a row. It doubles with each. */
export const backOffMs = (failures: number, firstMs: number, longestMs: number): number =>
  Math.min(longestMs, firstMs * 2 ** (failures - 1));

/**
 * Runs `attempt` on fresh connections until it returns. After a failure, `waitAfter` gives the milliseconds to wait,
 * or throws to give up. `closed` aborts when an attempt is over or `signal` aborts, and its connections end with it.
 */
export async function withReconnect<Connected, T>(
  connector: { connect(closed: AbortSignal): Promise<Connected> },
  signal: AbortSignal,
  attempt: (cluster: Connected, closed: AbortSignal) => Promise<T>,
  waitAfter: (error: unknown) => number,
): Promise<T> {
  for (;;) {
    signal.throwIfAborted();
    const closed = new AbortController();
    const close = () => closed.abort();
    signal.addEventListener("abort", close);
    let waitMs: number;
    try {
      return await attempt(await connector.connect(closed.signal), closed.signal);
    } catch (error) {
      if (signal.aborted) throw error;
      waitMs = waitAfter(error);
    } finally {
      signal.removeEventListener("abort", close);
      close();
    }
    await sleep(waitMs, undefined, { signal });
  }
}
