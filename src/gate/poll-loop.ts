/** The main loop: read, judge, write, commit. */
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import type { WireRecord } from "../kafka/codec/record.ts";
import { Obstacle } from "../routing/obstacle.ts";
import type { Log } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import type { Fetcher, Round } from "./fetcher.ts";
import type { Transaction } from "./transaction.ts";

export interface Observers {
  readonly metrics: Metrics;
  readonly log: Log;
  /** A sign of life for the probes. `working` says that a commit went through, or that none is needed. */
  readonly pulse: (working?: boolean) => void;
}

/** Explaining faults is slow. Past this, a round is broken off for heartbeats and for the commit. */
const LONGEST_STINT_MS = 50;

/** Runs until `signal` aborts, and then commits what is open. Any failure ends the session. */
export async function pollLoop(
  fetcher: Fetcher,
  transaction: Transaction,
  signal: AbortSignal,
  { log, pulse }: Observers,
): Promise<void> {
  for await (const round of fetcher.rounds(signal, () => transaction.remainingMs)) {
    // A huge record may take seconds, which an open transaction does not have.
    if (round?.isHuge) await transaction.commit();
    if (round) await take(round);
    await turn();
  }
  await transaction.commit();

  async function turn(): Promise<void> {
    await transaction.send();
    if (transaction.due) await transaction.startCommit();
    pulse(transaction.settled);
  }

  async function take(round: Round): Promise<void> {
    const { route, state, topic, partition, lost, records } = round;
    let tally = transaction.tally(topic);
    let began = performance.now();
    if (lost > 0)
      log.error(
        { topic, partition, offset: state.next, lost },
        "retention deleted records before they were read",
      );
    tally.lost += lost;
    state.breaker?.judgedBy(route.rules());

    for (let at = 0; at < records.length; at++) {
      const record = records[at] as WireRecord;
      const verdict = route.judge(record);
      try {
        const placement =
          route.placeAtOnce(round, record, verdict) ?? (await route.place(round, record, verdict));
        state.breaker?.count(record.offset, placement.deadLettered);
        transaction.add(placement, tally);
        route.coverage?.add(record, verdict);
        if (!placement.verdict.valid) tally.blame(placement.verdict, route.sender?.of(record, verdict));
      } catch (error) {
        if (!(error instanceof Obstacle)) throw error;
        if (record.offset > state.next) transaction.advance(state, record.offset);
        return fetcher.pause(state, error);
      }
      if (verdict.findings.length === 0 || performance.now() - began < LONGEST_STINT_MS) continue;
      transaction.advance(state, record.offset + 1);
      await turn();
      await yieldToEventLoop();
      [tally, began] = [transaction.tally(topic), performance.now()];
    }
    transaction.advance(state, round.next);
  }
}
