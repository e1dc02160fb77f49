/** The errors of the demo's gates, API and console, as plain lines above the view. */
import logUpdate from "log-update";
import { type Log, relayedLog } from "../telemetry/log.ts";

/** Several parts say the same while a broker is away, so each line is shown once. Hints would only break into the view. */
export function plainLog(): Log {
  const shown = new Set<string>();
  return relayedLog("error", {}, (line) => {
    const { msg, cause } = JSON.parse(line) as { msg: string; cause?: string };
    if (shown.has(msg)) return;
    shown.add(msg);
    if (process.stdout.isTTY) logUpdate.clear();
    process.stderr.write(`makogate: ${msg}${cause ? ` (${cause})` : ""}\n`);
  });
}
