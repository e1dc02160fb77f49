/** `replay`: the cases of a range of history, and before that a cleaned copy of it where one is wanted. */

import { CaseService, type Client, findInputs, RouteInput } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { wholeTopic } from "../kafka/scan.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { type Copied, type CopyTarget, copy, copyGroupOf } from "./copy.ts";
import { type Bound, type Bounds, nothingToReplay, rangesOfAll } from "./range.ts";

export interface AuditOptions {
  readonly store: string | undefined;
  readonly hasConfig: boolean;
  readonly bounds: Bounds;
  readonly repairs: RepairOptions;
  readonly copyTo: CopyTarget | undefined;
}

function onlyInput(inputs: readonly RouteInput[], { output, start }: CopyTarget): RouteInput {
  const [input] = inputs;
  if (!input || inputs.length > 1)
    throw new CannotRun(
      `a cleaned copy is of one topic, and there are ${inputs.length}. Choose one with --input.`,
    );
  if (output === input.output && start === undefined)
    throw new CannotRun(
      `"${output}" is the gate's own output, where the copy would double its records. Name another topic, or give --start earliest.`,
    );
  return input;
}

export async function audit<T>(
  client: Client,
  { store: file, hasConfig, bounds, repairs, copyTo }: AuditOptions,
  show: (service: CaseService, copied: Copied | undefined) => Promise<T>,
): Promise<T> {
  let inputs = await findInputs(client);
  const isRange = bounds.from !== undefined || bounds.to !== undefined || copyTo !== undefined;
  const ranges = isRange ? await rangesOfAll(client, inputs, bounds) : undefined;
  let copied: Copied | undefined;
  if (copyTo) {
    const input = onlyInput(inputs, copyTo);
    await CaseService.with(
      client,
      [],
      { file: undefined, hasConfig },
      (service) => service.readDecisions(),
      async () => {},
    );
    copied = await copy(client, input, ranges?.get(input.name) ?? [], copyTo, repairs);
    // The copy stands in the gate's place, so the cases are those of its readers.
    const route = { ...input.route, output: copyTo.output, dlq: copyTo.dlq, mode: "enforce" as const };
    inputs = [new RouteInput(client, route, input.topic, copyGroupOf(client, copyTo))];
  }

  // A copy goes by offsets. An audit counts by time, and a record of its period may lie behind a later one.
  const timeOf = (bound: Bound | undefined) => (bound && "time" in bound && !copyTo ? bound.time : undefined);
  const period = { from: timeOf(bounds.from), to: timeOf(bounds.to) };
  for (const { name, topic } of period.to === undefined ? [] : inputs) {
    const ends = await wholeTopic(client.cluster, topic);
    ranges?.set(
      name,
      (ranges.get(name) ?? []).map((range, at) => ({ ...range, end: ends[at]?.end ?? range.end })),
    );
  }
  const options = {
    period,
    file,
    hasConfig,
    ranges,
    repairs: repairs.safe ? repairs : undefined,
    // With no copy, `--repair` asks what would be.
    onlyPredicts: repairs.safe && !copyTo,
    endsEarly: bounds.to !== undefined && !copyTo,
  };
  return CaseService.with(
    client,
    inputs,
    options,
    (service) => service.catchUp(),
    (service) => {
      // The case topic may know of cases whose records the input has lost.
      const { valid, faulty } = service.cases.totals();
      if (valid + faulty + service.unread + service.cases.query({}).count() === 0)
        throw nothingToReplay(inputs[0]?.name ?? "");
      return show(service, copied);
    },
  );
}
