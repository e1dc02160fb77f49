/** The checks before the first record moves, made again while a young cluster or a new topic settles. */
import { setTimeout as sleep } from "node:timers/promises";
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import { type ClusterOptions, Connector } from "../kafka/cluster.ts";
import { KafkaError } from "../kafka/errors.ts";
import type { Position } from "../kafka/partition.ts";
import { registryClient, unreachable } from "../routing/connection.ts";
import type { TopicAdmin } from "../routing/topic-admin.ts";
import type { Check } from "./check.ts";
import { checkGroup } from "./group.ts";

/** Long enough for a dead instance's transaction to time out, which reading the group's offsets waits for. */
const PATIENCE_MS = 25_000;

export interface StartUp {
  readonly checks: readonly Check[];
  /** From `start: latest`. */
  readonly startOffsets: readonly Position[];
}

/** Throws `CannotRun` where Kafka cannot be reached, logged in to or used at all. */
export async function startUpChecks(
  config: Config,
  options: ClusterOptions,
  group: string,
  admin: TopicAdmin,
  stop: AbortSignal,
): Promise<StartUp> {
  const connector = new Connector({ ...options, patienceMs: PATIENCE_MS });
  const registry = config.registry && registryClient(config.registry, stop);
  const began = performance.now();

  for (let reached = false; ; await sleep(200)) {
    try {
      const cluster = await connector.connect(stop);
      reached = true;
      const checks: Check[] = [];
      let startOffsets: Position[] = [];
      const beginAt = (positions: readonly Position[]) => {
        startOffsets = startOffsets.concat(positions);
      };
      try {
        for await (const check of checkGroup({ cluster, config, group, registry, beginAt }, admin))
          checks.push(check);
      } finally {
        cluster.close();
      }
      return { checks, startOffsets };
    } catch (error) {
      if (stop.aborted) return { checks: [], startOffsets: [] };
      if (!(error instanceof KafkaError)) throw error;
      if (!reached) throw unreachable(config, error);
      if (performance.now() - began > PATIENCE_MS) {
        throw new CannotRun(
          `Kafka answers, but cannot be used (${error.message}). Check its advertised.listeners, and that every broker is up.`,
        );
      }
    }
  }
}
