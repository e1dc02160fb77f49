/** The real gate, between a feed of realistic events and a live view, and beside it a console with a history. */
import { CannotRun } from "../config/cannot-run.ts";
import { connectOnce } from "../routing/connection.ts";
import { startSandbox } from "../sandbox/index.ts";
import { onlyFeed } from "./feed-only.ts";
import { clearProgress, progressLine } from "./progress.ts";
import { feedConfig } from "./settings.ts";
import { show } from "./show.ts";

export interface DemoOptions {
  /** The user's own Kafka, and perhaps registry. Without, a sandbox. */
  readonly brokers?: readonly string[];
  readonly registry?: string;
  readonly records?: number;
  /** Only write the events, for a gate that runs elsewhere. */
  readonly feedOnly?: boolean;
  /** Open the console, and so run until Ctrl-C, also where the feed ends. */
  readonly console?: boolean;
}

const RECORDS_WITHOUT_TERMINAL = 2000;

export async function runDemo(options: DemoOptions, signal: AbortSignal): Promise<void> {
  const { feedOnly = false } = options;
  if (feedOnly && options.console)
    throw new CannotRun(
      "--feed-only starts no gate and no console. Leave out one of --feed-only and --console.",
    );
  if (feedOnly && !options.brokers)
    throw new CannotRun("--feed-only writes to a Kafka that is already running. Name it with --brokers.");
  const records =
    options.records ?? (feedOnly || process.stdout.isTTY ? undefined : RECORDS_WITHOUT_TERMINAL);
  const wantsConsole = options.console ?? records === undefined;
  const sandbox = options.brokers ? undefined : await startSandbox({ progress: progressLine(), signal });
  clearProgress();
  const servers = {
    brokers: options.brokers ?? sandbox?.brokers,
    registry: options.registry ?? sandbox?.registry,
  };
  try {
    const config = feedConfig(servers);
    const cluster = await connectOnce(config);
    await (feedOnly
      ? onlyFeed(cluster, config, records, signal)
      : show(cluster, servers, { records, wantsConsole }, signal)
    ).finally(cluster.close);
  } finally {
    await sandbox?.stop();
  }
}
