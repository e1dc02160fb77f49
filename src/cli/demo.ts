import type { Command } from "commander";
import { untilSignal } from "./exit.ts";
import { count } from "./options.ts";

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description(
      "start a local Kafka, feed it realistic events, watch the gate at work, and open the console",
    )
    .option("--records <count>", "end after this many records", count)
    .option("--brokers <hosts>", "use your own Kafka; the demo's topics begin with makogate-demo", (text) =>
      text.split(","),
    )
    .option(
      "--registry <url>",
      "use your own schema registry; with --brokers and no registry, every event is JSON",
    )
    .option("--feed-only", "with --brokers: only write the events, for a gate that runs elsewhere")
    .option("--console", "open the console and run until Ctrl-C, also with --records or with no terminal")
    .action((options) =>
      untilSignal(async (signal) => (await import("../demo/demo.ts")).runDemo(options, signal)),
    );
}
