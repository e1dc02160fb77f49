import type { Command } from "commander";
import { FLAG_NAMES, type Flags } from "../config/flags.ts";
import { untilSignal } from "./exit.ts";
import { withConfigFlags } from "./options.ts";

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
      }),
    );
}
