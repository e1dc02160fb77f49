import type { Command } from "commander";
import type { Flags } from "../config/flags.ts";
import { printable } from "../messages/printable.ts";
import { jsonLine } from "../report/text.ts";
import { EXIT } from "./exit.ts";
import { withConfigFlags } from "./options.ts";

export function addDoctor(program: Command): void {
  const command = program
    .command("doctor")
    .description(
      "test the connection, rights, topics and registry, and say what to change; writes no record",
    );
  withConfigFlags(command, ["brokers", "input", "output", "dlq", "group", "registry", "mode", "start"])
    .option("--json", "one object a check")
    .action(async (flags: Flags & { json?: boolean }) => {
      const config = (await import("../config/load.ts")).loadConfig(flags, process.env);
      for await (const { name, message, ...check } of (await import("../inspect/doctor.ts")).doctor(config)) {
        const status = check.status === "outage" ? "failed" : check.status;
        if (status === "failed") process.exitCode = EXIT.faults;
        process.stdout.write(
          flags.json
            ? jsonLine({ check: name, status, message })
            : `${status.padEnd(8)}${printable(`${name}: ${message}`)}\n`,
        );
      }
    });
}
