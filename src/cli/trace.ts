import type { Command } from "commander";
import { EXIT } from "./exit.ts";
import { languageOption, withConfigFlags, withStoreFlag } from "./options.ts";

export function addTrace(program: Command): void {
  const command = program
    .command("trace")
    .description("show where an ID stands in all topics, and what became of each record")
    .argument("<id>", "an identifier, right or faulty");
  withStoreFlag(withConfigFlags(command, ["brokers", "input", "output", "dlq", "group", "registry"]))
    .addOption(languageOption())
    .option("--json", "one object a record")
    .action(async (id: string, flags) => {
      const { traceCommand } = await import("./trace-action.ts");
      process.exitCode = (await traceCommand(id, flags)) ? EXIT.clean : EXIT.faults;
    });
}
