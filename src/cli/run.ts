import type { Command } from "commander";
import { FLAG_NAMES, type Flags } from "../config/flags.ts";
import { untilSignal } from "./exit.ts";
import { withConfigFlags } from "./options.ts";

const LAST_LINES_MS = 2000;

/** Lines that wait for a pipe which nobody reads would keep the process alive for ever. */
function abandonUnreadLog(): void {
  setTimeout(() => process.stderr.writableLength > 0 && process.exit(), LAST_LINES_MS).unref();
}

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("forward the good records of a topic and dead-letter the rest, exactly once");
  withConfigFlags(command, FLAG_NAMES)
    .addHelpText("after", "\nExample:\n  makogate run --brokers localhost:9092 --input stammdaten")
    .action((flags: Flags) =>
      untilSignal(async (signal) => {
        const config = (await import("../config/load.ts")).loadConfig(flags, process.env);
        const { startGate } = await import("../gate/gate.ts");
        await (await startGate(config, signal)).stopped;
      }).finally(abandonUnreadLog),
    );
}
