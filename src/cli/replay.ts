import { type Command, Option } from "commander";
import { EXIT } from "./exit.ts";
import { withConfigFlags, withRepairFlags, withReportFlags } from "./options.ts";

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("audit a topic's history, or write a cleaned copy of it")
    .argument("[topic]", "the same as --input")
    .option(
      "--from <where>",
      "an offset, a date such as 31.03.2026, or a time ago such as 7d (default: the start)",
    )
    .option("--to <where>", "the same, inclusive (default: the end as it is now)")
    .option("--output <topic>", "write the good records here, exactly once; needs --dlq")
    .option("--dlq <topic>", "write the faulty records here")
    .addOption(
      new Option("--start <where>", "write although the output already holds records").choices(["earliest"]),
    );
  withConfigFlags(command, ["brokers", "input", "group", "registry"]);
  withReportFlags(withRepairFlags(command), { waivers: true })
    .option("--json", "one object an open case, and then the totals")
    .action(async (topic: string | undefined, flags) => {
      const { replayCommand } = await import("./replay-action.ts");
      process.exitCode = (await replayCommand({ ...flags, input: topic ?? flags.input }))
        ? EXIT.clean
        : EXIT.faults;
    });
}
