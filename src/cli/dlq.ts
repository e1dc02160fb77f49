import { type Command, Option } from "commander";
import { SEVERITIES } from "../identifiers/problem.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import { EXIT } from "./exit.ts";
import { languageOption, withConfigFlags, withRepairFlags, withReportFlags } from "./options.ts";

export function addDlq(program: Command): void {
  const dlq = program.command("dlq").description("work the dead letters down");

  const list = withConfigFlags(
    dlq.command("list").description("explain each dead letter, and say what has become of it"),
    ["brokers", "input", "dlq"],
  )
    .addOption(new Option("--status <status>", "only these").choices(["open", "superseded", "redriven"]))
    .addOption(new Option("--type <type>", "only those with a finding of this type").choices(FIELD_TYPES))
    .addOption(new Option("--code <code>", "only those with this finding").choices(Object.keys(SEVERITIES)))
    .option("--from <when>", "only originals from this date, or a time ago such as 7d")
    .option("--to <when>", "only originals up to this date");
  withReportFlags(list, { waivers: false })
    .option("--json", "one object a dead letter")
    .action(async (flags) => {
      process.exitCode = (await (await import("./dlq-action.ts")).listCommand(flags))
        ? EXIT.clean
        : EXIT.faults;
    });

  const redrive = dlq
    .command("redrive")
    .description("judge the open dead letters again, and send those that pass to the output");
  withRepairFlags(withConfigFlags(redrive, ["brokers", "input", "output", "dlq", "registry"]))
    .option("--fixes <file>", "a report with corrected values filled in")
    .option("--dry-run", "show the plan, and write nothing")
    .option("--force", "send also where it cannot be known whether newer data exists")
    .addOption(languageOption())
    .option("--json", "one object an open dead letter")
    .action(async (flags) => {
      process.exitCode = (await (await import("./dlq-action.ts")).redriveCommand(flags))
        ? EXIT.clean
        : EXIT.faults;
    });
}
