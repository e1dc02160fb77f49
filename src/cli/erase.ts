import type { Command } from "commander";
import { EXIT } from "./exit.ts";
import { languageOption, withConfigFlags, withStoreFlag } from "./options.ts";

export function addErase(program: Command): void {
  const command = program
    .command("erase")
    .description("remove what makogate keeps of one object, and list the topics that still hold it")
    .option("--key <key>", "the object with this key")
    .option("--value <id>", "the objects with this ID, such as a MaLo-ID")
    .option("--reason <text>", "why, such as a ticket's number; it stays in the log")
    .option("--by <name>", "who decides (default: the system's user)")
    .option("--dry-run", "list what would be removed, and write nothing");
  withStoreFlag(withConfigFlags(command, ["brokers", "input", "group", "registry"]))
    .addOption(languageOption())
    .option("--json", "the result as one object")
    .action(async (flags) => {
      const { eraseCommand } = await import("./erase-action.ts");
      process.exitCode = (await eraseCommand(flags)) ? EXIT.clean : EXIT.faults;
    });
}
