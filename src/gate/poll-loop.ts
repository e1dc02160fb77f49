/** The gate's main loop: the write loop, fed by the assigned partitions. */
import type { Config } from "../config/schema.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { Obstacle } from "../routing/obstacle.ts";
import { correct, placeCorrected } from "../routing/repairing.ts";
import type { RouteContext } from "../routing/route.ts";
import type { Transaction } from "../routing/transaction.ts";
import { isUndecodable, likelyCause, refusesUndecodable, TO_DEAD_LETTER } from "../routing/undecodable.ts";
import { writeLoop } from "../routing/write-loop.ts";
import type { Verdict } from "../rules/verdict.ts";
import type { Log } from "../telemetry/log.ts";
import type { Counters } from "../telemetry/metrics.ts";
import type { FetchedRound, Fetcher } from "./fetcher.ts";
import { NeedsMerge } from "./rejoin.ts";

export interface Observers {
  readonly metrics: Counters;
  readonly log: Log;
  /** For the probes. `working` says that a commit went through, or that none is needed. */
  readonly signOfLife: (working?: boolean) => void;
}

function pauseUnlessStray(
  { route, state, records }: FetchedRound,
  record: WireRecord,
  verdict: Verdict,
  config: Config,
): void {
  if (refusesUndecodable(route.plan.config) && state.undecodable.isInStretch(record, records, route.judge))
    throw new Obstacle(
      "undecodable",
      `nearly all records here are undecodable. ${likelyCause(record, verdict, config)} ${TO_DEAD_LETTER}`,
    );
  if (route.plan.config.mode === "enforce")
    state.undecodable.unknownSchemas.admit(record, verdict, records, config);
}

/** Runs until `signal` aborts, and then commits what is open. Any failure ends the session. */
export function pollLoop(
  fetcher: Fetcher,
  transaction: Transaction,
  signal: AbortSignal,
  { signOfLife, config, reference }: Observers & Pick<RouteContext, "config" | "reference">,
): Promise<void> {
  const rounds = fetcher.rounds(signal, () => transaction.remainingMs);
  return writeLoop(rounds, transaction, {
    beforeRound({ route, state, records, lost }, tally) {
      route.judge.expect(records);
      tally.lost += lost;
      state.breaker?.judgedBy(route.rules());
    },
    place(round, record) {
      const { route } = round;
      const { judge } = round.keeper;
      const verdict = judge(record);
      if (!verdict.valid && isUndecodable(verdict)) pauseUnlessStray(round, record, verdict, config);
      const corrected =
        verdict.findings.length > 0 ? correct(route, judge, record, verdict, reference()) : undefined;
      if (corrected) return placeCorrected(route, round, record, verdict, corrected);
      return route.place(round, record, verdict);
    },
    admit(round, record, placement) {
      round.state.breaker?.count(record.offset, placement.deadLettered);
      return round.keeper.admit(round, record, placement);
    },
    count({ route, state }, record, { verdict, corrected }, tally) {
      state.undecodable.count(record, verdict);
      route.coverage?.add(record, verdict);
      tally.blame(verdict, route.sender?.of(record, verdict));
      if (corrected) tally.addRepairs(corrected.repairs);
    },
    onObstacle({ state }, obstacle) {
      if (!(obstacle instanceof NeedsMerge)) fetcher.pause(state, obstacle);
    },
    afterSend: () => signOfLife(transaction.settled),
  });
}
