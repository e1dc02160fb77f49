import { type Command, InvalidArgumentError } from "commander";
import { CannotRun } from "../config/cannot-run.ts";
import type { Flags } from "../config/flags.ts";
import { FIELD_TYPES, type FieldType, ID_TYPES, type IdType, isFieldType } from "../identifiers/types.ts";
import type { ReportFlags } from "../report/report.ts";

import { EXIT } from "./exit.ts";
import { typeOption, withConfigFlags, withReportFlags } from "./options.ts";

interface CheckFlags extends Flags, ReportFlags {
  field?: Record<string, { type: FieldType | "ignore" }>;
  list?: Partial<Record<IdType, string>>;
  waivers?: string;
  type: FieldType;

  json?: boolean;
}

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
    .action(async (paths: string[], flags: CheckFlags) => {
      if (paths.length === 0 && process.stdin.isTTY)
        throw new CannotRun("there is nothing to check. Give a file, as in: makogate check export.csv");
      const [{ loadOneRoute }, { rulesOf }, { ReferenceKeeper }, { check }, { Output }] = await Promise.all([
        import("../config/load.ts"),
        import("../config/schema.ts"),
        import("../reference/keeper.ts"),
        import("../inspect/check.ts"),
        import("../report/output.ts"),
      ]);
      const { config, route } = loadOneRoute(flags, process.env, "file");
      const { current: reference } = await ReferenceKeeper.load({
        ...config,
        lists: { ...config.lists, ...flags.list },
        waivers: flags.waivers ?? config.waivers,
      });
      const rules = rulesOf(config, { ...route, fields: { ...route.fields, ...flags.field } });

      const options = {
        rules,
        reference,
        listType: flags.type,
        json: flags.json === true,
        language: flags.lang,
        reports: flags,
      };
      const { complete, faulty } = await check(paths.length > 0 ? paths : ["-"], options, new Output());
      process.exitCode = !complete ? EXIT.cannotRun : faulty > 0 ? EXIT.faults : EXIT.clean;
    });
}
