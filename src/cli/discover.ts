import type { Command } from "commander";
import { CannotRun } from "../config/cannot-run.ts";
import type { Flags } from "../config/flags.ts";
import { jsonLine } from "../report/text.ts";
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
    .action(async (file: string | undefined, flags: Flags & { records: number; json?: boolean }) => {
      const { loadOneRoute } = await import("../config/load.ts");
      const { isConvincing, profileFile, suggestedConfig, topicFor } = await import("../inspect/discover.ts");
      const { config, route } = loadOneRoute(flags, process.env, file && topicFor(file));
      const profile = file
        ? await profileFile(file, config, route, flags.records)
        : await (await import("../inspect/sample-topic.ts")).profileTopic(config, route, flags.records);
      const source = file ?? route.input;
      if (profile.records === profile.unreadable)
        throw new CannotRun(`"${source}" holds no record that can be read, so there is nothing to go by.`);

      const fields = () => [
        ...profile.known().map((field) => ({ by: "name", ...field })),
        ...profile.candidates().map((field) => ({ by: "values", ...field, proposed: isConvincing(field) })),
      ];
      process.stdout.write(
        flags.json ? fields().map(jsonLine).join("") : suggestedConfig(profile, source, config, route),
      );
    });
}
