import type { Command } from "commander";
import { count, withConfigFlags } from "./options.ts";

export function addDiscover(program: Command): void {
  const command = program
    .command("discover")
    .description("sample a topic or a file, and print a config with the fields that hold identifiers")
    .argument("[file]", "a file to sample in place of the topic; - for standard input");
  withConfigFlags(command, ["brokers", "input", "registry"])
    .option("--records <count>", "how many records to sample", count, 1000)
    .option("--json", "one object a field, in place of the config")
    .addHelpText(
      "after",
      "\nExample:\n  makogate discover --brokers localhost:9092 --input stammdaten > makogate.yaml",
    )
    .action(async (file: string | undefined, flags) => {
      await (await import("./discover-action.ts")).discoverCommand(file, flags);
    });
}
