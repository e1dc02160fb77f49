/** `makogate replay`, from its flags to what it prints. */

import { audit } from "../cleanup/audit.ts";
import { copy } from "../cleanup/copy.ts";
import { rangesOf } from "../cleanup/range.ts";
import { RouteClient } from "../cleanup/route-client.ts";
import { CannotRun } from "../config/cannot-run.ts";
import type { Flags } from "../config/flags.ts";
import { filesOf, loadOneRoute } from "../config/load.ts";
import { fillIn, isTopicName } from "../config/topic-names.ts";
import { causeLines, taskLines } from "../report/cases.ts";
import { summaryLines } from "../report/findings.ts";
import { Output } from "../report/output.ts";
import { caseJson, type ReportOptions, writeReports } from "../report/report.ts";
import { checkTargets } from "../report/targets.ts";
import { jsonLine } from "../report/text.ts";
import { hintsFor } from "../rules/coverage/hints.ts";
import { type RepairFlags, repairOptions } from "./options.ts";
import { boundOf, type RangeFlags } from "./range-flags.ts";

type ReplayFlags = Flags & RangeFlags & ReportOptions & RepairFlags & { json?: boolean };

/** True where no case is open. */
export async function replayCommand(flags: ReplayFlags): Promise<boolean> {
  // These three are the copy's own, and say nothing about the live route.
  const { output: target, dlq, start, ...others } = flags;
  const { config, route } = loadOneRoute(others, process.env);
  if ((target === undefined) !== (dlq === undefined))
    throw new CannotRun("a cleaned copy needs both --output and --dlq.");
  for (const name of [target, dlq])
    if (name !== undefined && !isTopicName(name)) throw new CannotRun(`"${name}" is no topic's name.`);
  checkTargets(flags, filesOf(config, flags, process.env));
  const output = new Output();
  const repairs = repairOptions(flags);
  const bounds = { from: boundOf("from", flags.from), to: boundOf("to", flags.to) };

  return RouteClient.with(config, route, output, async (client) => {
    const input = await client.topic("input", route.input);
    const ranges = await rangesOf(client.cluster, input, bounds, (message) => output.notice(message));
    if (target === fillIn(route.output, route.input) && start === undefined) {
      throw new CannotRun(
        `"${target}" is the gate's own output, where the copy would double its records. Name another topic, or give --start earliest.`,
      );
    }
    const copied =
      target && dlq
        ? await copy(
            client,
            input,
            ranges,
            { output: target, dlq, start: start === undefined ? undefined : "earliest" },
            repairs,
          )
        : undefined;
    const {
      totals,
      timeline,
      cases: found,
      repaired,
      gaps,
    } = await audit(client, ranges, repairs, flags.lang);
    const cases = found.map(({ waivable: _, ...rest }) => rest);

    if (flags.json) {
      for (const open of cases) await output.result(jsonLine(caseJson(open)));
      const { valid, faulty, identifiers, findings } = totals;
      await output.result(
        jsonLine({
          totals: {
            records: valid + faulty,
            valid,
            faulty,
            repaired,
            cases: cases.length,
            identifiers: Object.fromEntries(identifiers),
            findings,
            copied,
          },
        }),
      );
    } else {
      const lines = [
        ...summaryLines(totals, false),
        ...(repairs.safe ? [`${repaired.toLocaleString("en")} of the valid ones only after a repair`] : []),
        ...(copied
          ? [
              `This run wrote ${copied.forwarded.toLocaleString("en")} to ${target} and ${copied.deadLettered.toLocaleString("en")} to ${dlq}.`,
            ]
          : []),
        ...causeLines(totals),
        ...taskLines(cases),
      ];
      await output.result(`${lines.join("\n")}\n`);
    }
    for (const hint of hintsFor(gaps)) output.notice(hint);
    const report = {
      subject: input.name,
      cases,
      totals,
      timeline,
      waivable: found.flatMap(({ waivable }) => waivable),
    };
    for (const line of await writeReports(report, flags)) output.notice(line);
    return cases.length === 0;
  });
}
