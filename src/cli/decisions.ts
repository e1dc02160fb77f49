import { type Command, Option } from "commander";
import { ACTIONS, STATUSES } from "../decisions/actions.ts";
import { REPAIR_CODES, SEVERITIES } from "../identifiers/problem.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import { acceptConflictsOption, withConfigFlags } from "./options.ts";

const actions = () => import("./decisions-action.ts");

const withFilters = (command: Command) =>
  command
    .addOption(new Option("--action <action>", "only decisions of this kind").choices(ACTIONS))
    .addOption(
      new Option(
        "--status <status>",
        "only waivers, corrections, repairs and dismissals with this status",
      ).choices(STATUSES),
    )
    .option("--by <name>", "only those of this person")
    .option("--topic <topic>", "only those that name this input topic")
    .option("--key <key>", "only those that name this key")
    .option("--value <value>", "only those about this value, before or after a change")
    .option("--from <when>", "only those made from this date, or a time ago such as 7d")
    .option("--to <when>", "only those made up to this date");

const withDecider = (command: Command) =>
  command
    .requiredOption("--reason <text>", "why, for whoever reads the log later")
    .option("--by <name>", "who decides (default: the system's user)")
    .option("--json", "one object for each decision that was recorded");

const UNTIL = ["--until <day>", "the last day, such as 2027-03-31 or 31.03.2027"] as const;

const withScope = (command: Command) =>
  command
    .addOption(new Option("--type <type>", "the finding's type").choices(FIELD_TYPES).makeOptionMandatory())
    .requiredOption(...UNTIL)
    .option("--topic <topic>", "only in this input topic (default: in all)")
    .option("--key <key>", "only in the records of this key (default: in all)");

export function addDecisions(program: Command): void {
  const decisions = program
    .command("decisions")
    .description("waive, correct or repair a fault, and see who decided what, when and why");
  const command = (name: string, description: string) =>
    withConfigFlags(decisions.command(name, { isDefault: name === "list" }).description(description), [
      "brokers",
    ]);

  withFilters(command("list", "show the decisions, oldest first; this runs if no subcommand is given"))
    .option("--json", "one object a decision")
    .action(async (flags) => (await actions()).listCommand(flags));

  withFilters(command("export", "write the decisions to a file"))
    .argument("<file>", "a name that ends in .xlsx, .csv or .jsonl")
    .addOption(new Option("--lang <language>", "the language of a table").choices(["en", "de"]).default("en"))
    .action(async (file, flags) => (await actions()).exportCommand(file, flags));

  withDecider(withScope(command("waive", "let a fault pass as a warning, up to a last day")))
    .argument("<value>", "the faulty value, as it stands in the record")
    .addOption(
      new Option(
        "--code <code>",
        "the finding's code (default: the one that checking the value gives)",
      ).choices(Object.keys(SEVERITIES)),
    )
    .action(async (value, flags) => (await actions()).waiveCommand(value, flags));

  withDecider(withScope(command("correct", "have the gate replace a faulty value, up to a last day")))
    .argument("<value>", "the faulty value, as it stands in the record")
    .argument("<corrected>", "the value that it means")
    .option("--path <path>", "only in this field, as its finding names it (default: in all)")
    .addOption(acceptConflictsOption())
    .action(async (value, to, flags) => (await actions()).correctCommand(value, to, flags));

  withDecider(command("repair", "have the gate make the safe repairs of --repair, up to a last day"))
    .requiredOption("--topic <topic>", "the input topic")
    .requiredOption(...UNTIL)
    .option("--path <path>", "only in this field, as its finding names it (default: in all)")
    .addOption(new Option("--code <code>", "only this finding (default: all three)").choices(REPAIR_CODES))
    .action(async (flags) => (await actions()).repairCommand(flags));

  withDecider(command("revoke", "end waivers, corrections, repairs or dismissals"))
    .argument("<id...>", "their IDs, as the list shows them")
    .action(async (ids, flags) => (await actions()).revokeCommand(ids, flags));
}
