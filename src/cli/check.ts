import { type Command, InvalidArgumentError } from "commander";
import { CannotRun } from "../config/cannot-run.ts";
import { FIELD_TYPES, ID_TYPES, type IdType, isFieldType } from "../identifiers/types.ts";
import type { CheckFlags } from "./check-action.ts";
import { typeOption, withConfigFlags, withReportFlags } from "./options.ts";

function addField(text: string, fields: CheckFlags["field"]): CheckFlags["field"] {
  const [, name, type = ""] = /^(.+)=(.*)$/s.exec(text) ?? [];
  if (!name || !(type === "ignore" || isFieldType(type)))
    throw new InvalidArgumentError(`Give NAME=TYPE, with ignore or one of: ${FIELD_TYPES.join(", ")}.`);
  return { ...fields, [name]: { type } };
}

function addList(text: string, lists: CheckFlags["list"]): CheckFlags["list"] {
  const [, type, file] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!ID_TYPES.some((known) => known === type))
    throw new InvalidArgumentError("Give TYPE=FILE, such as malo=known.txt.");
  return { ...lists, [type as IdType]: file };
}

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description(
      "give the gate's verdicts on files: JSON, CSV, XLSX, EDIFACT, XML, Avro or lists of IDs, gzipped or not",
    )
    .argument("[path...]", "files or folders; with none or -, standard input");
  withReportFlags(withConfigFlags(command, []), { waivers: true })
    .option("--input <topic>", "the route whose rules apply, where the config has several")
    .option("--field <name=type>", "a field on top of the built-in names; may be repeated", addField)
    .option("--list <type=file>", "a reference list; may be repeated", addList)
    .option("--waivers <file>", "known faults that pass as warnings")
    .addOption(typeOption("what the lines of a plain list hold"))
    .option("--json", "one object a record")
    .option("--threads <count>", "how many files are checked at a time (default: 1)")
    .action(async (paths: string[], flags: CheckFlags) => {
      if (paths.length === 0 && process.stdin.isTTY)
        throw new CannotRun("there is nothing to check. Give a file, as in: makogate check export.csv");
      const { checkCommand } = await import("./check-action.ts");
      process.exitCode = await checkCommand(paths.length > 0 ? paths : ["-"], flags);
    });
}
