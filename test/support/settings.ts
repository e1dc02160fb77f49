/** A broker that compacts, and notices dead members and transactions, without making a test wait. */
export const IMPATIENT_BROKER = {
  "log.cleaner.backoff.ms": "200",
  "group.min.session.timeout.ms": "1000",
  "transaction.abort.timed.out.transaction.cleanup.interval.ms": "500",
};
