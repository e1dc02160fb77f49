import { type Level, type Logger, pino } from "pino";
import { LogSink } from "./log-sink.ts";

export type Log = Logger;

const OPTIONS = {
  base: undefined,
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (label: string) => ({ level: label }) },
};

let standardError: LogSink | undefined;

/**
 * JSON lines on standard error. A MaLo-ID is personal data: nothing from a record's key, value or headers
 * may be logged, and neither may an error that could quote them.
 */
export function createLog(level: string): Log {
  standardError ??= new LogSink(process.stderr, (dropped) =>
    createLog("error").error({ dropped }, "log lines were dropped, because standard error did not take them"),
  );
  return pino({ level, ...OPTIONS }, standardError);
}

/** For a worker thread. The main thread hands each line to `logRelayed`. */
export const relayedLog = (level: string, base: object, write: (line: string) => void): Log =>
  pino({ level, ...OPTIONS, base, timestamp: false }, { write });

export function logRelayed(log: Log, line: string): void {
  const { level, msg, ...fields } = JSON.parse(line) as { level: Level; msg?: string };
  log[level](fields, msg);
}
