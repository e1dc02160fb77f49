/**
 * An open transaction in the input holds the last stable offset back. Nothing from there on can be read, whoever wrote
 * it, and the lag does not count it.
 */
import type { Log } from "../telemetry/log.ts";

/** A Java producer's default `transaction.timeout.ms`. */
const WARN_AFTER_MS = 60_000;

export class UpstreamTransaction {
  /** A busy transactional producer nearly always has one open, so only one that stays at its offset counts. */
  private open: { readonly offset: number; readonly since: number; isLogged: boolean } | undefined;
  private readonly log: Log;

  constructor(log: Log) {
    this.log = log;
  }

  observe(lastStable: number, blocked: number, now: number): void {
    if (this.open && this.open.offset !== lastStable) {
      if (this.open.isLogged) this.log.info({ offset: this.open.offset }, "the open transaction has ended");
      this.open = undefined;
    }
    if (blocked === 0) return;
    this.open ??= { offset: lastStable, since: now, isLogged: false };
    if (this.open.isLogged || now - this.open.since < WARN_AFTER_MS) return;
    this.open.isLogged = true;
    this.log.warn(
      { offset: lastStable, blocked },
      "blocked: a transaction in the input has been open for a minute, and nothing from this offset on can be read " +
        "until it ends. kafka-transactions.sh describe-producers names its producer.",
    );
  }
}
