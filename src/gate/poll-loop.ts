/** The gate's main loop: the write loop, fed by the assigned partitions. */
import { placeCorrected } from "../routing/repairing.ts";
import type { RouteContext } from "../routing/route.ts";
import type { Transaction } from "../routing/transaction.ts";
import { writeLoop } from "../routing/write-loop.ts";
import type { Log } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import type { Fetcher } from "./fetcher.ts";

export interface Observers {
  readonly metrics: Metrics;
  readonly log: Log;
  /** For the probes. `working` says that a commit went through, or that none is needed. */
  readonly signOfLife: (working?: boolean) => void;
}

/** Runs until `signal` aborts, and then commits what is open. Any failure ends the session. */
export function pollLoop(
  fetcher: Fetcher,
  transaction: Transaction,
  signal: AbortSignal,
  { log, signOfLife, reference }: Observers & Pick<RouteContext, "reference">,
): Promise<void> {
  const rounds = fetcher.rounds(signal, () => transaction.remainingMs);
  return writeLoop(rounds, transaction, {
    beforeRound({ route, state, topic, partition, lost }, tally) {
      if (lost > 0)
        log.error(
          { topic, partition, offset: state.next, lost },
          "retention deleted records before they were read",
        );
      tally.lost += lost;
      state.breaker?.judgedBy(route.rules());
    },
    place(round, record) {
      const { route } = round;
      const verdict = route.judge(record);
      const corrected =
        verdict.findings.length > 0 ? placeCorrected(route, round, record, verdict, reference()) : undefined;
      return corrected ?? route.placeAtOnce(round, record, verdict) ?? route.place(round, record, verdict);
    },
    admit({ route, state }, record, { verdict, deadLettered }, tally) {
      state.breaker?.count(record.offset, deadLettered);
      route.coverage?.add(record, verdict);
      if (!verdict.valid) tally.blame(verdict, route.sender?.of(record, verdict));
    },
    onObstacle: ({ state }, obstacle) => fetcher.pause(state, obstacle),
    afterSend: () => signOfLife(transaction.settled),
  });
}
