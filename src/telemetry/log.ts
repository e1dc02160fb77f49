import { type Logger, pino } from "pino";

export type Log = Logger;

/**
 * JSON lines on standard error. A MaLo-ID is personal data: nothing from a record's key, value or headers
 * may be logged, and neither may an error that could quote them.
 */
export function createLog(level: string): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino(
    { level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters },
    process.stderr,
  );
}
