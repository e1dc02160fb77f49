import type { Command } from "commander";
import { FLAG_NAMES, FLAGS, type Flags, flagOf } from "../config/flags.ts";
import { untilSignal } from "./exit.ts";

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("forward the good records of a topic and dead-letter the rest, exactly once")
    .option("-c, --config <file>", "a YAML config; flags and MAKOGATE_* variables beat it");
  for (const name of FLAG_NAMES) command.option(`${flagOf(name)} <${FLAGS[name].value}>`, FLAGS[name].help);

  command
    .addHelpText("after", "\nExample:\n  makogate run --brokers localhost:9092 --input stammdaten")
    .action((flags: Flags) =>
      untilSignal(async (signal) => {
        const config = (await import("../config/load.ts")).loadConfig(flags, process.env);
        const { startGate } = await import("../gate/gate.ts");
        await (await startGate(config, signal)).stopped;
      }),
    );
}
