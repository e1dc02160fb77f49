/** `makogate doctor`: the checks that `run` makes at its start, all of them, and a look at the records. It creates and writes nothing. */
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { KafkaError } from "../kafka/errors.ts";
import { ReferenceKeeper } from "../lists/keeper.ts";
import { type Check, failed, ok } from "../preflight/check.ts";
import { checkDecisions } from "../preflight/decisions.ts";
import { startUpChecks } from "../preflight/start-up.ts";
import { clusterOptions, connectOnce } from "../routing/connection.ts";
import { checkRoutes, groupsOf } from "../routing/plan.ts";
import { TopicAdmin } from "../routing/topic-admin.ts";
import type { Reference } from "../rules/reference.ts";
import { createLog } from "../telemetry/log.ts";
import { checkLogin } from "./login-check.ts";
import { checkRecords } from "./record-checks.ts";

/** A client is told each broker's own address, which need not be one that it can reach. */
async function* checkBrokers(cluster: Cluster): AsyncGenerator<Check> {
  for (const { address, broker } of cluster.everyBroker()) {
    try {
      await broker.call("metadata", ["__consumer_offsets"]);
      yield ok("connection", `${address} answers`);
    } catch (error) {
      if (!(error instanceof KafkaError)) throw error;
      yield failed(
        "connection",
        `the cluster names a broker at ${address}, which cannot be reached (${error.message}). Check its advertised.listeners.`,
      );
    }
  }
}

export async function* doctor(config: Config): AsyncGenerator<Check> {
  checkRoutes(config.routes);
  const done = new AbortController();
  async function* unlessItCannot(
    name: string,
    checks: () => AsyncGenerator<Check>,
  ): AsyncGenerator<Check, boolean> {
    let passed = true;
    try {
      for await (const check of checks()) {
        passed &&= check.status === "ok" || check.status === "warning";
        yield check;
      }
      return passed;
    } catch (error) {
      if (!(error instanceof CannotRun)) throw error;
      yield failed(name, error.message);
      return false;
    }
  }

  let reference: Reference | undefined;
  try {
    yield* unlessItCannot("lists and waivers", async function* () {
      const keeper = await ReferenceKeeper.load(config);
      reference = keeper.current;
      const { lists, waivers } = keeper.current;
      for (const [type, list] of lists) yield ok("list", `${list.size} of type ${type}`);
      const message = keeper.warning("person");
      if (message) yield { name: "waivers", status: "warning", message };
      else if (config.waivers) yield ok("waivers", `${waivers.size} in force`);
    });
    const connected = yield* unlessItCannot("connection", async function* () {
      yield* checkBrokers(await connectOnce(config, done.signal));
      yield checkLogin(config.kafka);
    });
    if (connected && config.decisions !== undefined) {
      yield* unlessItCannot("decisions", async function* () {
        yield* checkDecisions(await connectOnce(config, done.signal), config);
      });
    }
    let usable = connected;
    for (const group of connected ? groupsOf(config) : []) {
      const passed = yield* unlessItCannot("cluster", async function* () {
        const admin = new TopicAdmin(config, group, createLog("silent"), { dryRun: true });
        yield* (await startUpChecks(config, clusterOptions(config), group, admin, done.signal)).checks;
      });
      usable &&= passed;
    }
    if (usable && reference) yield* checkRecords(config, reference, done.signal);
  } finally {
    done.abort();
  }
}
