/** The console of the demo. It covers the history, since the feed's eight cases a second would drown all else. */
import type { Config } from "../config/schema.ts";
import { startConsole } from "../console/console.ts";
import { startGate } from "../gate/gate.ts";
import type { Cluster } from "../kafka/cluster.ts";
import type { Log } from "../telemetry/log.ts";
import { startHistory } from "./history/start.ts";
import { whyLeftOut } from "./left-out.ts";

export type DemoConsole =
  /** `running` are its parts. Each settles once `signal` has aborted, or rejects before. */
  { readonly link: string; readonly running: readonly Promise<unknown>[] } | { readonly whyNot: string };

export async function openConsole(
  cluster: Cluster,
  config: Config,
  signal: AbortSignal,
  log: Log,
): Promise<DemoConsole> {
  const givenUp = new AbortController();
  const stop = AbortSignal.any([signal, givenUp.signal]);
  const running: Promise<unknown>[] = [];
  function run(part: Promise<unknown>): void {
    // The caller hears of a failure, but only once all parts have started.
    part.catch(() => {});
    running.push(part);
  }
  try {
    const history = await startHistory(cluster, config);
    stop.throwIfAborted();
    run((await startGate(config, stop, log)).stopped);
    run(history.carryOn(stop));
    const { link, stopped } = await startConsole(
      config,
      { hasConfig: true, allRoutes: config.routes },
      stop,
      log,
    );
    run(stopped);
    return { link, running };
  } catch (error) {
    givenUp.abort();
    await Promise.allSettled(running);
    signal.throwIfAborted();
    return { whyNot: `left out, with its history: ${whyLeftOut(error)}` };
  }
}
