import { type Command, Option } from "commander";
import { LETTER_STATUSES } from "../cases/model/statuses.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import { EXIT } from "./exit.ts";
import {
  acceptConflictsOption,
  languageOption,
  withConfigFlags,
  withRepairFlags,
  withReportFlags,
  withStoreFlag,
} from "./options.ts";

function withCaseFlags(command: Command): Command {
  return withStoreFlag(withConfigFlags(command, ["brokers", "input", "output", "dlq", "group", "registry"]))
    .addOption(new Option("--type <type>", "only those with an error of this type").choices(FIELD_TYPES))
    .addOption(new Option("--code <code>", "only those with this error").choices(Object.keys(SEVERITIES)))
    .option("--path <path>", "only those with an error in this field")
    .option("--value <value>", "only those with an error about this value")
    .option("--key <key>", "only those of this key")
    .option("--sender <sender>", "only those from this sender, by the route's source")
    .option("--from <when>", "only cases opened from this date, or a time ago such as 7d")
    .option("--to <when>", "only cases opened up to this date");
}

const BY = ["--by <name>", "who decides, for the topic of decisions (default: the system's user)"] as const;

export function addDlq(program: Command): void {
  const dlq = program.command("dlq").description("work the dead letters down");
  const actions = () => import("./dlq-action.ts");

  const list = dlq.command("list").description("explain each dead letter, and say what has become of it");
  withCaseFlags(list).addOption(
    new Option("--status <status>", "only those with this status").choices(LETTER_STATUSES),
  );
  withReportFlags(list, { waivers: false })
    .option("--summary", "only the causes of the open ones and the counts: no key, value or context")
    .option("--json", "one object a dead letter, or with --summary a cause")
    .action(async (flags) => {
      process.exitCode = (await (await actions()).listCommand(flags)) ? EXIT.clean : EXIT.faults;
    });

  const redrive = dlq
    .command("redrive")
    .description("judge the open dead letters again, and send those that pass to the output");
  withRepairFlags(withCaseFlags(redrive))
    .option("--fixes <file>", "a report with corrected values filled in")
    .option("--dry-run", "show the plan, and write nothing")
    .option("--each", "list every letter, also where there are more than 20")
    .option("--force", "send also where it cannot be known whether newer data exists")
    .addOption(acceptConflictsOption())
    .option(...BY)
    .option("--reason <text>", "why, for the topic of decisions")
    .addOption(languageOption())
    .option("--json", "one object an open dead letter")
    .action(async (flags) => {
      process.exitCode = (await (await actions()).redriveCommand(flags)) ? EXIT.clean : EXIT.faults;
    });

  const dismiss = dlq
    .command("dismiss")
    .description("give open cases up, and record why")
    .argument("[places...]", "the cases' records, as topic:partition:offset");
  withCaseFlags(dismiss)
    .option("--reason <text>", "why they are given up")
    .option(...BY)
    .option("--dry-run", "show the cases, and write nothing")
    .addOption(languageOption())
    .option("--json", "one object a case")
    .action(async (places: string[], flags) => (await actions()).dismissCommand(places, flags));
}
