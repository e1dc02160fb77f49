/** The options that several commands share. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { FLAGS, type FlagName, flagOf } from "../config/flags.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import type { RepairOptions } from "../rules/repair.ts";

export function withConfigFlags(command: Command, names: readonly FlagName[]): Command {
  command.option("-c, --config <file>", "a YAML config; flags and MAKOGATE_* variables beat it");
  for (const name of names) command.option(`${flagOf(name)} <${FLAGS[name].value}>`, FLAGS[name].help);
  return command;
}

export function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1.");
  return Number(text);
}

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}

export const typeOption = (help: string): Option =>
  new Option("--type <type>", help).choices(FIELD_TYPES).default("any");

export const languageOption = (): Option =>
  new Option("--lang <language>", "the language of the findings").choices(["en", "de"]).default("en");

export interface RepairFlags {
  readonly repair?: boolean;
  readonly repairKey?: boolean;
}

export const repairOptions = (flags: RepairFlags): RepairOptions => ({
  safe: flags.repair === true,
  key: flags.repairKey === true,
});

export function withRepairFlags(command: Command): Command {
  return command
    .option("--repair", "repair blanks, small letters and a spreadsheet's marks, where that is safe")
    .option("--repair-key", "also repair a key that is the same text as a repaired value");
}

export function withReportFlags(command: Command, { waivers }: { waivers: boolean }): Command {
  command.option(
    "--report <file>",
    "write the cases as .html, .xlsx, .csv or .jsonl; may be repeated",
    (file, earlier: string[] = []) => [...earlier, file],
  );
  if (waivers) command.option("--write-waivers <file>", "write today's faults as waivers, to a new .csv");
  return command.addOption(languageOption());
}

export const withStoreFlag = (command: Command): Command =>
  command.option(
    "--store <file>",
    "keep what was read in this database, so that the next run reads only what is new",
  );

export const acceptConflictsOption = (): Option =>
  new Option(
    "--accept-conflicts",
    "accept a new value even if it changes an own ID, gives two objects one ID, or refers to no object",
  );
