/** The main loop: read, judge, write, commit. */
import type { Log } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import { Obstacle } from "./obstacle.ts";
import type { Round, Source } from "./source.ts";
import type { Transaction } from "./transaction.ts";

export interface Observers {
  readonly metrics: Metrics;
  readonly log: Log;
  /** Called at every turn of the loop, for the liveness probe. */
  readonly pulse: () => void;
}

/** Runs until `signal` aborts, and then commits what is open. Any failure ends the session. */
export async function pump(
  source: Source,
  transaction: Transaction,
  signal: AbortSignal,
  { metrics, log, pulse }: Observers,
): Promise<void> {
  for await (const round of source.rounds(signal, () => transaction.remainingMs)) {
    if (round) await take(round);
    await transaction.send();
    if (transaction.due) metrics.add(await transaction.commit());
    pulse();
  }
  if (transaction.open) metrics.add(await transaction.commit());

  async function take(round: Round): Promise<void> {
    const { route, progress, topic, partition, lost } = round;
    const tally = transaction.tally(topic);
    if (lost > 0)
      log.error(
        { topic, partition, offset: progress.next, lost },
        "retention deleted records before they were read",
      );
    tally.lost += lost;

    for (const record of round.records) {
      const verdict = route.judge(record);
      try {
        transaction.add(
          route.placeAtOnce(round, record, verdict) ?? (await route.place(round, record, verdict)),
          tally,
        );
      } catch (error) {
        if (!(error instanceof Obstacle)) throw error;
        if (record.offset > progress.next) transaction.advance(progress, record.offset);
        return source.pause(progress, error);
      }
    }
    transaction.advance(progress, round.next);
  }
}
