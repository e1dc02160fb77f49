import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../config/cannot-run.ts";
import { VERSION } from "../config/package.ts";
import type { Config } from "../config/schema.ts";
import { DecisionFollower } from "../decisions/follower.ts";
import { ReferenceKeeper } from "../reference/keeper.ts";
import { checkRoutes, groupsOf } from "../routing/plan.ts";
import { schemaSupply } from "../routing/schemas.ts";
import { CoverageWatch } from "../telemetry/coverage-watch.ts";
import { type Endpoints, serve } from "../telemetry/http.ts";
import { createLog, type Log } from "../telemetry/log.ts";
import { Metrics } from "../telemetry/metrics.ts";
import { GroupConsumer } from "./group-consumer.ts";

export interface Gate {
  readonly metrics: Metrics;
  readonly port: number;
  /** Settles when the gate has stopped and holds no socket any more. */
  readonly stopped: Promise<void>;
}

async function listen(...[address, registry, health]: Parameters<typeof serve>): Promise<Endpoints> {
  try {
    return await serve(address, registry, health);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const why = code === "EADDRINUSE" ? "the port is in use" : code;
    throw new CannotRun(
      `cannot serve metrics on ${address.host}:${address.port}: ${why}. Choose another with --port.`,
    );
  }
}

async function keepCurrent(
  keeper: ReferenceKeeper,
  everyMs: number,
  metrics: Metrics,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const warn = () => {
    const warning = keeper.warning("log");
    if (warning) log.warn(warning);
  };
  warn();
  metrics.showReloads(keeper.files);
  while (await sleep(everyMs, true, { signal }).catch(() => false)) {
    const reloads = await keeper.refresh();
    metrics.showReloads(keeper.files);
    for (const { file, error } of reloads) {
      if (error) log.error({ file }, `the old file stays in force: ${error}`);
      else log.info({ file }, "reloaded");
    }
    if (reloads.length > 0) warn();
  }
}

/** Returns once the start-up checks have passed. The gate runs until `signal` aborts. */
export async function startGate(
  config: Config,
  signal: AbortSignal,
  log: Log = createLog(config.log.level),
): Promise<Gate> {
  checkRoutes(config.routes);
  const failed = new AbortController();
  const stop = AbortSignal.any([signal, failed.signal]);
  const ready = () => consumers.every((consumer) => consumer.ready);
  const metrics: Metrics = new Metrics(VERSION, config.metrics, {
    partitions: () => consumers.flatMap(({ partitions }) => [...partitions.values()]),
    ready,
  });
  metrics.addProcessMetrics();
  const keeper = await ReferenceKeeper.load(config);
  const schemas = schemaSupply(config, log, stop);
  const coverage = new CoverageWatch(schemas.formatOf, log);
  const files = () => keeper.current;
  const decisions =
    config.decisions === undefined ? undefined : new DecisionFollower(config, config.decisions, files, log);
  const shared = {
    config,
    schemas,
    coverage,
    reference: decisions?.reference ?? files,
    hold: decisions?.obstacle,
  };
  const consumers: GroupConsumer[] = groupsOf(config).map(
    (group) => new GroupConsumer(group, shared, metrics, log),
  );

  const endpoints = await listen(config.http, metrics.registry, {
    alive: () => consumers.every(({ alive }) => alive),
    ready,
  });
  let following: Promise<void> | undefined;
  try {
    for (const consumer of consumers) await consumer.startUp(stop);
    following = (await decisions?.start(stop))?.following;
  } catch (error) {
    endpoints.close();
    throw error;
  }
  log.info({ version: VERSION, port: endpoints.port }, "started");

  async function runAll(): Promise<void> {
    const tasks = [
      ...consumers.map((consumer) => consumer.run(stop)),
      keepCurrent(keeper, config.kafka.recheckIntervalMs, metrics, log, stop),
      following,
      coverage.run((gaps) => metrics.showGaps(gaps), stop),
    ];
    await Promise.all(tasks.map((task) => task?.catch((error: unknown) => failed.abort(error))));
    endpoints.close();
    failed.signal.throwIfAborted();
    log.info("stopped");
  }
  return { metrics, port: endpoints.port, stopped: runAll() };
}
