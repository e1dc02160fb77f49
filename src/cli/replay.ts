import { type Command, Option } from "commander";
import { CASE_STATUSES } from "../cases/model/statuses.ts";
import { withConfigFlags, withRepairFlags, withReportFlags, withStoreFlag } from "./options.ts";

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("audit the history of the inputs, or write a cleaned copy of one")
    .argument("[topic]", "the same as --input")
    .option(
      "--from <where>",
      "an offset, a date such as 31.03.2026, or a time ago such as 7d (default: the start)",
    )
    .option("--to <where>", "the last offset or time, written like --from (default: the end as it is now)")
    .option("--compare <file>", "an older config: list the objects that are newly faulty or newly valid")
    .option("--output <topic>", "write the good records here, exactly once; needs --dlq")
    .option("--dlq <topic>", "write the faulty records here")
    .addOption(
      new Option("--start <where>", "write although the output already holds records").choices(["earliest"]),
    );
  withStoreFlag(withConfigFlags(command, ["brokers", "input", "group", "registry"])).addOption(
    new Option(
      "--status <status>",
      "list these cases (default: the open ones, with --json or --report)",
    ).choices([...CASE_STATUSES, "all"]),
  );
  withReportFlags(withRepairFlags(command), { waivers: true })
    .option("--summary", "only the causes and the counts: no key, value or context")
    .option("--json", "one object a case, or with --summary a cause, and then the totals")
    .action(async (topic: string | undefined, flags) => {
      const { replayCommand } = await import("./replay-action.ts");
      process.exitCode = await replayCommand({ ...flags, input: topic ?? flags.input });
    });
}
