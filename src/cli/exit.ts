export const EXIT = { clean: 0, faults: 1, cannotRun: 2 } as const;

/** Runs `work` until it ends. SIGTERM or SIGINT asks it to stop; asking again a second later does not wait. */
export async function untilSignal(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  let askedAt: number | undefined;
  const onSignal = () => {
    // npm passes a Ctrl-C on, so one key press can arrive twice.
    askedAt ??= performance.now();
    if (performance.now() - askedAt > 1000) process.exit(EXIT.clean);
    stop.abort();
  };
  process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  try {
    await work(stop.signal);
  } catch (error) {
    if (!stop.signal.aborted || error !== stop.signal.reason) throw error;
  }
}
